"""What lies behind the chosen curves: the density of all of them, and the medians of groups."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ..._text import shortened
from ..._workers import in_background
from ...analysis._result import Analysis
from ...scene._colour_groups import EVERYONE, Group, divided
from ...scene._density import Density, affordable_columns, group_medians
from ...scene._limits import Limits
from ..base._batching import batch
from ..base._plot import Owner, Plot, Surface
from ..base._theme import colour

# Two widths only, so that resizing a panel seldom takes a pass over the data.
_NARROW, _WIDE = 480, 960
_MOST_ROWS = 400
# Curves times columns and gridpoints: about a tenth of a second of counting.
_MOST_AT_ONCE = 3_000_000


class DensitySurface(Surface):
    """Has a canvas behind the figure; see density.js."""

    _esm = script("widgets/curves/density.js")
    _css = stylesheet("widgets/curves/density.css")

    bitmap = t.Dict().tag(sync=True)


class _Count:
    """The density of a `subject` in a window, which is None for as long as it is being counted."""

    def __init__(self, subject: Any, window: Limits, columns: int) -> None:
        self.subject, self.window, self.columns = subject, window, columns
        self.density: Density | None = None
        self.running = False
        self.stop: Callable[[], None] = lambda: None

    def start(self, work: Callable[[], Density], owner: Owner) -> None:
        def run() -> None:
            density, failure = None, None
            try:
                density = work()
            except Exception as error:
                failure = error
            with batch(), owner._guard():
                if not job.stopped:
                    self.density, self.running = density, False
                    owner._refresh("counted")
                    if failure is not None:
                        raise failure

        with batch():
            job = in_background(run, "Counting curves")
            self.running, self.stop = True, job.close


class Crowd:
    """Reads the data only when the window, the channel, the offset or the groups change.

    Many curves are counted in the background, and `owner` is then redrawn with "counted".
    """

    def __init__(self, source: Analysis, plot: Plot, owner: Owner) -> None:
        self._source, self._plot, self._owner = source, plot, owner
        self._column: str | None = None
        self._channel = 0
        self._groups: Sequence[Group] = EVERYONE
        # A row for each group of a column.
        self.medians = np.empty((0, source.grid[0]))
        self.density: Density | None = None
        self.picture: np.ndarray | None = None
        self.counting = False
        # Of the whole axis, which is kept for the way back, and of the latest zoom.
        self._counts: dict[bool, _Count] = {}
        self._replaced: _Count | None = None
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
        """Until a zoom is counted, an earlier density that holds its window stands in, enlarged."""
        source, wide = self._source, self._plot.size[0] > 1.25 * _NARROW
        columns = affordable_columns(source, _WIDE if wide else _NARROW)
        subject = (self._column, self._channel, offset.tobytes())
        count = self._counts.get(zoomed)
        if not count or (count.subject, count.window, count.columns) != (subject, window, columns):
            if count:
                count.stop()
                self._replaced = count if count.density else self._replaced
            count = self._counts[zoomed] = _Count(subject, window, columns)
            work = partial(Density, source, self._groups, self._channel, offset, window, columns)
            if len(source) * (columns + source.grid[0]) <= _MOST_AT_ONCE:
                del self._counts[zoomed]  # a count that is interrupted must not look under way
                count.density, self._counts[zoomed] = work(), count
            else:
                count.start(work, self._owner)
        self.counting = count.running
        self.density = count.density or self._stand_in(subject, window)

    def _stand_in(self, subject: Any, window: Limits) -> Density | None:
        for count in (self._replaced, self._counts.get(False)):
            if count and count.density and count.subject == subject:
                low, high = count.window
                if low <= window[0] and window[1] <= high:
                    return count.density.enlarged(window)
        return None

    def hide(self) -> None:
        self.density, self.counting = None, False

    def stop(self) -> None:
        for count in self._counts.values():
            count.stop()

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
        if self.density is None and not self.counting:
            return []
        most = len(self._source)
        text = "counting…" if self.counting else f"{most:,} curve{'s' * (most > 1)}"
        return [("none", "", "1"), ("density", colour("regular"), text)]

    def group_key(self) -> list[tuple[str, str, str]]:
        if self._column is None:
            return []
        names = [("thick", group.colour, shortened(group.name, 16)) for group in self._groups]
        return [("none", "", f"medians by {shortened(self._column, 16)}:"), *names]
