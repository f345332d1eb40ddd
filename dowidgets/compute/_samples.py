"""Outlyingness in a plain sample of numbers or points."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._workers import checkpoint, in_order, watched
from ._folds import folds
from ._options import Options
from ._validation import numeric_array
from .projection._pursuit import Pursuit, channel_units, pursue
from .scales._columns import column_statistics
from .scales._distances import distances
from .scales._guards import FLOORED, RATIO_LIMITED, resolutions
from .scales._half_scales import ABOVE, BELOW, CLIPPED, COUNT, HIGHEST, LOWEST, MEDIAN

_PIECE = 1 << 20


class HalfScales(NamedTuple):
    """The median, and the scales of the halves above and below it."""

    median: Any
    above: Any
    below: Any


@dataclass(frozen=True)
class SampleFit:
    """A sample's median and scales along unit directions, in the data's own units."""

    directions: np.ndarray
    median: np.ndarray
    above: np.ndarray
    below: np.ndarray
    floors: np.ndarray
    guards: int
    pursuit: Pursuit | None = None

    @property
    def componentwise(self) -> bool:
        return self.pursuit is None

    def outlyingness(self, points: ArrayLike) -> np.ndarray:
        channels = self.directions.shape[1]
        return self.of_rows(_finite_rows(np.reshape(points, (-1, channels)), "points"))

    def of_rows(self, rows: np.ndarray) -> np.ndarray:
        if self.pursuit is not None:
            return self.pursuit.outlyingness(rows)
        result = np.empty((len(rows), 1))

        def fill(start: int) -> None:
            part = slice(start, start + _PIECE)
            scales = self.median, self.above, self.below
            distances(rows[part], *scales, rows.shape[1], out=result[part])

        list(in_order(fill, range(0, len(rows), _PIECE)))
        return result[:, 0]


def half_scales(
    sample: ArrayLike, *, max_ratio: float | None = 3, min_scale: Any = "auto"
) -> HalfScales:
    """The median and the two one-step M-scales of the halves above and below it.

    A sample of shape (n,) gives three numbers, one of shape (n, d) three arrays with an entry per
    column. The guards are those of `outlyingness`.

    >>> median, above, below = half_scales([1, 2, 3, 4, 6, 9, 15])
    >>> median, round(above, 2), round(below, 2)
    (4.0, 6.28, 1.93)
    """
    values = numeric_array(sample, "the sample")
    fit = fit_sample(values, method="componentwise", max_ratio=max_ratio, min_scale=min_scale)
    scales = fit.median, fit.above, fit.below
    return HalfScales(*(scale.item() if values.ndim == 1 else scale for scale in scales))


def outlyingness(
    sample: ArrayLike,
    points: ArrayLike | None = None,
    *,
    measure: str = "do",
    method: str = "projection",
    n_directions: int | None = None,
    seed: int = 0,
    max_ratio: float | None = 3,
    min_scale: Any = "auto",
) -> np.ndarray:
    """How far each point lies from the median, in units of the sample's scale on its side.

    DO(y) = (y − median) / s_a above the median and (median − y) / s_b below it. In several
    dimensions it is the largest DO over projections.

    Parameters
    ----------
    sample
        Shape (n,) or (n, d). A row with NaN is left out, and its result is NaN.
    points
        The points to judge, by default the sample itself. Any array whose last axis has length d;
        for a sample of shape (n,), any array.
    measure
        "do", "sdo" (Stahel–Donoho: one MAD for both sides) or "ao" (adjusted outlyingness).
    method
        "projection", or "componentwise" for the Euclidean norm of the columns' outlyingness.
    n_directions, seed
        How many directions to draw, by default 250 d, and from which seed.
    max_ratio
        Each half scale of DO stays within this factor of the pooled scale; None for no limit.
    min_scale
        A floor under the scales, as one number or one per column. "auto" is half the smallest gap
        between distinct values. With 0, ties can leave no scale, and outlyingness is then infinite.

    >>> outlyingness([1, 2, 3, 4, 6, 9, 15], [0, 4, 30]).round(1)
    array([2.1, 0. , 4.1])
    """
    options = Options(measure, method, n_directions, seed, max_ratio, min_scale)
    values = numeric_array(sample, "the sample")
    rows = sample_rows(values)
    if points is None:
        shape = values.shape[:1]
    else:
        new = numeric_array(points, "points")
        if values.shape[1:] not in ((), new.shape[-1:]):
            raise ValueError(
                f"points has shape {new.shape}, but the sample has {rows.shape[1]} columns. "
                "Give points with as many."
            )
        shape = new.shape if values.ndim == 1 else new.shape[:-1]
        new = _finite_rows(new.reshape(-1, rows.shape[1]), "points")
    with watched(1, "auto", "Projecting"):
        return fit_rows(rows, options).of_rows(rows if points is None else new).reshape(shape)


def fit_sample(sample: ArrayLike, *, gridpoint: int = 0, **options: Any) -> SampleFit:
    """Fit with the directions that an analysis draws at this flat index of its grid."""
    return fit_rows(sample_rows(sample), Options(**options), gridpoint)


def sample_rows(sample: ArrayLike) -> np.ndarray:
    values = numeric_array(sample, "the sample")
    if values.ndim not in (1, 2) or 0 in values.shape[1:]:
        raise ValueError(
            f"A sample has shape (n,) or (n, d), not {values.shape}. For functions, use analyze()."
        )
    return _finite_rows(values if values.ndim == 2 else values[:, None], "the sample")


def fit_rows(
    rows: np.ndarray, options: Options, gridpoint: int = 0, n_jobs: int | None = None
) -> SampleFit:
    channels = rows.shape[1]
    options.require_enough(len(rows), channels, "observations")
    projects = options.projects(channels)
    table = column_statistics(rows, options.measure, options.ratio_limit)
    options.require_enough(int(table[COUNT, 0]), channels, "observations without missing values")
    if (table[LOWEST] == table[HIGHEST]).all():
        raise ValueError(
            "The sample is constant, so nothing in it can be outlying. Check the input."
        )
    scales = table[[ABOVE, BELOW]]
    floors = options.given_floors(channels)
    if floors is None:
        gaps = resolutions(rows, table, np.zeros(1) if projects else 2 * scales.min(axis=0))
        floors = np.where(gaps < np.inf, gaps / 2, 0.0)
    if not projects:
        guards = RATIO_LIMITED * table[CLIPPED].any() | FLOORED * (scales < floors).any()
        above, below = np.maximum(scales, floors)
        return SampleFit(np.eye(channels), table[MEDIAN], above, below, floors, int(guards))

    unit = channel_units(table, floors)
    found = pursue(rows, table[MEDIAN], unit, floors, options, gridpoint, n_jobs)
    directions = found.directions / unit
    lengths = np.hypot.reduce(directions, axis=1)
    directions /= lengths[:, None]
    median = found.median / lengths + directions @ found.origin
    above, below = found.above / lengths, found.below / lengths
    return SampleFit(directions, median, above, below, floors, found.guards, found)


def held_out(
    rows: np.ndarray,
    options: Options,
    gridpoint: int = 0,
    n_jobs: int | None = None,
    progress: bool | str = False,
) -> np.ndarray:
    """The outlyingness of each row against a sample without it."""
    result = np.full(len(rows), np.nan)
    observed = np.flatnonzero(~np.isnan(rows[:, 0]))
    parts = list(folds(len(observed)))
    with watched(len(parts), progress, "Scoring the reference"):
        for staying, judged in parts:
            with watched(1, False, ""):
                try:
                    fit = fit_rows(rows[observed[staying]], options, gridpoint, n_jobs)
                except ValueError:  # too few are left, or all of those are equal
                    fit = fit_rows(rows, options, gridpoint, n_jobs)
                result[observed[judged]] = fit.of_rows(rows[observed[judged]])
            checkpoint(1)
    return result


def _finite_rows(values: np.ndarray, name: str) -> np.ndarray:
    """Contiguous float64 rows, in which a row with any NaN is NaN throughout."""
    # Numba compiles a second time for read-only arrays, which costs more than a copy.
    rows = np.require(values, np.float64, ["C", "A", "W", "E"])
    if np.isfinite(rows).all():
        return rows
    if (infinite := np.isinf(rows).any(axis=1)).any():
        raise ValueError(
            f"There is an infinite value in {name}, in row {infinite.argmax()}. "
            "Replace it with a number, or with NaN to treat it as missing."
        )
    return np.where(np.isnan(rows).any(axis=1, keepdims=True), np.nan, rows)
