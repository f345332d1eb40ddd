"""Thumbnails of the flagged functions, or of a selection of several."""

from __future__ import annotations

from typing import Any

import numpy as np
import traitlets as t

from ..._bundled import script
from ...analysis._ruling import Ruling
from ...data._dataset import Dataset
from ...scene._labels import ShortLabels
from ...scene._ticks import number
from ...scene._titles import image_title
from ...scene.images._planes import planes_of, spacing_of
from ...scene.images._shading import Levels, Shading, shading_for
from ...scene.images._slices import OPACITY, overlay_colours, read_cut
from ..base._front_end import Event, FrontEnd
from ..base._plot import Owner, show
from ..base._state import ViewState
from ._canvas import Scene, packed

_GAP = 2
_RIM = 2  # room for the outline of the one on show
_RUNNERS_UP = 24
_NARROWEST, _WIDEST = 1.3, 1.6  # a tile's width over its height


class Gallery(FrontEnd):
    """A page at a time, so only what is on screen is read. Volumes are cut at their peak."""

    _esm = script("widgets/images/gallery.js")

    caption = t.Unicode().tag(sync=True)
    tiles: Any = t.List().tag(sync=True)
    tile_width = t.Int().tag(sync=True)
    # Whether there is a page before this one, and one after it.
    more: Any = t.List().tag(sync=True)
    current = t.Int(-1).tag(sync=True)

    def __init__(self, owner: Owner, state: ViewState, data: Dataset) -> None:
        super().__init__(self._act, _dom_classes=("dow-gallery",))
        self._owner, self._state = owner, state
        self._plane = planes_of(data)[0]
        height, width = np.take(np.multiply(data.grid, spacing_of(data)), self._plane.axes)
        self._aspect = float(width / height)
        self._names = ShortLabels(data.labels)
        self._room = (48, 420)
        # A low panel leaves it out, unless it was asked for.
        self.has_room = True
        self._first, self._count, self._caption = 0, 1, ""
        self._members: tuple[int, ...] = ()
        self._style: Any = None
        self._tiles: dict[int, dict[str, Any]] = {}

    def draw(
        self,
        scene: Scene,
        shading: tuple[Shading, Levels, bool | None],
        ruling: Ruling,
        changed: set[str],
        pixel_ratio: float,
        playing: bool,
    ) -> None:
        """`shading` is the shared one, the levels and `diverging`, as `shading_for` takes them."""
        state, members, self._pixel_ratio = self._state, self._members, pixel_ratio
        self._ruling, self._shading = ruling, shading
        if changed & {"analysis", "flags", "selected", "gallery"}:
            members, self._caption = _members(ruling, state)
        height, room = self._room
        count = max(round(room / (height * float(np.clip(self._aspect, _NARROWEST, _WIDEST)))), 1)
        width = max((room + _GAP) // count - _GAP, 1)
        if members != self._members or ("focus" in changed and not playing):
            self._first = (
                members.index(scene.function) if scene.function in members else self._first
            )
            self._members = members
        self._first = max(min(self._first, len(members) - 1), 0) // count * count
        self._count = count
        page = members[self._first : self._first + count]

        fitted = min(height, (width - 2 * _RIM) / self._aspect)
        size = (max(round(fitted), 1), max(round(fitted * self._aspect), 1))
        style = (
            shading,
            scene.cap,
            scene.dark,
            size,
            width,
            pixel_ratio,
            [*filter(ruling.rests_on_checks, page)],
        )
        known, self._style = self._tiles if style == self._style else {}, style
        self._tiles = {
            index: known.get(index) or self._tile(scene, index, size, width) for index in page
        }
        part = f" ({self._first + 1:,}–{self._first + len(page):,})" * (len(page) < len(members))
        show(
            self,
            caption=self._caption + part,
            tiles=list(self._tiles.values()),
            tile_width=width,
            more=[self._first > 0, self._first + count < len(members)],
            current=scene.function if scene.function in page else -1,
        )

    def _tile(self, scene: Scene, index: int, size: tuple[int, int], width: int) -> dict[str, Any]:
        analysis, ratio = scene.analysis, self._pixel_ratio
        most = (max(int(size[0] * ratio), 1), max(int(size[1] * ratio), 1))
        shading = shading_for(analysis, index, *self._shading)
        cut = read_cut(
            analysis,
            index,
            self._plane,
            self._ruling.place(index),
            shading,
            most,
            unexplained=self._ruling.rests_on_checks(index),
        )
        return {
            "index": index,
            "label": self._names.fitted(index, max(width // 7, 4)),
            "tip": f"{image_title(analysis.data, index)}, CFO {number(analysis.cfo[index])}",
            "size": size,
            **packed(self._plane, overlay_colours(cut, shading, scene.cap, OPACITY, scene.dark)),
        }

    def _act(self, event: Event) -> None:
        owner, state, kind = self._owner, self._state, event["type"]
        with owner._guard():
            if kind == "hover":
                state.hovered = event["index"]
            elif kind == "pick" and len(state.selected) > 1 and not event["shift"]:
                state.focus = event["index"]
            elif kind == "pick":
                state._pick(event["index"], extend=event["shift"])
            elif kind == "turn":
                self._first += event["by"] * self._count
                owner._refresh("page")
            elif kind == "size":
                self.has_room = event["height"] > 0
                self._room = (event["height"], event["width"]) if self.has_room else self._room
                owner._refresh("page")


def _members(ruling: Ruling, state: ViewState) -> tuple[tuple[int, ...], str]:
    """What the gallery holds, and its caption. A click selects one, which must not empty it."""
    if len(state.selected) > 1:
        return state.selected, f"{len(state.selected):,} selected"
    counts = {"flagged": len(ruling.ranked), "suspect": len(ruling.suspects)}
    if caption := ", ".join(f"{count:,} {name}" for name, count in counts.items() if count):
        return (*ruling.ranked.tolist(), *ruling.suspects.tolist()), caption
    highest = "score" if ruling.by_checks else "CFO"
    return tuple(ruling.by_score[:_RUNNERS_UP].tolist()), f"Highest {highest}"
