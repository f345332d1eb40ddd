"""A histogram on a plot whose vertical unit is the pixel."""

from itertools import pairwise

import bqplot
import numpy as np

from ...scene._ticks import linear_ticks
from ._plot import Plot, show
from ._theme import colour

_LEAST_PIXELS = 2.5


class Bars:
    """Regular and flagged counts stacked, in front of a reference's.

    Values beyond the edges are counted in the outermost bins, and NaN in none.
    """

    def __init__(self, plot: Plot) -> None:
        # Outlines, which bqplot redraws far faster than its own Bars.
        self._behind, self._stacked = (
            plot.add(
                bqplot.Lines, fill="inside", fill_colors=list(map(colour, roles)), stroke_width=0
            )
            for roles in (["reference"], ["regular", "flagged"])
        )

    def count(
        self,
        edges: np.ndarray,
        values: np.ndarray,
        behind: np.ndarray,
        height: float,
        *,
        same_area: bool = False,
    ) -> None:
        """Bin the values and the reference `behind` them. The tallest bar is `height` pixels."""
        self.edges, self._height = edges, max(height, _LEAST_PIXELS)
        self._bin = self._bin_of(values)
        self._totals, reference = self._counts(self._bin), self._counts(self._bin_of(behind))
        if same_area:
            reference = reference * self._totals.sum() / max(reference.sum(), 1)
        self.pixels_per_count = self._height / max(self._totals.max(), reference.max(), 1)
        self._draw(self._behind, self._heights(reference))

    def flag(self, flags: np.ndarray) -> None:
        share = 1 - self._counts(self._bin[flags]) / np.maximum(self._totals, 1)
        heights = self._heights(self._totals)
        self._draw(self._stacked, share * heights, heights)

    def split(self, highest: int) -> tuple[int, float]:
        """The first bar that holds any of the so many highest values, and their share of it."""
        from_top = np.cumsum(self._totals[::-1])
        after = min(int(np.searchsorted(from_top, highest)), len(from_top) - 1)
        first = len(from_top) - 1 - after
        total = max(self._totals[first], 1)
        return first, round(float((highest - from_top[after] + self._totals[first]) / total), 4)

    def outlines(self) -> tuple[np.ndarray, np.ndarray]:
        """Each bar's two sides, and its height."""
        gap = 0.08 * (self.edges[1] - self.edges[0])
        sides = np.column_stack([self.edges[:-1] + gap, self.edges[1:] - gap])
        return sides, self._heights(self._totals)

    def ticks(self) -> dict[float, str]:
        """Whole counts, by their height."""
        ticks = linear_ticks(0, self._height / self.pixels_per_count, int(self._height / 24))
        return {at * self.pixels_per_count: text for at, text in ticks.items() if at % 1 == 0}

    def at(self, x: float) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the values in the bin at x, and its two edges."""
        which = int(np.digitize(x, self.edges[1:-1]))
        return np.flatnonzero(self._bin == which), self.edges[which : which + 2]

    def _bin_of(self, values: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(values), -1, np.digitize(values, self.edges[1:-1]))

    def _counts(self, bins: np.ndarray) -> np.ndarray:
        return np.bincount(bins[bins >= 0], minlength=len(self.edges) - 1)

    def _heights(self, counts: np.ndarray) -> np.ndarray:
        """A bar of one among thousands is raised until it can be seen."""
        return np.where(counts > 0, np.maximum(counts * self.pixels_per_count, _LEAST_PIXELS), 0)

    def _draw(self, mark: bqplot.Lines, *tops: np.ndarray) -> None:
        """One outline for each layer of bars: along their tops, and back along their bottoms."""
        used = np.flatnonzero(tops[-1])
        sides = self.outlines()[0][used]
        layers = [
            np.r_[np.column_stack([low, high, high, low]).ravel(), low.repeat(2)[::-1]]
            for low, high in pairwise([np.zeros(len(used)), *(top[used] for top in tops)])
        ]
        show(mark, x=np.r_[sides.repeat(2), sides.ravel()[::-1]], y=np.array(layers))
