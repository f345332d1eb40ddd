"""`detrend=True`: a straight line in time, taken out at each gridpoint."""

from __future__ import annotations

import numpy as np

from ..data._lazy_arrays import read
from ._blockwise import finite_median, sampled_rows, spread_rows, working_type
from ._stage import Stage, Templates, is_flat

FEWEST_IN_SERIES = 9
_FEWEST_KNOWN = 6
_CLOCKED = 24


def resistant_slope(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Tukey's line through the medians of the first and the last third; `times` ascend.

    The thirds are those of the values that each gridpoint has, so a long gap costs it no slope.
    """
    third, lines = len(times) // 3, values.reshape(len(values), -1)
    times = (times - np.median(times))[:, None]
    slope = _slope_between(lines[:third], times[:third], lines[-third:], times[-third:])
    known = np.isfinite(lines)
    if (gapped := ~known.all(axis=0)).any():
        lines, known = lines[:, gapped], known[:, gapped]
        rank, count = known.cumsum(axis=0), known.sum(axis=0)
        thirds = np.where(count >= _FEWEST_KNOWN, count // 3, 0)
        early = np.where(known & (rank <= thirds), times, np.nan)
        late = np.where(known & (rank > count - thirds), times, np.nan)
        slope[gapped] = _slope_between(lines, early, lines, late)
    return slope.reshape(values.shape[1:])


def _slope_between(
    first: np.ndarray, early: np.ndarray, last: np.ndarray, late: np.ndarray
) -> np.ndarray:
    """Of two groups of values (times, gridpoints). A value whose time is NaN does not count."""
    span, slope = finite_median(late) - finite_median(early), np.zeros(first.shape[1])
    span = np.where(span > 0, span, np.inf)
    for _ in range(3):
        rise = finite_median(last - slope * late) - finite_median(first - slope * early)
        slope += np.nan_to_num(rise) / span
    return slope


class Drift(Stage):
    """The template `clock` holds the middle time, the step, the leeway, and whether in seconds."""

    option = "detrend"

    def fit(self) -> Templates:
        data, dtype = self.data, working_type(self.data)
        if len(data) < FEWEST_IN_SERIES:
            raise ValueError(
                f"detrend= needs a series of at least {FEWEST_IN_SERIES}, and this is "
                f"{data.description}. Leave it out."
            )
        times = np.arange(len(data), dtype=float) if data.times is None else data.times
        rows = sampled_rows(data, 48)
        # A run of black frames at one end would pass for a steep drift.
        alive = rows[~self.passes.each(data.values, rows, is_flat)]
        rows = alive if len(alive) >= _FEWEST_KNOWN else rows
        rows = rows[np.argsort(times[rows], kind="stable")]
        if not np.ptp(np.quantile(times[rows], [1 / 6, 5 / 6], method="nearest")) > 0:
            raise ValueError("detrend= needs times that differ. Correct times, or leave it out.")
        middle = np.median(times[rows])
        elapsed = times[rows] - middle
        slope = self.passes.across(data.values, rows, lambda part: resistant_slope(part, elapsed))
        level = self.passes.across(data.values, rows, finite_median)
        line = {"slope": slope.astype(dtype), "level": level.astype(dtype)}
        leeway = 5 * np.median(np.abs(self._clock_errors(line, times - middle)))
        step = np.median(np.diff(np.sort(times)))
        return line | {"clock": np.array([middle, step, leeway, data.times is not None])}

    def _clock_errors(self, line: Templates, elapsed: np.ndarray) -> np.ndarray:
        """For some functions, how much further along the line they are than their times say."""
        slope, errors = np.asarray(line["slope"], float).ravel(), []
        for row in spread_rows(len(self.data), _CLOCKED):
            rest = (read(self.data.values, (slice(row, row + 1),))[0] - line["level"]).ravel()
            known = np.isfinite(rest)
            if size := slope[known] @ slope[known]:
                errors.append(rest[known] @ slope[known] / size - elapsed[row])
        return np.array(errors or [0.0])

    def begin(self, templates: Templates) -> None:
        """The times of a later recording start anew, so its values say where on the line it is."""
        middle, step, leeway, timed = templates["clock"]
        times = self.data.times
        elapsed = (
            times if timed and times is not None else step * np.arange(len(self.data))
        ) - middle
        late = float(np.median(self._clock_errors(templates, elapsed)))
        self._late = late if abs(late) > leeway else 0.0
        self._unit = "s" if timed else "steps"
        self._elapsed = (elapsed + self._late).astype(working_type(self.data))
        self._slope = np.asarray(templates["slope"]).reshape(*self.data.grid, -1)

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        self.skipped[rows] = flat = is_flat(block) & (self._slope.size > 1)
        return block - np.multiply.outer(np.where(flat, 0, self._elapsed[rows]), self._slope)

    def notes(self) -> list[str]:
        order = "time" if self._unit == "s" else "the order given"
        placed = (
            f" By its values, this series starts {self._late:.3g} {self._unit} along that line."
        )
        return [
            f"Removed a linear drift over {order} at each gridpoint.{placed if self._late else ''}",
            *self.skipped_note("Not detrended, being constant or empty"),
        ]
