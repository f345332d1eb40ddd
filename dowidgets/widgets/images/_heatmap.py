"""HeatmapViewer for images, video and volumes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np
import traitlets as t

from ..._text import listed
from ...scene._ticks import number
from ...scene._titles import image_title
from ...scene.images._orthoviews import slices_of
from ...scene.images._planes import Gridpoint
from ...scene.images._slices import IMAGE_CAP, Shading, has_colour, shading_of
from ...scene.images._viewport import Viewport, largest_zoom
from .._heatmap_viewer import HeatmapViewer
from ..base._front_end import close_parts
from ..base._theme import colour
from ._canvas import Scene, Stage
from ._gallery import Gallery
from ._gestures import StageGestures
from ._pixel_histogram import PixelSample
from ._timeline import Timeline

_ZOOM_STEP = 1.6
_PEAK_ZOOM, _CELLS_AT_PEAK = 4.0, 24
_UNSEEN = {"hovered", "verdicts", "x_range", "ranges"}


class ImageHeatmap(HeatmapViewer):
    __doc__ = HeatmapViewer.__doc__

    cap = t.Float(IMAGE_CAP, allow_none=True, min=1e-9).tag(option=True)
    mode = t.Enum(("side", "overlay"), "side").tag(option=True)
    opacity = t.Float(0.7, min=0, max=1).tag(option=True)
    median = t.Bool(False).tag(option=True)
    expected = t.Bool(None, allow_none=True).tag(option=True)
    channel = t.Union([t.Int(), t.Unicode()], default_value=None, allow_none=True).tag(option=True)
    zoom = t.Float(1.0, min=1).tag(option=True)
    center = t.Any(None).tag(option=True)
    follow_peak = t.Bool(True).tag(option=True)
    gallery = t.Bool(True).tag(option=True)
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
        chrome.hint = f"Click a {'pixel' if len(analysis.grid) == 2 else 'voxel'}"
        modes = {"side": "Side by side", "overlay": "Overlay"}
        chrome.add_choice(self, "mode", "Arrangement", modes, icons=["beside", "overlay"])
        chrome.add_slider(self, "opacity", "Opacity", (0, 1, 0.05))
        self._add_cap_control()
        self._add_unexplained_control()
        chrome.add_toggle(
            self, "median", "Median", icon="median", tip="Show the median image as well"
        )
        names: dict[int | None, str] = dict(enumerate(analysis.channels))
        if len(names) > 1:
            if has_colour(analysis):
                names = {None: "colour"} | names
            elif self.channel is None:
                self.channel = 0
            chrome.add_choice(self, "channel", "Channel", names, menu=True)
        tip = "Go to where the focused function is most outlying, and keep following"
        chrome.add_toggle(self, "follow_peak", "Go to peak", icon="peak", tip=tip)
        tip = "Zoom in on the position; or hold Ctrl and turn the wheel"
        chrome.add_button("Zoom in", lambda: self._magnify(_ZOOM_STEP), icon="magnify", tip=tip)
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
        return (7.5, 3.0) if len(self.analysis.grid) == 2 else (6.0, 5.4)

    def _draw_picture(self, holder: Any) -> None:
        from ...export._figures._images import draw_panels

        analysis, shading = self.analysis, self._shadings[self.channel]
        slices = slices_of(analysis, self._shown, position=self._through, shading=shading, most=300)
        draw_panels(holder, analysis, self._shown, slices, self.cap or self._usual_cap)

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
        if self.channel not in self._shadings:
            self._shadings[self.channel] = shading_of(self.analysis, self.channel)
        layers: tuple[str, ...] = ("image", "heat") if self.mode == "side" else ("overlay",)
        if self._shows_rest if self.expected is None else self.expected:
            layers = (layers[0], "expected", *layers[1:])
        scene = self._scene = Scene(
            self.analysis,
            self._shown,
            self._through,
            self._viewport,
            (*layers, "median") if self.median else layers,
            self._shadings[self.channel],
            self._show_cap(),
            self.opacity,
            self._shows_rest,
        )
        self._stage.paint(scene)
        self._sample.draw(scene)
        self.set_trait("children", (self._chrome, *self._parts()))
        if self.timeline or "playing" in changed:
            self._timeline.draw(changed, scene.function)
        if self.gallery:
            self._gallery.draw(scene, self._ruling, changed, self._stage.pixel_ratio, self.playing)
        self._describe(scene)

    def _describe(self, scene: Scene) -> None:
        chrome, analysis, shading = self._chrome, scene.analysis, scene.shading
        ruling, index = self._ruling, scene.function
        status = (
            ", flagged" if ruling.flags[index] else ", suspect" * bool(ruling.is_suspect[index])
        )
        chrome.status = image_title(analysis.data, index) + status
        chrome.change("opacity", hidden=self.mode != "overlay")
        chrome.change("Reset zoom", disabled=self.zoom == 1)
        legend = self._ramp_key()
        if len(shading.channels) == 1:
            legend.append(("greys", "", f"{number(shading.low)} to {number(shading.high)}"))
        self._has_unused |= self._stage.shows_unused  # it stays, or it would flicker in a film
        hatched = {"unused": self._has_unused, "removed": self.timeline and self._timeline.has_gaps}
        if text := ", ".join(name for name, shown in hatched.items() if shown):
            legend.append(("hatch", "", text))
        if self.timeline:
            legend.append(("band", colour("flagged"), "flagged"))
            legend += [("band", colour("suspect"), "suspect")] * bool(len(ruling.suspects))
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

    def _reset_zoom(self) -> None:
        self.zoom, self.center = 1.0, None
