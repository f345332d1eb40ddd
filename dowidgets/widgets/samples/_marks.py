"""Arrows, labels and numbers that the views of plain samples share."""

import math
from collections.abc import Sequence
from typing import Any

import bqplot
import numpy as np
from numpy.typing import ArrayLike

from ..._bundled import stylesheet
from ...analysis._plain_sample import MEASURES
from ...scene._ticks import number
from ..base._plot import Plot, Surface, show
from ..base._theme import colour

Shape = dict[str, Any]

MEASURE_COLOURS = {measure: colour(measure) for measure in MEASURES}
MEASURE_NAMES = {measure: measure.upper() for measure in MEASURES}
# The scales below and above the median, each a symbol and its subscript.
_SCALE_SYMBOLS = {
    "do": (("s", "b"), ("s", "a")),
    "sdo": (("MAD", ""), ("MAD", "")),
    "ao": (("w", "b"), ("w", "a")),
}
_BARB = np.array([6.0, 3.5])  # pixels back along the arrow, and out from it
_LETTER_PIXELS = 6.3
# Browsers stop drawing paths whose coordinates are huge, so lines end this far outside the plot.
_OVERHANG = 50


class SampleSurface(Surface):
    _css = stylesheet("widgets/samples/samples.css")


def add_line(plot: Plot, shade: str, width: float = 1.2, style: str = "solid") -> bqplot.Lines:
    return plot.add(bqplot.Lines, colors=[shade], stroke_width=width, line_style=style)


def add_triangles(plot: Plot) -> bqplot.Scatter:
    look = {"default_size": 44, "stroke": colour("paper"), "stroke_width": 0.5}
    return plot.add(bqplot.Scatter, marker="triangle-up", colors=[colour("flagged")], **look)


def trace(mark: bqplot.Mark, *strokes: ArrayLike, **style: Any) -> None:
    """Draw each array of points (m, 2), lifting the pen in between."""
    pieces = [piece for stroke in strokes for piece in (np.asarray(stroke), [[np.nan, np.nan]])]
    x, y = np.vstack([np.empty((0, 2)), *pieces[:-1]]).T.copy()
    show(mark, x=x, y=y, **style)


def units_per_pixel(plot: Plot) -> np.ndarray:
    return np.diff([plot.limits["x"], plot.limits["y"]]).ravel() / plot.size


def near_plot(plot: Plot, x: ArrayLike) -> np.ndarray:
    """Horizontal coordinates, those far outside the plot brought to just outside it."""
    (left, right), room = plot.limits["x"], _OVERHANG * units_per_pixel(plot)[0]
    return np.clip(x, left - room, right + room)


def upright(plot: Plot, x: float, bottom: float, top: float) -> np.ndarray:
    return np.column_stack([near_plot(plot, [x, x]), [bottom, top]])


def arrow(plot: Plot, start: ArrayLike, tip: ArrayLike) -> np.ndarray:
    """The stroke of an arrow whose head has the same size on screen whatever the axes."""
    unit, tip = units_per_pixel(plot), np.asarray(tip, dtype=float)
    back = (np.asarray(start) - tip) / unit
    length = float(np.hypot(*back))
    back /= max(length, _BARB[0])  # a very short arrow has a smaller head
    along, out = _BARB[0] * back * unit, _BARB[1] * back[::-1] * [1, -1] * unit
    return np.array([start, tip, tip + along + out, tip, tip + along - out])


def label(
    plot: Plot, at: Sequence[float], text: str, side: int, symbol: Sequence[str] = ()
) -> Shape:
    """Text to the left (side −1) or right (1) of a point, pushed in where it would stick out."""
    across, down = (float(pixels) for pixels in plot.pixels(*at))
    width = _LETTER_PIXELS * len("".join([*symbol, text]))
    least, most = (width, plot.size[0] - 2) if side < 0 else (2, plot.size[0] - width)
    left = min(max(across + 4 * side, least), most)
    shape: Shape = {"kind": "before" if side < 0 else "after", "text": text}
    shape["style"] = {"left": round(left, 1), "top": round(down, 1)}
    return shape | ({"symbol": list(symbol)} if symbol else {})


def ring(plot: Plot, kind: str, point: ArrayLike) -> list[Shape]:
    """The "hover" or "focus" ring, if the point is in view."""
    x, y = np.asarray(point)
    left, top = (float(pixels) for pixels in plot.pixels(x, y))
    return [{"kind": kind, "style": {"left": left, "top": top}}] if plot.holds(x, y) else []


def draw_scales(
    plot: Plot,
    mark: bqplot.Lines,
    measure: str,
    places: np.ndarray,
    scales: Sequence[float],
    height: float,
) -> list[Shape]:
    """Arrows both ways from the median, on a plot measured upwards in pixels; gives their labels.

    `places` are the lower tip, the median and the upper tip; `scales` is below and above.
    """
    low, median, high = near_plot(plot, places)
    arrows = [arrow(plot, (median, height), (tip, height)) for tip in (low, high)]
    trace(mark, *arrows, colors=[MEASURE_COLOURS[measure]])
    shapes = []
    for tip, side, scale, symbol in zip(
        (low, high), (-1, 1), scales, _SCALE_SYMBOLS[measure], strict=True
    ):
        shape = label(plot, (tip, height), f" {number(scale)}", side, symbol)
        if side * (shape["style"]["left"] - plot.pixels(tip, 0)[0]) < 0:  # pushed onto its arrow
            shape["style"]["top"] -= 9
        shapes.append(shape)
    return shapes


def precise(value: float, scale: float) -> str:
    """A value with enough digits to tell differences of a thousandth of `scale`."""
    if not (math.isfinite(value) and scale > 0):
        return number(value, 6)
    decimals = 3 - math.floor(math.log10(scale))
    if decimals > 7 or abs(value) >= 1e13:
        return number(value, 4 + int(math.log10(max(abs(value) / scale, 1))))
    return f"{value:z,.{max(decimals, int(scale < 1e5))}f}".replace("-", "−")


def kept_in_view(plot: Plot, x: ArrayLike) -> np.ndarray:
    """Horizontal coordinates, those off the chart moved to just inside its edge."""
    (left, right), inset = plot.limits["x"], 10 * units_per_pixel(plot)[0]
    return np.select([np.less(x, left), np.greater(x, right)], [left + inset, right - inset], x)
