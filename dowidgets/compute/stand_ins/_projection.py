"""Stand-ins for the kernels of projection. They draw the very same directions."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from ..._workers import checkpoint
from .._constants import DRAWS_PER_DIRECTION, LARGEST_DO, SINGULAR
from .._random import next_shares
from ..scales._guards import FLOORED, RATIO_LIMITED
from ..scales._half_scales import ABOVE, BELOW, MAD, MEDIAN, finish_scales
from ._scales import scales_of_sorted

MOST_CHANNELS = 3


@np.errstate(all="ignore")
def independent_channels(
    works: np.ndarray,
    observed: np.ndarray,
    noise: np.ndarray,
    kept: np.ndarray,
    ranks: np.ndarray,
    flat: np.ndarray,
) -> None:
    channels = works.shape[1]
    for at, work in enumerate(works):
        values, rank = work[:, :-channels], 0
        for k in range(channels):
            for j in kept[at, :rank]:
                work[k] -= values[k] @ values[j] / (values[j] @ values[j]) * work[j]
            if values[k] @ values[k] > observed[at] * (abs(work[k, -channels:]) @ noise[at]) ** 2:
                kept[at, rank] = k
                rank += 1
            else:
                flat[at, k - rank] = work[k, -channels:]
        ranks[at] = rank


def _normals(points: np.ndarray, subsets: np.ndarray) -> np.ndarray:
    """Of the lines or planes through those subsets that have one."""
    edges = points[subsets[:, 1:]] - points[subsets[:, :1]]
    if points.shape[1] == 2:
        normals = edges[:, 0, ::-1] * [-1, 1]
        return normals[(normals[:, 0] != 0) | (normals[:, 1] != 0)]
    normals = np.cross(edges[:, 0], edges[:, 1])
    return normals[(normals**2).sum(axis=1) > SINGULAR**2 * (edges**2).sum(axis=2).prod(axis=1)]


def _drawn_normals(points: np.ndarray, wanted: int, stream: np.ndarray) -> np.ndarray:
    (n, rank), left = points.shape, DRAWS_PER_DIRECTION * wanted
    order, places, found = list(range(n)), np.arange(rank), np.empty((0, rank))
    while left and len(found) < wanted:
        attempts = min(left, wanted - len(found) + 16)
        left -= attempts
        shares = next_shares(stream, attempts * rank).reshape(attempts, rank)
        others, picked = places + (shares * (n - places)).astype(int), []
        for k, other in zip(list(range(rank)) * attempts, others.ravel().tolist(), strict=True):
            order[k], order[other] = order[other], order[k]
            picked.append(order[k])
        found = np.concatenate([found, _normals(points, np.reshape(picked, (-1, rank)))])
    return found[:wanted]


@np.errstate(all="ignore")
def draw_each(
    z: np.ndarray,
    observed: np.ndarray,
    kept: np.ndarray,
    ranks: np.ndarray,
    wanted_by_rank: np.ndarray,
    streams: np.ndarray,
    _order: Any,
    _edges: Any,
    directions: np.ndarray,
    counts: np.ndarray,
) -> None:
    for at, (n, rank) in enumerate(zip(observed.tolist(), ranks.tolist(), strict=True)):
        spanning, wanted, flat = kept[at, :rank], int(wanted_by_rank[rank]), z.shape[1] - rank
        points, found = z[at, spanning, :n].T, np.empty((0, rank))
        take_all = math.comb(n, rank) <= wanted
        if rank > 1 and take_all:
            found = _normals(points, np.array(list(combinations(range(n), rank))))
        elif rank > 1:
            found = _drawn_normals(points, wanted, streams[at : at + 1])
        if len(found) == 0 or (len(found) < wanted and not take_all):
            found = np.concatenate([found, np.eye(rank)])
        counts[at] = flat + len(found)
        out = directions[at, : counts[at]]
        out[flat:, spanning] = found
        out *= 1 / np.sqrt(np.einsum("jk,jk->j", out, out))[:, None]


def keep_repeats(
    directions: np.ndarray, counts: np.ndarray, _tolerances: Any, _slots: Any, fits: np.ndarray
) -> None:
    fits[:, : directions.shape[2], : counts.max()] = directions[:, : counts.max()].swapaxes(1, 2)


def leave_all(sample: tuple, _start: int, stop: int, *_: Any) -> None:
    counts, pending, left = sample[-3:]
    pending[:], left[:] = np.arange(pending.shape[1]), np.minimum(counts, stop)


def sort_along(sample: tuple, _rows: Any, _chosen: Any, _found: Any, table: np.ndarray) -> None:
    """It sorts along all directions, pending or not."""
    points, observed, (far, far_starts, exact, directions), fits, counts = sample[:5]
    for at in np.flatnonzero(counts).tolist():
        checkpoint()
        z, count, start = points[at, :, : observed[at]], counts[at], at * fits.shape[2]
        along = np.einsum("kj,ki->ji", fits[at, : len(z), :count], z)
        own = far[far_starts[at] : far_starts[at + 1]]
        along[:, own] = np.einsum("jk,ki->ji", directions[at, :count], exact[at][:, own])
        along.sort()
        table[:, start : start + count] = scales_of_sorted(np.ascontiguousarray(along.T))


@np.errstate(all="ignore")
def finish_along(
    table: np.ndarray,
    counts: np.ndarray,
    flat: np.ndarray,
    rules: tuple,
    fits: np.ndarray,
    found: tuple,
) -> None:
    (floors, ratio_limit, is_mad), (guards, narrowest) = rules, found
    table, places = table.reshape(len(table), len(fits), -1), np.arange(fits.shape[2])
    limited = finish_scales(table, ratio_limit)
    scales = table[[MAD, MAD] if is_mad else [ABOVE, BELOW]]
    floor = np.linalg.norm(fits[:, :-3] * floors[..., None], axis=1)
    used = places < counts[:, None]
    spread = used & (places >= flat[:, None])
    guards[(limited & spread).any(axis=1)] |= RATIO_LIMITED
    guards[((scales < floor) & spread).any(axis=(0, 2))] |= FLOORED
    scales = np.maximum(scales, floor)
    fits[:, -3], fits[:, -2], fits[:, -1] = table[MEDIAN], 1 / scales[0], -1 / scales[1]
    narrowest[:] = scales.min(axis=(0, 2), where=used, initial=np.inf)


def largest_over_directions(
    points: np.ndarray, start: int, stop: int, fits: np.ndarray, counts: np.ndarray, out: np.ndarray
) -> None:
    for at in np.flatnonzero(counts).tolist():
        fit = fits[at, :, : counts[at]]
        median, per_above, per_below = fit[-3:]
        deviations = np.einsum("ki,kj->ij", points[at, :, start:stop], fit[:-3])
        deviations -= median
        above = (deviations * per_above).max(axis=1)
        deviations *= per_below
        out[at, start:stop] = np.maximum(above, deviations.max(axis=1)).clip(0, LARGEST_DO)
