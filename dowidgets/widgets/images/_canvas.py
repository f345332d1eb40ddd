"""The canvas on which the slices of one function are painted, with their captions and marks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ...analysis._result import Analysis
from ...data._dataset import NOUNS, Dataset
from ...scene._labels import text_pixels
from ...scene._ticks import number
from ...scene._titles import measure_name
from ...scene.images._planes import Gridpoint, Plane, place_name, slice_name, spacing_of
from ...scene.images._shading import Shading
from ...scene.images._slices import (
    Cut,
    heat_colours,
    image_colours,
    overlay_colours,
    read_cut,
    read_median,
)
from ...scene.images._viewport import (
    CAPTION_HEIGHT,
    Pane,
    Viewport,
    arrange_mosaic,
    arrange_slices,
    height_needed,
)
from ..base._front_end import Event
from ..base._plot import Surface, show

Shape = dict[str, Any]

_TALLEST = 380  # with the other parts, the viewer then fits a laptop's screen
_CROSSHAIR_GAP = 6
_SLACK = 1.1  # captions are in a smaller font than `text_pixels` allows for


class Scene(NamedTuple):
    """All that decides the picture."""

    analysis: Analysis
    function: int
    through: Gridpoint
    viewport: Viewport
    # Out of "image", "heat", "overlay", "median" and "expected".
    layers: tuple[str, ...]
    shading: Shading
    cap: float
    opacity: float
    unexplained: bool
    planes: tuple[Plane, ...]
    # The slices that a mosaic may show, if there is one, and how many of them. None is as fit.
    mosaic: tuple[np.ndarray, int | None] | None
    dark: bool

    def local(self, region: Any) -> np.ndarray:
        """What the heatmap shows there."""
        judge = self.analysis.checks() if self.unexplained else self.analysis
        return judge.local(self.function, region)


class Stage(Surface):
    """Sends each pane as RGBA bytes, never more of them than the screen has pixels for."""

    _esm = script("widgets/images/canvas.js")
    _css = stylesheet("widgets/images/images.css")

    picture = t.Dict().tag(sync=True)
    # Whether dragging and the arrow keys set the levels.
    adjusts = t.Bool().tag(sync=True)
    # The theme that a page last reported, so that the next viewer does not flash up in the other.
    last_dark = False

    def __init__(self, on_event: Callable[[Event], None], data: Dataset) -> None:
        super().__init__(
            on_event,
            margin={"top": 0, "right": 10, "bottom": 2, "left": 10},
            size=(440.0, 220.0),
            zoom="xy",
            description="Image and heatmap. Arrow keys move the position; plus and minus zoom.",
            _dom_classes=("dow-stage",),
        )
        self.pixel_ratio, self.dark = 1.0, Stage.last_dark
        self.panes: list[Pane] = []
        self._extent = np.multiply(data.grid, spacing_of(data)).tolist()
        self._read: dict[Any, Any] = {}

    @property
    def room(self) -> tuple[float, float]:
        """Height and width."""
        return self.size[::-1]

    def paint(self, scene: Scene) -> None:
        self.panes = self._arranged(scene, self.room)
        roomy = self._arranged(scene, (_TALLEST, self.room[1]))
        self.layout.flex = f"1 1 {height_needed(roomy) + self.margin['bottom']}px"
        earlier, self._read = self._read, {}
        panes = [
            {
                "name": pane.name,
                "box": [*pane.corner[::-1], *pane.size[::-1]],
                "at": pane.raster_box(scene.viewport),
                **packed(pane.plane, self._colours(scene, pane, earlier)),
            }
            for pane in self.panes
        ]
        show(
            self,
            picture={"index": scene.function, "dark": scene.dark, "panes": panes},
            drag="pan" if scene.viewport.span != scene.viewport.grid else "drag",
        )

    def annotate(self, scene: Scene, pointed: Gridpoint | None) -> None:
        """Lay captions and marks over the picture, and read out a gridpoint that is pointed at."""
        self.shapes = [
            mark
            for pane in self.panes
            for mark in (
                *_lettering(scene, pane, pane is self.panes[0]),
                *_marks(scene, pane, pointed),
            )
        ]
        self.tooltip = [] if pointed is None else _read_out(scene, pointed)

    @property
    def shows_unused(self) -> bool:
        return any(isinstance(c, Cut) and np.isnan(c.local).any() for c in self._read.values())

    def _arranged(self, scene: Scene, room: tuple[float, float]) -> list[Pane]:
        if scene.mosaic is None:
            return arrange_slices(scene.planes, scene.layers, self._extent, room)
        plane, (levels, count) = scene.planes[0], scene.mosaic
        return arrange_mosaic(plane, levels, scene.through[plane.normal], count, self._extent, room)

    def _most_cells(self, pane: Pane) -> tuple[int, int]:
        height, width = (max(math.floor(side * self.pixel_ratio), 1) for side in pane.size)
        return height, width

    def _colours(self, scene: Scene, pane: Pane, earlier: dict[Any, Any]) -> np.ndarray:
        """What was read for the last picture is kept, so a new cap or opacity reads nothing."""
        plane, window, most = pane.plane, scene.viewport.window, self._most_cells(pane)
        index = None if pane.layer == "median" else scene.function
        through = pane.through(scene.through)
        key: tuple[Any, ...] = (
            index,
            str(plane.region(window, through)),
            most,
            scene.shading.channels,
        )
        key += (pane.layer == "expected", scene.unexplained, id(scene.analysis))
        where = (plane, through, scene.shading, most, window)
        if key in earlier:
            self._read[key] = earlier[key]
        elif index is None or pane.layer == "expected":
            self._read[key] = read_median(scene.analysis, *where, expected_of=index)
        elif key not in self._read:
            self._read[key] = read_cut(scene.analysis, index, *where, unexplained=scene.unexplained)
        read = self._read[key]
        if pane.layer == "heat":
            return heat_colours(read.local, scene.cap, scene.dark)
        if pane.layer == "overlay":
            return overlay_colours(read, scene.shading, scene.cap, scene.opacity, scene.dark)
        return image_colours(
            read.values if isinstance(read, Cut) else read, scene.shading, scene.dark
        )


def packed(plane: Plane, colours: np.ndarray) -> dict[str, Any]:
    """RGBA as bitmap.js takes it."""
    return {"shape": colours.shape[:2], "rgba": plane.upright(colours).tobytes()}


def shape(kind: str, text: str = "", **style: float) -> Shape:
    return {"kind": kind, "text": text, "style": {name: float(at) for name, at in style.items()}}


def _read_out(scene: Scene, point: Gridpoint) -> list[str]:
    analysis, channels = scene.analysis, list(scene.shading.channels)
    local = float(scene.local(point))
    values = analysis.values(scene.function, point)[channels]
    name, usual, measure = "median", analysis.scales(point).median, measure_name(analysis)
    if "expected" in scene.layers:
        name, usual = "expected", analysis.checks().expected(scene.function, point)
    unused = "not in use" if analysis.weights[point] == 0 else "missing"
    return [
        unused
        if np.isnan(local)
        else f"{'unexplained' if scene.unexplained else measure} {number(local)}",
        f"value {', '.join(number(value, 4) for value in values)}",
        f"{name} {', '.join(number(value, 4) for value in usual[channels])}",
        place_name(analysis.data, point),
    ]


def _lettering(scene: Scene, pane: Pane, first: bool) -> Iterator[Shape]:
    (top, left), (height, width) = pane.corner, pane.size
    if pane.level is None:
        text = _caption(scene, pane)
        if text_pixels(text) > _SLACK * width:
            text = text.removesuffix(" mm").removeprefix("reference ")
        if text_pixels(text) <= _SLACK * width:
            yield shape("caption", text, left=left, top=top - CAPTION_HEIGHT)
    else:
        name = slice_name(scene.analysis.data, pane.plane, pane.through(scene.through))
        if first:
            yield shape("caption", f"{pane.plane.name} slices", left=left, top=top - CAPTION_HEIGHT)
        if width >= 56:
            yield shape(
                "level", name.split(" at ")[-1].removesuffix(" mm"), left=left, top=top + height
            )
    down, across = pane.plane.ends
    middle, centre = top + height / 2, left + width / 2
    places = [(top + 8, centre), (top + height - 8, centre), (middle, left + 7)]
    if down and min(pane.size) >= (48 if first else 76) and (first or pane.level is None):
        for end, (y, x) in zip(down + across, [*places, (middle, left + width - 7)], strict=True):
            yield shape("side", end, left=x, top=y)


def _marks(scene: Scene, pane: Pane, pointed: Gridpoint | None) -> Iterator[Shape]:
    window, through = scene.viewport.window, pane.through(scene.through)
    at = pane.pixels(scene.viewport, np.add(through, 0.5).tolist())
    if pane.holds(at) and through == scene.through:
        if len(through) == 2 or pane.level is not None:
            yield shape("spot", left=at[1], top=at[0])
        else:
            yield from _crosshair(pane, at.tolist())
    if pointed and pane.plane.region(window, pointed) == pane.plane.region(window, through):
        at = pane.pixels(scene.viewport, np.add(pointed, 0.5).tolist())
        if pane.holds(at):
            yield shape("pointer", left=at[1], top=at[0])


def _caption(scene: Scene, pane: Pane) -> str:
    data = scene.analysis.data
    if pane.layer == "median":
        return "median" if scene.analysis.reference is None else "reference median"
    if pane.layer == "expected":
        return "expected"
    if pane.layer == "heat":
        return "unexplained" if scene.unexplained else measure_name(scene.analysis)
    if len(data.grid) == 3:
        return slice_name(data, pane.plane, scene.through)
    return NOUNS[data.kind]


def _crosshair(pane: Pane, at: Sequence[float]) -> Iterator[Shape]:
    """Four arms that leave the voxel itself clear."""
    for axis, (start, length, other) in enumerate(
        [("top", "height", "left"), ("left", "width", "top")]
    ):
        first, last = pane.corner[axis], pane.corner[axis] + pane.size[axis]
        for a, b in ((first, at[axis] - _CROSSHAIR_GAP), (at[axis] + _CROSSHAIR_GAP, last)):
            if a < b:
                yield shape("hair", "", **{start: a, length: b - a, other: at[1 - axis]})
