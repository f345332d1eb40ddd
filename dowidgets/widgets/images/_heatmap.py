"""HeatmapViewer for images, video and volumes."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import ipywidgets
import numpy as np
import traitlets as t

from ..._text import listed
from ...scene._labels import ShortLabels, columns
from ...scene._titles import image_title
from ...scene.images._orthoviews import levels_in_use, slices_of
from ...scene.images._planes import Gridpoint, Plane, chosen_planes
from ...scene.images._shading import (
    Levels,
    Shading,
    checked_levels,
    has_colour,
    shading_for,
    shading_of,
)
from ...scene.images._slices import IMAGE_CAP, OPACITY
from ...scene.images._viewport import Viewport, largest_zoom
from .._heatmap_viewer import HeatmapViewer
from ..base._front_end import close_parts
from ..base._theme import colour
from ._canvas import Scene, Stage
from ._controls import Toolbar, scale_key
from ._gallery import Gallery
from ._gestures import StageGestures
from ._pixel_histogram import PixelSample
from ._timeline import Timeline

_ZOOM_STEP = 1.6
_PEAK_ZOOM, _CELLS_AT_PEAK = 4.0, 24
_UNSEEN = {"hovered", "verdicts", "x_range", "ranges", "reverse", "color_by"}
_DRAG_PIXELS = 200  # to move the level by one window, or to widen that e times
# The status has what the toolbar of images or of volumes leaves.
_TOOLS_WIDTH, _LETTER_WIDTH, _FEWEST_LETTERS = {2: 140, 3: 245}, 8.0, 8


class ImageHeatmap(HeatmapViewer):
    __doc__ = HeatmapViewer.__doc__

    cap = t.Float(IMAGE_CAP, allow_none=True, min=1e-9).tag(option=True)
    mode = t.Enum(("side", "overlay"), "side").tag(option=True)
    opacity = t.Float(OPACITY, min=0, max=1).tag(option=True)
    median = t.Bool(False).tag(option=True)
    expected = t.Bool(None, allow_none=True).tag(option=True)
    channel = t.Union([t.Int(), t.Unicode()], default_value=None, allow_none=True).tag(option=True)
    levels = t.Any(None).tag(option=True)
    diverging = t.Bool(None, allow_none=True).tag(option=True)
    drag = t.Enum(("position", "levels"), "position").tag(option=True)
    plane = t.Union([t.Int(), t.Unicode()], default_value=None, allow_none=True).tag(option=True)
    mosaic = t.Any(False).tag(option=True)
    zoom = t.Float(1.0, min=1).tag(option=True)
    center = t.Any(None).tag(option=True)
    follow_peak = t.Bool(True).tag(option=True)
    gallery = t.Bool(True).tag(option=True)
    prefer_gallery = t.Bool(False).tag(option=True)
    timeline = t.Bool().tag(option=True)
    fps = t.Float(None, allow_none=True, min=0.01).tag(option=True)
    playing = t.Bool(False)

    @t.default("timeline")
    def _is_a_sequence(self) -> bool:
        # Frames in a folder have no times, so only scans of different subjects go without.
        data = self._source.data
        return data.times is not None or (len(data.grid) == 2 and data.affine is None)

    @t.validate("channel")
    def _channel_index(self, proposal: t.Bunch) -> int | None:
        names, channel = self._source.channels, proposal.value
        if channel is None or channel in range(len(names)):
            return channel
        if channel in names:
            return names.index(channel)
        raise t.TraitError(f"No channel {channel!r}. Give the index or name of {listed(names)}.")

    @t.validate("levels", "plane")
    def _levels_or_plane(self, proposal: t.Bunch) -> Levels:
        try:
            if proposal.trait.name == "levels":
                return checked_levels(proposal.value)
            planes = chosen_planes(self._source.data, proposal.value)
        except ValueError as error:
            raise t.TraitError(str(error)) from None
        return None if proposal.value is None else planes[0].name

    @t.validate("mosaic")
    def _count_of_slices(self, proposal: t.Bunch) -> int:
        count = proposal.value
        if not isinstance(count, Integral | np.bool_) or count < 0:
            raise t.TraitError(f"mosaic must be True, False or a number of slices, not {count!r}.")
        if count and len(self._source.grid) != 3:
            raise t.TraitError(
                f"mosaic is for volumes, not {self._source.data.kind}. Leave it out."
            )
        return bool(count) if isinstance(count, bool | np.bool_) else int(count)

    @t.validate("center")
    def _place_on_grid(self, proposal: t.Bunch) -> tuple[float, ...] | None:
        if proposal.value is None:
            return None
        center, grid = np.asarray(proposal.value), self._source.grid
        if center.shape != (len(grid),) or center.dtype.kind not in "iuf" or np.isnan(center).any():
            raise t.TraitError(f"center must be None or {len(grid)} numbers, like a gridpoint.")
        return tuple(np.clip(center, 0, np.subtract(grid, 1)).astype(float).tolist())

    @t.observe("playing")
    def _playing_changed(self, change: t.Bunch) -> None:
        self.timeline = self.timeline or change.new
        self.state._set_playing(change.new)
        self._refresh("playing")

    def _build(self) -> Sequence[ipywidgets.Widget]:
        self.add_class("dow-image-heatmap")
        self._add_controls()
        self._shadings: dict[int | None, Shading] = {}
        self._shaded: tuple[Any, Any] = (None, None)
        self._names = ShortLabels(self._source.labels)
        self._gestures = StageGestures(self)
        self._stage = Stage(self._gestures, self.analysis.data)
        self._timeline = Timeline(self)
        self._sample = PixelSample(self, self._pick_at_position)
        self._gallery = Gallery(self, self.state, self.analysis.data)
        self._has_unused = False
        # The function last zoomed to and its peak, which may be a check's.
        self._visited: tuple[int | None, Gridpoint] = (None, ())
        return self._parts()

    def _parts(self) -> list[ipywidgets.Widget]:
        parts = [self._stage, self.timeline and self._timeline, self._sample]
        return [part for part in (*parts, self.gallery and self._gallery) if part]

    def _add_controls(self) -> None:
        chrome, analysis = self._chrome, self.analysis
        chrome.title = "Heatmap"
        if self.channel is None and len(analysis.channels) > 1 and not has_colour(analysis):
            self.channel = 0
        self._toolbar = Toolbar(self, chrome, analysis)
        self._add_cap_control()
        self._add_unexplained_control(rare=True)
        tip = "Zoom in on the position; or hold Ctrl and turn the wheel"
        chrome.add_button("Zoom in", lambda: self._magnify(_ZOOM_STEP), tip=tip, rare=True)
        chrome.add_button("Reset zoom", self._reset_zoom, icon="reset")

    def _draw(self, changed: set[str]) -> None:
        if changed <= _UNSEEN:
            return
        with self._stage.hold_sync():
            if changed - _UNSEEN != {"pointer"}:
                self._settle_position(changed)
                self._draw_scene(changed)
            self._stage.annotate(self._scene, self._gestures.pointed())

    @property
    def _picture_size(self) -> tuple[float, float]:
        return (7.5, 3.2) if len(self._scene.planes) == 1 and not self.mosaic else (6.0, 5.6)

    def _draw_picture(self, holder: Any) -> None:
        from ...export._figures._images import draw_mosaic, draw_panels

        scene, draw = self._scene, draw_mosaic if self.mosaic else draw_panels
        where: dict[str, Any] = {"position": scene.through, "only": self.plane, "most": 300}
        count = len(self._stage.panes) if self.mosaic else False
        slices = slices_of(
            scene.analysis, scene.function, shading=scene.shading, mosaic=count, **where
        )
        draw(holder, scene.analysis, scene.function, slices, scene.cap)

    def _settle_position(self, changed: set[str]) -> None:
        """Follow the focused function's peak, until someone chooses a position or plays."""
        state, peak = self.state, self._ruling.place(self._shown)
        if "peak" in changed:
            self._visited, self.playing, self.follow_peak = (
                (self._shown, self._through),
                False,
                True,
            )
            closest = max(max(self.analysis.grid) / _CELLS_AT_PEAK, _ZOOM_STEP)
            self.zoom, self.center = max(self.zoom, min(closest, _PEAK_ZOOM)), self._through
        if self._visited[0] == self._shown:
            peak = self._visited[1]
        if "focus" in changed and state.focus != self._timeline.asked:
            self.playing = self.playing and "playing" in changed
        self.playing = self.playing and self.timeline
        if self.playing or ("position" in changed and state.position not in (None, peak)):
            self._hold_position()
        if self.follow_peak:
            state.position = peak
        moved = hasattr(self, "_scene") and self._scene.through != self._through
        if moved and not self._viewport.holds(self._through):
            self.center = self._through

    def _draw_scene(self, changed: set[str]) -> None:
        layers: tuple[str, ...] = ("image", "heat") if self.mode == "side" else ("overlay",)
        if self._shows_rest if self.expected is None else self.expected:
            layers = (layers[0], "expected", *layers[1:])
        planes = chosen_planes(self.analysis.data, self.plane)
        scene = self._scene = Scene(
            self.analysis,
            self._shown,
            self._through,
            self._viewport,
            (*layers, "median") if self.median else layers,
            self._shading(),
            self._show_cap(),
            self.opacity,
            self._shows_rest,
            planes,
            self._mosaic(planes[0]),
            self._stage.dark,
        )
        shared = self._shadings[self.channel]
        self._stage.paint(scene)
        self._sample.draw(scene, shared)
        self.set_trait("children", (self._chrome, *self._parts()))
        if self.timeline or "playing" in changed:
            self._timeline.draw(changed, scene.function)
        keeps = self.gallery and self.prefer_gallery
        (self.add_class if keeps else self.remove_class)("dow-keeps-gallery")
        if self.gallery:
            shading, ratio = (shared, self.levels, self.diverging), self._stage.pixel_ratio
            self._gallery.draw(scene, shading, self._ruling, changed, ratio, self.playing)
        self._show_controls(scene)
        self._describe(scene)

    def _shading(self) -> Shading:
        """That of the function on show. A film keeps the shared range, or it would flicker."""
        if self.channel not in self._shadings:
            self._shadings[self.channel] = shading_of(self.analysis, self.channel)
        shared = self._shadings[self.channel]
        levels = self.levels or (shared.ends if self.playing else None)
        if self._shaded[0] != (key := (self._shown, shared, levels, self.diverging)):
            self._shaded = (key, shading_for(self.analysis, *key))
        return self._shaded[1]

    def _mosaic(self, plane: Plane) -> tuple[np.ndarray, int | None] | None:
        if not self.mosaic:
            return None
        used = levels_in_use(self.analysis, plane)
        window = self._viewport.window[plane.normal]
        near = used[(used >= window.start) & (used < window.stop)]
        return near if len(near) else used, None if self.mosaic is True else self.mosaic

    def _show_controls(self, scene: Scene) -> None:
        chrome = self._chrome
        self._stage.adjusts = self._toolbar.adjusting = self.drag == "levels"
        chrome.change("opacity", disabled=self.mode != "overlay" and not self.mosaic)
        for name in ("mode", "median"):
            chrome.change(name, disabled=bool(self.mosaic))
        chrome.change("mosaic", value=bool(self.mosaic))
        needless = self._gallery.has_room and not self.prefer_gallery
        chrome.change("prefer_gallery", disabled=needless or not self.gallery)
        chrome.change(
            "diverging", value=scene.shading.signed, disabled=len(scene.shading.channels) > 1
        )
        chrome.change("Reset zoom", disabled=self.zoom == 1)
        cell = "pixel" if len(scene.through) == 2 else "voxel"
        chrome.hint = "Drag ↔ window, ↕ level" if self.drag == "levels" else f"Click a {cell}"

    def _describe(self, scene: Scene) -> None:
        chrome, ruling, index = self._chrome, self._ruling, scene.function
        status = (
            ", flagged" if ruling.flags[index] else ", suspect" * bool(ruling.is_suspect[index])
        )
        tools = _TOOLS_WIDTH[len(scene.through)]
        letters = max(int((self._stage.room[1] - tools) / _LETTER_WIDTH), _FEWEST_LETTERS)
        title = image_title(scene.analysis.data, index)
        # The list says the rest, so that gives way first.
        fitting = (text for text in (title + status, title) if columns(text) <= letters)
        chrome.status = next(fitting, None) or self._names.fitted(index, letters)
        legend = [*self._ramp_key(), *scale_key(scene.shading)]
        legend += self._sample.channel_key(scene.shading)
        self._has_unused |= self._stage.shows_unused  # it stays, or it would flicker in a film
        hatched = {"unused": self._has_unused, "removed": self.timeline and self._timeline.has_gaps}
        if text := ", ".join(name for name, shown in hatched.items() if shown):
            legend.append(("hatch", "", text))
        if self.timeline:
            legend.append(("band", colour("flagged"), "flagged"))
            legend += [("band", colour("suspect"), "suspect")] * bool(len(ruling.suspects))
            legend += [("band", colour("selected"), "selected")] * (len(self.state.selected) > 1)
        dashed = "cutoff, median" if self.timeline else "median"
        chrome.legend = [*legend, ("dash", colour("cutoff"), dashed)]

    def _release(self) -> None:
        if self.playing:
            self.state._set_playing(False)
        for part in (getattr(self, name, None) for name in ("_timeline", "_gallery")):
            if part is not None and part.comm is not None:  # switched off, so not a child
                part.close()
                close_parts(part)
        super()._release()

    @property
    def _shows_rest(self) -> bool:
        """In a film the panes would otherwise change from one frame to the next."""
        if self.unexplained is None:
            return not self.playing and self._rests_on_checks(self._shown)
        return self.unexplained

    @property
    def _shown(self) -> int:
        """The focused function, or the most outlying while there is no focus."""
        focus = self.state.focus
        return int(self._ruling.by_score[0]) if focus is None else focus

    @property
    def _through(self) -> Gridpoint:
        return self.state.position or self._ruling.place(self._shown)

    @property
    def _viewport(self) -> Viewport:
        return Viewport.of(self.analysis.grid, self.zoom, self.center)

    def _clickable(self) -> list[tuple[t.HasTraits, str]]:
        return [*super()._clickable(), (self, "follow_peak")]

    def _hold_position(self) -> None:
        self.follow_peak = False

    def _pick_at_position(self, index: int) -> None:
        self._hold_position()
        self.state._pick(index)

    def _pin(self, point: Gridpoint) -> None:
        self._hold_position()
        self.state.position = point

    def _magnify(self, factor: float) -> None:
        self.zoom = float(np.clip(self.zoom * factor, 1, largest_zoom(self.analysis.grid)))
        self.center = self._through

    def _adjust(self, right: float, up: float) -> None:
        """A drag, in pixels: to the right widens the window, and up raises the level."""
        shading, shared = self._shading(), self._shadings[self.channel]
        low, high = shading.ends
        if shading.signed:  # 0 stays in the middle
            right, up = right + up, 0
        usual = shared.high - shared.low
        width = (high - low) * np.exp(np.clip(right / _DRAG_PIXELS, -9, 9))
        width = np.clip(width, min(usual / 1e4, high - low), max(usual * 1e4, high - low))
        middle = (low + high) / 2 + (high - low) * up / _DRAG_PIXELS
        self.levels = (middle - width / 2, middle + width / 2)

    def _reset_zoom(self) -> None:
        self.zoom, self.center = 1.0, None
