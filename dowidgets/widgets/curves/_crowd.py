"""What lies behind the chosen curves: the density of all of them, and the medians of groups."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ..._text import shortened
from ...analysis._result import Analysis
from ...scene._colour_groups import EVERYONE, Group, divided
from ...scene._density import Density, affordable_columns, group_medians
from ...scene._limits import Limits
from ..base._plot import Plot, Surface
from ..base._theme import colour

# Two widths only, so that resizing a panel seldom takes a pass over the data.
_NARROW, _WIDE = 480, 960
_MOST_ROWS = 400


class DensitySurface(Surface):
    """Has a canvas behind the figure; see density.js."""

    _esm = script("widgets/curves/density.js")
    _css = stylesheet("widgets/curves/density.css")

    bitmap = t.Dict().tag(sync=True)


class Crowd:
    """Reads the data only when the window, the channel, the offset or the groups change."""

    def __init__(self, source: Analysis, plot: Plot) -> None:
        self._source, self._plot = source, plot
        self._column: str | None = None
        self._channel = 0
        self._groups: Sequence[Group] = EVERYONE
        # A row for each group of a column.
        self.medians = np.empty((0, source.grid[0]))
        self.density: Density | None = None
        self.picture: np.ndarray | None = None
        self._densities: dict[bool, tuple[Any, Density]] = {}
        self._painted: Any = None

    def choose(self, column: str | None, channel: int) -> None:
        metadata = self._source.data.metadata
        column = column if column in metadata else None
        if (column, channel) != (self._column, self._channel):
            self._groups = EVERYONE if column is None else divided(metadata[column])
            self.medians = self.medians[:0]
            if column is not None:
                self.medians = group_medians(self._source, self._groups, channel)
            self._column, self._channel = column, channel

    def count(self, offset: np.ndarray, window: Limits, *, zoomed: bool) -> None:
        """The density of the whole axis is kept, for the way back from a zoom."""
        wide = self._plot.size[0] > 1.25 * _NARROW
        columns = affordable_columns(self._source, _WIDE if wide else _NARROW)
        key = (self._column, self._channel, offset.tobytes(), window, columns)
        if zoomed not in self._densities or self._densities[zoomed][0] != key:
            made = Density(self._source, self._groups, self._channel, offset, window, columns)
            self._densities[zoomed] = (key, made)
        self.density = self._densities[zoomed][1]

    def paint(self) -> None:
        plot = self._plot
        height = int(np.clip(plot.size[1], 1, _MOST_ROWS))
        if self._painted == (wanted := (self.density, dict(plot.limits), height)):
            return
        self._painted, self.picture = wanted, None
        if self.density is None:
            plot.surface.bitmap = {}
            return
        left, right = plot.limits["x"]
        self.picture = self.density.picture(plot.limits["y"], height)[
            :, :: 1 if left < right else -1
        ]
        plot.surface.bitmap = {"shape": self.picture.shape[:2], "rgba": self.picture.tobytes()}

    @property
    def colours(self) -> list[str]:
        return [group.colour for group in self._groups]

    def colours_of(self, indices: Sequence[int]) -> list[str]:
        """Those of their groups, or else that of the selection."""
        if self._column is None or not len(indices):
            return [colour("selected")] * len(indices)
        places = np.empty(len(self._source), int)
        for place, group in enumerate(self._groups):
            places[group.members] = place
        return [self._groups[place].colour for place in places[list(indices)]]

    def density_key(self) -> list[tuple[str, str, str]]:
        if self.density is None:
            return []
        most = self.density.total
        return [
            ("none", "", "1"),
            ("density", colour("regular"), f"{most:,} curve{'s' * (most > 1)}"),
        ]

    def group_key(self) -> list[tuple[str, str, str]]:
        if self._column is None:
            return []
        names = [("thick", group.colour, shortened(group.name, 16)) for group in self._groups]
        return [("none", "", f"medians by {shortened(self._column, 16)}:"), *names]
