"""Reads the explorer's views off the page, so that tests do not take the kernel's word for it."""

import numpy as np

PLANTED = "from tests.widgets import awkward; result = dw.analyze(awkward.planted())"
# The outlier map's marks and the curve viewer's, in the order they are drawn.
MARKS = {"reference": 0, "selected": 1}
CURVES = {"band": 0, "median": 1, "others": 2, "preview": 3, "focused": 4, "stretches": 5}

_TICKS = """(plot) => [...plot.querySelectorAll(".axis")].map((axis) =>
    [...axis.querySelectorAll(".tick")].map((tick) => {
        const { e, f } = tick.getScreenCTM();
        return [tick.textContent, e, f];
    }))"""
_PIXEL = """(canvas, [x, y]) => {
    const box = canvas.getBoundingClientRect();
    const across = (x - box.left) / box.width * canvas.width;
    const down = (y - box.top) / box.height * canvas.height;
    return [...canvas.getContext("2d").getImageData(across, down, 1, 1).data];
}"""


class Picture:
    """One panel on the page, found by what its plot is described as."""

    def __init__(self, output, description):
        self.page = output.page
        self.surface = output.get_by_label(description)
        self.panel = self.surface.locator("xpath=ancestor::*[contains(@class, 'dow-panel')][1]")
        self.tooltip = self.panel.get_by_role("tooltip")
        self.legend = self.panel.locator(".dow-legend")

    def button(self, name):
        return self.panel.get_by_role("button", name=name, exact=True)

    def points(self, role):
        if role not in MARKS:  # dots, flagged, suspect, keep and reject
            return self.panel.locator(f'.dow-signs [data-role="{role}"]')
        return self.panel.locator("g[clip-path]").nth(MARKS[role]).locator(".object_grp")

    def lines(self, role):
        if role == "cutoff":
            return self.panel.locator(".dow-cutoff-curve path")
        return self.panel.locator("g[clip-path]").nth((MARKS | CURVES)[role]).locator("path.line")

    def centre(self, index):
        """Where a function's dot is drawn."""
        box = self.points("dots").nth(index).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def ticks(self, axis):
        return [text for text, *_ in self.panel.evaluate(_TICKS)["xy".index(axis)]]

    def across(self, value):
        """The page's x at a value of the horizontal axis, going by the ticks."""
        ticks = [(float(text), x) for text, x, _ in self.panel.evaluate(_TICKS)[0]]
        return float(np.polyval(np.polyfit(*np.transpose(ticks), 1), value))

    def down(self, share):
        box = self.surface.bounding_box()
        return box["y"] + share * box["height"]

    def pixel(self, x, y):
        return self.panel.locator("canvas.dow-raster").evaluate(_PIXEL, [x, y])


def fom(output):
    return Picture(output, "Functional outlier map")


def curves(output):
    return Picture(output, "Curves over the regular range")


def heatmap(output):
    return Picture(output, "Heatmap of local outlyingness")


def histogram(output):
    return Picture(output, "Histogram with the cutoff")


def slider(output):
    return output.get_by_role("slider", name="Quantile of the cutoff")


def current_row(output):
    return output.locator('[role=option][aria-current="true"]')


def explore_planted(lab):
    """The explorer `e` of awkward.planted(), whose analysis is `result`."""
    return lab.show(f"{PLANTED}; e = dw.explore(result); e")
