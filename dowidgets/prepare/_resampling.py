"""Moving a function by a fraction of a gridpoint."""

import math

import numpy as np

from ..compute._jit import kernel


def taps(fraction: float) -> tuple[float, float, float]:
    """Weights of three neighbours whose centre is at `fraction`, from -0.5 to 0.5.

    Their squares sum to a half at any fraction. Linear interpolation would halve the noise of
    some functions and leave that of others, and those would be flagged for it.
    """
    bend = math.sqrt(1 - 3 * fraction**2) / 6
    return 1 / 3 - fraction / 2 - bend, 1 / 3 + 2 * bend, 1 / 3 + fraction / 2 - bend


@kernel
def _blend(before: float, centre: float, after: float, weights: np.ndarray) -> float:
    """A missing neighbour continues the line through the other two."""
    down, up = before - centre, after - centre
    down = down if down == down else -up
    up = up if up == up else -down
    return centre + (weights[0] * down + weights[2] * up) if up == up else centre


@kernel
def _move(lines: np.ndarray, stride: int, steps: int, weights: np.ndarray, out: np.ndarray) -> None:
    """Neighbours in a line are `stride` apart. The last of `weights` is NaN, in their type."""
    length, offset, gap, real = lines.shape[1], steps * stride, weights[3], out.dtype.type
    first, last = max(0, offset), min(length, length + offset)
    low, high = max(first, stride), min(last, length - stride)
    for row in range(len(lines)):
        line, target = lines[row], out[row]
        target[: first - offset] = gap
        target[last - offset :] = gap
        before, after = line[low - stride : high - stride], line[low + stride : high + stride]
        centre, inner = line[low:high], target[low - offset : high - offset]
        for j in range(high - low):
            inner[j] = _blend(real(before[j]), real(centre[j]), real(after[j]), weights)
        for j in range(first, low):
            target[j - offset] = _blend(gap, real(line[j]), real(line[j + stride]), weights)
        for j in range(high, last):
            target[j - offset] = _blend(real(line[j - stride]), real(line[j]), gap, weights)


def moved(function: np.ndarray, shift: np.ndarray, axes: list[int], dtype: np.dtype) -> np.ndarray:
    """The function read at each gridpoint plus `shift`, along these axes; NaN beyond its edge."""
    if function.dtype != np.uint8 or not axes:  # each further type would be compiled anew
        function = function.astype(dtype, copy=False)
    for axis in axes:
        steps, shape = round(float(shift[axis])), function.shape
        weights = np.array([*taps(shift[axis] - steps), np.nan], dtype)
        lines = np.ascontiguousarray(function).reshape(math.prod(shape[:axis]), -1).view()
        lines.flags.writeable = False
        out = np.empty(lines.shape, dtype)
        _move(lines, math.prod(shape[axis + 1 :]), steps, weights, out)
        function = out.reshape(shape)
    return function
