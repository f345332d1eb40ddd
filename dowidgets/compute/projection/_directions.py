"""The directions of projection pursuit: normals of hyperplanes through random data points.

Points are held as z, a row per channel, centred on one of them and in units of a robust scale.
"""

import numpy as np

from .._jit import kernel, summing_kernel
from .._random import draw_below, start_stream

_DRAWS_PER_DIRECTION = 20
_SINGULAR = 1e-10


@kernel
def standardise(
    sample: np.ndarray, median: np.ndarray, unit: np.ndarray, origin: np.ndarray, z: np.ndarray
) -> int:
    """Fill z with the observed rows of sample (n, d), and return how many there are.

    The origin is the most central point: unlike the median, it lies in any subspace they span.
    """
    n, channels = sample.shape
    nearest, least = 0, np.inf
    for i in range(n):
        distance = 0.0
        for k in range(channels):
            distance += abs(sample[i, k] - median[k]) / unit[k]
        if distance < least:
            nearest, least = i, distance
    count = 0
    for k in range(channels):
        origin[k], count, factor = sample[nearest, k], 0, 1 / unit[k]
        for i in range(n):
            if sample[i, k] == sample[i, k]:
                z[k, count] = (sample[i, k] - origin[k]) * factor
                count += 1
    return count


@kernel
def rounding_noise(origin: float, unit: float) -> float:
    """How far rounding alone may have moved a coordinate of z."""
    return min(1e-11 + 1e-15 * abs(origin) / unit, 1e-4)


@summing_kernel
def _dot(a: np.ndarray, i: int, j: int, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[i, k] * a[j, k]
    return total


@kernel
def _independent_channels(
    z: np.ndarray, n: int, origin: np.ndarray, unit: np.ndarray, kept: np.ndarray, flat: np.ndarray
) -> int:
    """List in `kept` channels that span the data, in `flat` the directions with no spread."""
    channels = z.shape[0]
    # Gram-Schmidt on the channels. The columns past n follow which combination each row has become.
    work = np.empty((channels, n + channels))
    for i in range(n):
        size = 1.0
        for k in range(channels):
            size = max(size, abs(z[k, i]))
        for k in range(channels):
            work[k, i] = z[k, i] / size  # else one far outlier would make the rest look flat
    rank = 0
    for k in range(channels):
        for j in range(channels):
            work[k, n + j] = j == k
        for earlier in range(rank):
            j = kept[earlier]
            share = _dot(work, k, j, n) / _dot(work, j, j, n)
            for i in range(n + channels):
                work[k, i] -= share * work[j, i]
        noise = 0.0
        for j in range(channels):
            noise += abs(work[k, n + j]) * rounding_noise(origin[j], unit[j])
        if _dot(work, k, k, n) > n * noise**2:
            kept[rank] = k
            rank += 1
        else:
            for j in range(channels):
                flat[k - rank, j] = work[k, n + j]
    return rank


@kernel
def _normal(edges: np.ndarray, rank: int) -> bool:
    """Put a normal to the first rank - 1 rows in the next row; false if they are dependent."""
    last = rank - 1
    if rank == 2:
        edges[1, 0], edges[1, 1] = -edges[0, 1], edges[0, 0]
        return edges[0, 0] != 0 or edges[0, 1] != 0
    if rank == 3:
        a, b, c = edges[0, 0], edges[0, 1], edges[0, 2]
        d, e, f = edges[1, 0], edges[1, 1], edges[1, 2]
        u, v, w = b * f - c * e, c * d - a * f, a * e - b * d
        edges[2, 0], edges[2, 1], edges[2, 2] = u, v, w
        lengths = (a * a + b * b + c * c) * (d * d + e * e + f * f)
        return u * u + v * v + w * w > _SINGULAR**2 * lengths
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
        if not after > _SINGULAR**2 * before:
            return False
        for k in range(rank):
            edges[row, k] /= np.sqrt(after)
    return True


@kernel
def _next_subset(order: np.ndarray, size: int, n: int) -> None:
    """Step the first `size` entries to the next combination of range(n)."""
    moving = size - 1
    while moving > 0 and order[moving] == n - size + moving:
        moving -= 1
    order[moving] += 1
    for k in range(moving + 1, size):
        order[k] = order[k - 1] + 1


@kernel
def draw_directions(
    z: np.ndarray,
    n: int,
    origin: np.ndarray,
    unit: np.ndarray,
    wanted: np.ndarray,
    seed: int,
    gridpoint: int,
    out: np.ndarray,
) -> tuple[int, int]:
    """Fill rows of `out` with unit directions. Returns their number and the rank of the data.

    `wanted[r]` is the number to draw for rank r; `out` needs room for that many plus one per
    channel. Directions in which the data has no spread come too: a new point may stray there.
    """
    channels = z.shape[0]
    kept, order = np.empty(channels, np.int64), np.empty(n, np.int64)
    edges, state = np.empty((channels, channels)), np.empty(1, np.uint64)
    rank = _independent_channels(z, n, origin, unit, kept, out)
    flat = channels - rank
    for row in range(flat, out.shape[0]):
        for k in range(channels):
            out[row, k] = 0.0

    subsets = 1.0
    for k in range(rank):
        subsets = subsets * (n - k) / (k + 1)
    take_all = subsets <= wanted[rank]
    attempts = int(subsets + 0.5) if take_all else _DRAWS_PER_DIRECTION * wanted[rank]
    for i in range(n):
        order[i] = i
    start_stream(state, seed, gridpoint)
    found = 0
    for attempt in range(attempts if rank > 1 else 0):
        if not take_all:
            for k in range(rank):
                other = k + draw_below(state, n - k)
                order[k], order[other] = order[other], order[k]
        elif attempt > 0:
            _next_subset(order, rank, n)
        for k in range(rank):
            for edge in range(rank - 1):
                edges[edge, k] = z[kept[k], order[edge + 1]] - z[kept[k], order[0]]
        if _normal(edges, rank):
            for k in range(rank):
                out[flat + found, kept[k]] = edges[rank - 1, k]
            found += 1
            if found == wanted[rank]:
                break
    # Where nearly all subsets are singular, those that are not can all miss the bulk's spread.
    if found == 0 or (found < wanted[rank] and not take_all):
        for k in range(rank):
            out[flat + found, kept[k]] = 1.0
            found += 1

    for row in range(flat + found):
        factor = 1 / np.sqrt(_dot(out, row, row, channels))
        for k in range(channels):
            out[row, k] *= factor
    return flat + found, rank
