"""How fast the contour plot follows a dragged point, at the size of the bloodfat data."""

from collections.abc import Iterator

from tests.browser.lab import Lab, open_lab

from .report import Row

_TARGET_MS = 50
_DRAG_SECONDS = 4
_PLOT = """
sample = np.random.default_rng(0).lognormal(sigma=0.5, size=(320, 2)) @ [[1, 0.5], [0, 1]]
view = dw.ContourPlot(sample, mode="edit", measures={measures!r}, method={method!r}); view
"""
_CASES = (
    (("do",), "projection"),
    (("sdo",), "projection"),
    (("ao",), "projection"),
    (("do",), "componentwise"),
    (("do", "sdo", "ao"), "projection"),
)

_START = """
import time
updates = []
view.observe(lambda _: updates.append(time.process_time()), "points")
"""
# A hand moves in every frame. Playwright's mouse waits for each move to be drawn, and would so set
# the very rate that is being measured.
_DRAG = """async (surface, seconds) => {
    const box = surface.getBoundingClientRect();
    const start = performance.now();
    for (let now = start; now < start + 1000 * seconds; now = performance.now()) {
        const clientX = box.left + box.width * (0.5 + 0.2 * Math.cos(now / 300));
        const clientY = box.top + box.height * (0.4 + 0.2 * Math.sin(now / 300));
        surface.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
        await new Promise(requestAnimationFrame);
    }
}"""


def run() -> Iterator[Row]:
    with open_lab() as lab:
        for measures, method in _CASES:
            yield _drag(lab, measures, method)
            lab.clear()


def _drag(lab: Lab, measures: tuple[str, ...], method: str) -> Row:
    output = lab.show(_PLOT.format(measures=measures, method=method))
    surface, mouse = output.locator(".dow-surface").first, lab.page.mouse
    box = surface.bounding_box()
    across, down = lab.value("view._panes[0].plot.pixels(*sample[0])")
    mouse.move(box["x"] + across, box["y"] + down)
    mouse.down()
    mouse.move(*lab.point(surface, 0.5, 0.4))
    lab.settle()

    # The page sends a move only when it has taken in the whole answer to an earlier one.
    lab.run(_START)
    surface.evaluate(_DRAG, _DRAG_SECONDS)
    mouse.up()
    updates = lab.value("updates")
    period = 1000 * _DRAG_SECONDS / len(updates)
    kernel = 1000 * (updates[-1] - updates[0]) / (len(updates) - 1)

    work = f"drag a point, n = 320, {' + '.join(map(str.upper, measures))}, {method}"
    measured = f"{period:.0f} ms an update, {kernel:.0f} ms of it kernel CPU"
    return Row(work, measured, f"{_TARGET_MS} ms", period <= _TARGET_MS)
