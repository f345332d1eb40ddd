"""How fast the contour plot follows a dragged point, at the size of the bloodfat data."""

import statistics
import time
from collections.abc import Iterator

from tests.browser.lab import Lab, open_lab

from .report import Row

_TARGET_MS = 50
_MOVES = 40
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

# Times a move of the pointer until the frame that shows the last plot's points has been painted.
_ARM = """(root) => {
    const figure = [...root.querySelectorAll(".dow-pane > .dow-plot:not(.dow-strip) .bqplot")].at(-1);
    let moved = 0;
    window.addEventListener("pointermove", () => (moved = performance.now()), { once: true });
    window.updateTime = new Promise((resolve) => {
        const observer = new MutationObserver(() => {
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - moved)));
        });
        observer.observe(figure, { subtree: true, attributes: true });
    });
}"""
_COUNT = "updates = []; view.observe(lambda _: updates.append(1), 'points')"


def run() -> Iterator[Row]:
    with open_lab() as lab:
        for measures, method in _CASES:
            yield from _drag(lab, measures, method)
            lab.clear()


def _drag(lab: Lab, measures: tuple[str, ...], method: str) -> Iterator[Row]:
    output = lab.show(_PLOT.format(measures=measures, method=method))
    surface, mouse = output.locator(".dow-surface").first, lab.page.mouse
    box = surface.bounding_box()
    across, down = lab.value("view._panes[0].plot.pixels(*sample[0])")
    path = [lab.point(surface, 0.3 + step / 100, 0.2 + step % 2 / 50) for step in range(_MOVES)]
    mouse.move(box["x"] + across, box["y"] + down)
    mouse.down()
    mouse.move(*path[-1])
    lab.settle()

    delays = []
    for point in path:
        output.evaluate(_ARM)
        mouse.move(*point)
        delays.append(lab.page.evaluate("updateTime"))
        lab.run("")

    lab.run(_COUNT)
    start = time.perf_counter()
    for point in path * 3:
        mouse.move(*point)
    mouse.up()
    period = 1000 * (time.perf_counter() - start) / lab.value("len(updates)")

    work = f"contours, n = 320, {' + '.join(map(str.upper, measures))}, {method}"
    delay = statistics.median(delays)
    yield Row(f"{work}: per update of a drag", f"{period:.0f} ms", "50 ms", period <= _TARGET_MS)
    yield Row(f"{work}: pointer to repainted, median", f"{delay:.0f} ms")
