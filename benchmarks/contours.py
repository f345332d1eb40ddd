"""How fast the contour plot follows a dragged point, at the size of the bloodfat data."""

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

_START = """
import time
updates = []
view.observe(lambda _: updates.append(time.process_time()), "points")
"""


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
    path = [lab.point(surface, 0.3 + step / 100, 0.2 + step % 2 / 50) for step in range(_MOVES)]
    mouse.move(box["x"] + across, box["y"] + down)
    mouse.down()
    mouse.move(*path[-1])
    lab.settle()

    # The page sends the next move only when it has taken in the whole answer to the last.
    lab.run(_START)
    start = time.perf_counter()
    for point in path * 4:
        mouse.move(*point)
    mouse.up()
    elapsed = time.perf_counter() - start
    updates = lab.value("updates")
    period = 1000 * elapsed / len(updates)
    kernel = 1000 * (updates[-1] - updates[0]) / (len(updates) - 1)

    work = f"drag a point, n = 320, {' + '.join(map(str.upper, measures))}, {method}"
    measured = f"{period:.0f} ms an update, {kernel:.0f} ms of it kernel CPU"
    return Row(work, measured, f"{_TARGET_MS} ms", period <= _TARGET_MS)
