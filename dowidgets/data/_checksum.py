"""A checksum of values that adds up over boxes, so that it comes free with any pass over them.

It tells whether data is still what was analysed. Saved files hold it: see docs/saving.md.
"""

from collections.abc import Sequence

import numpy as np

from ._boxes import Box, flat_indices, whole

MODULUS = 1 << 64


def checksum(part: np.ndarray, box: Box, shape: Sequence[int]) -> int:
    """The share of a box in the checksum of an array. Trailing axes may be left out of `box`."""
    rows, *sides = (*box, *whole(shape)[len(box) :])
    if part.dtype.itemsize > 8:  # a long double is padded with arbitrary bytes
        part = part.astype(np.float64)
    bits = part.view(np.dtype(f"u{part.dtype.itemsize}").newbyteorder(part.dtype.byteorder))
    # `sum` is several times slower on short rows.
    narrow = bits.itemsize == 1 and bits[:1].size < 1 << 24  # quicker, and cannot overflow
    sums = np.einsum(bits, list(range(bits.ndim)), [0], dtype=np.uint32 if narrow else np.uint64)
    total = _weighted(sums, np.arange(rows.start, rows.stop))
    if rows.start == 0:  # sums alone would not notice a grid that was turned round
        total += _weighted(bits[0].ravel(), flat_indices(tuple(sides), shape[1:]))
    return total % MODULUS


def _weighted(numbers: np.ndarray, places: np.ndarray) -> int:
    return int((numbers * (2 * places + 1).astype(np.uint64)).sum())
