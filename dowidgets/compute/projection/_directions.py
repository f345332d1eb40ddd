"""The directions of projection pursuit: normals of hyperplanes through random data points.

Points are held as z, a row per channel, centred on one of them and in units of a robust scale.
"""

from typing import NamedTuple

import numpy as np

from .._constants import DRAWS_PER_DIRECTION, SINGULAR
from .._jit import lean_kernel, part, summing_part
from .._options import Options
from .._random import shuffle_into, start_streams
from ..stand_ins import _projection as plain
from ..stand_ins._switch import or_meanwhile


class Drawn(NamedTuple):
    """At each gridpoint: z of its `observed` points, and `counts` unit directions.

    Both are followed by zeros. `noise` is how far rounding alone may have moved a coordinate of z.
    """

    origins: np.ndarray
    z: np.ndarray
    noise: np.ndarray
    observed: np.ndarray
    directions: np.ndarray
    counts: np.ndarray
    ranks: np.ndarray


def most_directions(options: Options, channels: int) -> int:
    return options.direction_count(channels) + channels


def draw(
    samples: np.ndarray,
    medians: np.ndarray,
    units: np.ndarray,
    options: Options,
    gridpoints: np.ndarray,
) -> Drawn:
    """For samples (gridpoints, channels, n), whose missing points are NaN in every channel.

    The origin is the most central point: unlike the median, it lies in any subspace they span.
    Directions in which the data has no spread come first: a new point may stray there.
    """
    size, channels, n = samples.shape
    with np.errstate(over="ignore"):
        distances = (np.abs(samples - medians[..., None]) / units[..., None]).sum(axis=1)
        nearest = np.fmin(distances, np.inf).argmin(axis=1)
        origins = samples[np.arange(size), :, nearest]
        z = np.ascontiguousarray((samples - origins[..., None]) * (1 / units[..., None]))
        noise = np.minimum(1e-11 + 1e-15 * np.abs(origins) / units, 1e-4)
    seen = ~np.isnan(samples[:, 0])
    observed = seen.sum(axis=1, dtype=np.int64)
    for j in np.flatnonzero(observed < n).tolist():
        z[j, :, : observed[j]], z[j, :, observed[j] :] = z[j][:, seen[j]], 0

    # Shrunk, since one far outlier would make the rest look flat.
    work = np.empty((size, channels, n + channels))
    with np.errstate(invalid="ignore"):
        work[..., :n] = z / np.abs(z).max(axis=1, keepdims=True, initial=1)
    work[..., n:] = np.eye(channels)
    kept, ranks = np.empty((size, channels), np.int64), np.empty(size, np.int64)
    directions = np.zeros((size, most_directions(options, channels), channels))
    _independent_channels(work, observed, np.ascontiguousarray(noise), kept, ranks, directions)

    wanted = np.array([options.direction_count(rank) for rank in range(channels + 1)], np.int64)
    streams, counts = start_streams(options.seed % 2**63, gridpoints), np.empty(size, np.int64)
    room = np.empty(n, np.uint64), np.empty((channels, channels)) if channels > 3 else None
    _draw_each(z, observed, kept, ranks, wanted, streams, *room, directions, counts)
    return Drawn(origins, z, noise, observed, directions, counts, ranks)


@summing_part
def _dot(a: np.ndarray, i: int, j: int, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[i, k] * a[j, k]
    return total


@or_meanwhile(plain.independent_channels)
@lean_kernel
def _independent_channels(
    works: np.ndarray,
    observed: np.ndarray,
    noise: np.ndarray,
    kept: np.ndarray,
    ranks: np.ndarray,
    flat: np.ndarray,
) -> None:
    """List in `kept` channels that span the data, in `flat` the directions with no spread.

    It is Gram-Schmidt on the channels. The last columns follow which combination a row has become.
    """
    size, channels, length = works.shape
    n = length - channels
    for at in range(size):
        work, rank = works[at], 0
        for k in range(channels):
            for earlier in range(rank):
                j = kept[at, earlier]
                share = _dot(work, k, j, n) / _dot(work, j, j, n)
                for i in range(length):
                    work[k, i] -= share * work[j, i]
            slack = 0.0
            for j in range(channels):
                slack += abs(work[k, n + j]) * noise[at, j]
            if _dot(work, k, k, n) > observed[at] * slack * slack:
                kept[at, rank] = k
                rank += 1
            else:
                for j in range(channels):
                    flat[at, k - rank, j] = work[k, n + j]
        ranks[at] = rank


@part
def _normal(edges: np.ndarray, rank: int) -> bool:
    """Put a normal to the first rank - 1 rows in the next row; false if they are dependent."""
    last = rank - 1
    for row in range(rank):
        if row == last:  # start from the axis that the edges cover least
            axis, least = 0, np.inf
            for k in range(rank):
                covered = edges[last, k] = 0.0
                for earlier in range(last):
                    covered += edges[earlier, k] ** 2
                if covered < least:
                    axis, least = k, covered
            edges[last, axis] = 1.0
        before = _dot(edges, row, row, rank)
        for earlier in range(row):
            share = _dot(edges, row, earlier, rank)
            for k in range(rank):
                edges[row, k] -= share * edges[earlier, k]
        after = _dot(edges, row, row, rank)
        if not after > SINGULAR**2 * before:
            return False
        for k in range(rank):
            edges[row, k] /= np.sqrt(after)
    return True


@part
def _next_subset(order: np.ndarray, size: int, n: int) -> None:
    """Step the first `size` entries to the next combination of range(n)."""
    moving = size - 1
    while moving > 0 and np.int64(order[moving]) == n - size + moving:
        moving -= 1
    order[moving] += np.uint64(1)
    for k in range(moving + 1, size):
        order[k] = order[k - 1] + np.uint64(1)


@part
def _draw_in_few(
    z: np.ndarray, kept: np.ndarray, plan: tuple, order: np.ndarray, out: np.ndarray
) -> int:
    """Unit normals of lines or planes. It is `_draw_in_many` without its short loops."""
    n, rank, wanted, attempts, take_all, state = plan
    x, y, w = z[kept[0]], z[kept[1]], z[kept[rank - 1]]
    first, second, third = out[:, kept[0]], out[:, kept[1]], out[:, kept[rank - 1]]
    found = np.uint64(0)
    for attempt in range(attempts):
        if not take_all:
            state = shuffle_into(order, 1, n, shuffle_into(order, 0, n, state))
            state = shuffle_into(order, 2, n, state) if rank == 3 else state
        elif attempt > 0:
            _next_subset(order, rank, n)
        i, j, k = order[0], order[1], order[rank - 1]
        a, b = x[j] - x[i], y[j] - y[i]
        t, u, v, is_regular = -b, a, 0.0, a != 0 or b != 0
        if rank == 3:
            c, d, e, f = w[j] - w[i], x[k] - x[i], y[k] - y[i], w[k] - w[i]
            t, u, v = b * f - c * e, c * d - a * f, a * e - b * d
            lengths = (a * a + b * b + c * c) * (d * d + e * e + f * f)
            is_regular = t * t + u * u + v * v > SINGULAR**2 * lengths
        if is_regular:
            factor = 1 / np.sqrt(t * t + u * u + v * v)
            third[found], second[found], first[found] = v * factor, u * factor, t * factor
            found += np.uint64(1)
            if found == np.uint64(wanted):
                break
    return np.int64(found)  # type: ignore[return-value]


@part
def _draw_in_many(
    z: np.ndarray,
    kept: np.ndarray,
    plan: tuple,
    order: np.ndarray,
    edges: np.ndarray,
    out: np.ndarray,
) -> int:
    """Unit normals of hyperplanes through subsets of the points. Returns how many it found."""
    (n, rank, wanted, attempts, take_all, state), found = plan, 0
    for attempt in range(attempts):
        if not take_all:
            for k in range(rank):
                state = shuffle_into(order, k, n, state)
        elif attempt > 0:
            _next_subset(order, rank, n)
        for k in range(rank):
            for edge in range(rank - 1):
                edges[edge, k] = z[kept[k], order[edge + 1]] - z[kept[k], order[0]]
        if _normal(edges, rank):
            for k in range(rank):
                out[found, kept[k]] = edges[rank - 1, k]
            found += 1
            if found == wanted:
                break
    return found


@or_meanwhile(plain.draw_each)
@lean_kernel
def _draw_each(
    z: np.ndarray,
    observed: np.ndarray,
    kept: np.ndarray,
    ranks: np.ndarray,
    wanted_by_rank: np.ndarray,
    streams: np.ndarray,
    order: np.ndarray,
    edges: np.ndarray | None,
    directions: np.ndarray,
    counts: np.ndarray,
) -> None:
    size, channels, _ = z.shape
    for at in range(size):
        n, rank, out = observed[at], ranks[at], directions[at]
        flat, wanted, subsets = channels - rank, wanted_by_rank[rank], 1.0
        for k in range(rank):
            subsets = subsets * (n - k) / (k + 1)
        take_all = subsets <= wanted
        attempts = np.int64(subsets + 0.5) if take_all else DRAWS_PER_DIRECTION * wanted
        for i in range(n):
            order[i] = i
        plan, found = (n, rank, wanted, attempts, take_all, streams[at]), 0
        if 1 < rank <= 3:
            found = _draw_in_few(z[at], kept[at], plan, order, out[flat:])
        if edges is not None and rank > 3:  # without edges this is not even compiled
            found = _draw_in_many(z[at], kept[at], plan, order, edges, out[flat:])
        # Where nearly all subsets are singular, those that are not can all miss the bulk's spread.
        if found == 0 or (found < wanted and not take_all):
            for k in range(rank):
                out[flat + found, kept[at, k]] = 1.0
                found += 1

        for row in range(flat):
            factor = 1 / np.sqrt(_dot(out, row, row, channels))
            for k in range(channels):
                out[row, k] *= factor
        counts[at] = flat + found
