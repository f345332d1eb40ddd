"""The distribution of the whole sample at one pixel or voxel, with one function marked."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import bqplot
import numpy as np

from ..._palette import CATEGORIES
from ...data._dataset import NOUNS
from ...scene._bins import pixel_value_edges
from ...scene._limits import padded
from ...scene._ticks import number
from ...scene.images._planes import place_name
from ...scene.images._shading import Shading
from ..base._plot import Gesture, Owner, Plot, show
from ..base._theme import colour
from ._canvas import Scene, shape

_RGB_COLOURS = [CATEGORIES[5], CATEGORIES[2], CATEGORIES[0]]
# A value is left off the axis if it is both this many scales and this many grey ranges from the
# median, or all the others would share one bar.
_REACH_IN_SCALES, _REACH_IN_RANGES = 100, 4
_LABEL_WIDTH = 160


class PixelSample(Plot):
    """A histogram for each channel on show. For a scored batch it is the reference's."""

    def __init__(self, owner: Owner, on_pick: Callable[[int], None]) -> None:
        super().__init__(
            owner,
            self._pick,
            margin={"top": 4, "bottom": 38, "left": 14, "right": 14},
            description="The values of all functions at the position. Click to show the nearest.",
        )
        self.add_class("dow-pixel-sample")
        self.axes["y"].visible = False
        self.axes["x"].grid_lines = "none"
        self._on_pick = on_pick
        self._bars = self.add(bqplot.Lines, fill="inside", stroke_width=1)
        self._medians = self.add(bqplot.Lines, line_style="dashed", stroke_width=1.25)
        self._drawn: Any = None
        self._values = np.empty((0, 1))

    def draw(self, scene: Scene, shared: Shading) -> None:
        if self._drawn != (wanted := (scene.through, scene.shading.channels, self.size)):
            self._draw_sample(scene, shared)
            self._drawn = wanted
        values = self._values[scene.function]
        across = np.clip(self.pixels(values, 0)[0], 1, self.size[0] - 1)
        known = np.isfinite(values)
        text = f"this {NOUNS[scene.analysis.data.kind]}: "
        text += ", ".join(number(value, 4) for value in values) if known.any() else "missing"
        low, high = self.limits["x"]
        text = "← " * bool((values < low).any()) + text + " →" * bool((values > high).any())
        last = across[known].max(initial=0)
        fits = last + _LABEL_WIDTH < self.size[0]
        place = {"left": last + 5} if fits else {"right": self.size[0] - last + 5}
        tints = _RGB_COLOURS if len(values) > 1 else [colour("focus")]
        marks = [shape("own", left=across[c]) | {"colour": tints[c]} for c in np.flatnonzero(known)]
        self.surface.shapes = [*marks, shape("own-label", text, top=0, **place)]

    @staticmethod
    def channel_key(shading: Shading) -> list[tuple[str, str, str]]:
        keys = [("band", tint, name) for tint, name in zip(_RGB_COLOURS, "RGB", strict=True)]
        return keys if len(shading.channels) > 1 else []

    def _draw_sample(self, scene: Scene, shared: Shading) -> None:
        analysis, point, channels = scene.analysis, scene.through, list(scene.shading.channels)
        sample = self._values = analysis.values(slice(None), point)[:, channels]
        whose = ""
        if analysis.reference is not None:
            whose, sample = (
                "reference: ",
                analysis.reference.values(slice(None), point)[:, channels],
            )
        median, above, below = (part[channels] for part in analysis.scales(point))
        grey_range = shared.high - shared.low
        reach = np.fmax(_REACH_IN_SCALES * np.fmax(above, below), _REACH_IN_RANGES * grey_range)
        everything = np.concatenate([sample, self._values])
        near = np.isfinite(everything) & ~(np.abs(everything - median) > reach)
        edges = pixel_value_edges(everything[near], int(min(self.size[0] / 6, 16 + len(sample))))
        counts = np.array([np.histogram(v[np.isfinite(v)], edges)[0] for v in sample.T])
        top = 1.35 * max(counts.max(), 1)
        heights = np.where(counts, np.maximum(counts, top / 14), 0)  # a lone value stays visible
        self.set_limits("x", padded(edges, 0.02))
        self.set_limits("y", (0, top))
        in_colour = len(channels) > 1
        show(
            self._bars,
            x=np.repeat(edges, 2),
            y=np.pad(np.repeat(heights, 2, axis=1), ((0, 0), (1, 1))),
            colors=_RGB_COLOURS if in_colour else [colour("regular")],
            fill_opacities=[0.3 if in_colour else 0.6] * len(channels),
        )
        show(
            self._medians,
            # An unused gridpoint has no median, and bqplot cannot place a line that ends in NaN.
            x=np.repeat(np.nan_to_num(median, nan=edges[0])[:, None], 2, axis=1),
            y=np.outer(np.isfinite(median), [0, 0.85 * top]),
            colors=_RGB_COLOURS if in_colour else [colour("cutoff")],
        )
        drawn = int(counts.sum(axis=1).min())
        share = "all" if drawn == len(sample) else f"{drawn:,} of"
        self.axes[
            "x"
        ].label = f"{whose}{share} {len(sample):,} at {place_name(analysis.data, point)}"

    def _pick(self, gesture: Gesture) -> None:
        if gesture.kind == "click" and np.isfinite(self._values).any():
            distance = np.abs(np.clip(self._values, *self.limits["x"]) - gesture.x[0])
            self._on_pick(int(np.nanargmin(distance)) // distance.shape[1])
