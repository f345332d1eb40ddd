"""Exact contours of outlyingness in the plane, and the direction in which a point stands out.

Along each direction, the points of outlyingness at most t form a slab around the median. By
projection the outlyingness is the largest over the directions, so its contour is the boundary of
the intersection of the slabs: a convex polygon.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._samples import SampleFit

_ARC_VERTICES = 160
_PARALLEL = 1e-14  # the sine of the angle under which two directions count as one
_CLEARANCE = 1e-3  # how far inside a contour, in scales, a point must be to serve as its centre
_ROUND_STEPS = (1.0, 2.0, 2.5, 5.0, 10.0)


class Projection(NamedTuple):
    """A point and the sample's median and half scales, all along one unit direction."""

    direction: np.ndarray
    median: float
    above: float
    below: float
    value: float
    outlyingness: float


def most_outlying(fit: SampleFit, point: ArrayLike) -> Projection:
    """The direction in which `point` is most outlying; componentwise, the variable.

    A projection's direction is turned so that the point lies above the median. A variable keeps
    its own sign.
    """
    values = fit.directions @ np.asarray(point, dtype=float)
    offsets = values - fit.median
    with np.errstate(divide="ignore", invalid="ignore"):
        along = np.abs(offsets) / np.where(offsets > 0, fit.above, fit.below)
    along[offsets == 0] = 0.0
    best = int(np.argmax(along))
    sign = -1.0 if offsets[best] < 0 and not fit.componentwise else 1.0
    above, below = (fit.above, fit.below) if sign > 0 else (fit.below, fit.above)
    return Projection(
        sign * fit.directions[best],
        float(sign * fit.median[best]),
        float(above[best]),
        float(below[best]),
        float(sign * values[best]),
        float(along[best]),
    )


def contour_levels(cutoff: float, count: int = 5) -> np.ndarray:
    """At most `count` evenly spaced round levels, the last at or just beyond `cutoff`."""
    rough = (cutoff if np.isfinite(cutoff) and cutoff > 0 else 1.0) / count
    decade = 10.0 ** np.floor(np.log10(rough))
    step = decade * next(size for size in _ROUND_STEPS if size * decade >= rough * (1 - 1e-9))
    return step * np.arange(1, np.ceil(rough * count / step - 1e-9) + 1)


def contour(fit: SampleFit, level: float) -> np.ndarray:
    """The vertices (m, 2), anticlockwise, of the region with outlyingness at most `level`.

    There are none where no point of the plane is that central, and two, the ends of a segment,
    where the sample has no scale across a line.
    """
    return contours(fit, [level])[0]


def contours(fit: SampleFit, levels: Iterable[float]) -> list[np.ndarray]:
    """`contour` at each of the levels."""
    if fit.directions.shape[1] != 2:
        raise ValueError(
            f"Contours need 2 variables, not {fit.directions.shape[1]}. Choose two columns."
        )
    if not closes(fit):
        raise ValueError("Contours along a single direction never close. Raise n_directions.")
    flat = not (fit.above + fit.below).all()
    outline = (_Arcs if fit.componentwise else _Segment if flat else _Slabs)(fit)
    return [outline.at(level) if 0 < level < np.inf else np.empty((0, 2)) for level in levels]


def closes(fit: SampleFit) -> bool:
    """Whether the directions bound a region; with very few drawn, all may be parallel."""
    return bool(np.abs(fit.directions @ (fit.directions[0, ::-1] * [1, -1])).max() > _PARALLEL)


class _Arcs:
    """Componentwise outlyingness is a norm, so its contours are four quarter ellipses."""

    def __init__(self, fit: SampleFit) -> None:
        angles = np.linspace(0, 2 * np.pi, _ARC_VERTICES, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        self._centre = fit.median
        self._unit = circle * np.where(circle > 0, fit.above, fit.below)

    def at(self, level: float) -> np.ndarray:
        return self._centre + level * self._unit


class _Slabs:
    """The half-planes `normals @ z <= offsets + level * reach`, for `point = centre + z @ axes`.

    In z the contours are roughly round and of unit size, so that Qhull sees well-scaled input
    whatever the units and the correlation of the variables.
    """

    def __init__(self, fit: SampleFit) -> None:
        width = (fit.above + fit.below) / 2
        weighted = fit.directions / width[:, None]
        units = np.linalg.norm(weighted, axis=0)
        left, sizes, right = np.linalg.svd(weighted / units, full_matrices=False)
        stretch = np.sqrt(len(width))
        self._axes = stretch * right / sizes[:, None] / units
        self._centre = (left.T @ (fit.median / width)) @ self._axes / stretch
        slopes = weighted @ self._axes.T
        gaps = (fit.median - fit.directions @ self._centre) / width
        self._normals = np.vstack([slopes, -slopes])
        self._offsets = np.concatenate([gaps, -gaps])
        self._reach = np.concatenate([fit.above / width, fit.below / width])

    def at(self, level: float) -> np.ndarray:
        limits = self._offsets + level * self._reach
        inside = _interior(self._normals, limits, _CLEARANCE * min(level, 1.0))
        if inside is None:
            return np.empty((0, 2))
        corners = inside + _corners(self._normals, limits - self._normals @ inside)
        vertices = self._centre + corners @ self._axes
        return vertices if np.linalg.det(self._axes) > 0 else vertices[::-1]


class _Segment:
    """A direction with no scale at all confines the contours to the line across it."""

    def __init__(self, fit: SampleFit) -> None:
        pinned = int(np.argmin(fit.above + fit.below))
        across = fit.directions[pinned]
        self._start, self._along = fit.median[pinned] * across, np.array([-across[1], across[0]])
        slopes = fit.directions @ self._along
        crossing = np.abs(slopes) > _PARALLEL
        self._gaps = (fit.median - fit.directions @ self._start)[crossing] / slopes[crossing]
        self._reach = np.array([fit.above, -fit.below])[:, crossing] / slopes[crossing]

    def at(self, level: float) -> np.ndarray:
        ends = np.sort(self._gaps + level * self._reach, axis=0)
        low, high = ends[0].max(), ends[1].min()
        return self._start + np.outer([low, high] if low < high else [], self._along)


def _interior(normals: np.ndarray, limits: np.ndarray, clearance: float) -> np.ndarray | None:
    """A point strictly inside all the half-planes, if there is one."""
    if limits.min() > clearance:
        return np.zeros(2)
    from scipy.optimize import linprog  # slow to import, and needed only for the innermost levels

    # The deepest point: the largest slack s with normals @ z + s <= limits.
    rows = np.column_stack([normals, np.ones(len(normals))])
    deepest = linprog([0, 0, -1], A_ub=rows, b_ub=limits, bounds=(None, None)).x
    found = deepest is not None and (limits - normals @ deepest[:2]).min() > 1e-9
    return deepest[:2] if found else None


def _corners(normals: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Where the half-planes `normals @ z <= limits`, all holding the origin, meet."""
    from scipy.spatial import HalfspaceIntersection

    corners = HalfspaceIntersection(np.column_stack([normals, -limits]), np.zeros(2)).intersections
    return corners[np.argsort(np.arctan2(corners[:, 1], corners[:, 0]))]
