"""Decoding a stored array once, when its chunks lie across the blocks that the engine reads."""

import math
from dataclasses import replace

from .._workers import announce, checkpoint, in_order, thread_count, watched
from ..data._boxes import Box, point_count, tile_shape, tiles, whole
from ..data._lazy_arrays import chunk_shape, read
from ..data._scratch import allocate, write
from ._channels import Source
from ._resources import Resources


def staged(source: Source, resources: Resources) -> Source:
    """The source, or a scratch copy if every block would decode the same chunks again.

    That happens with a chunk per function, as in a stack of compressed volumes.
    """
    values, chunk = source.values, chunk_shape(source.values)
    if chunk is None or resources.on_cluster or resources.holds_chunks(source):
        return source
    copy = allocate(tuple(values.shape), values.dtype, resources.budget // 4)
    if copy is None:
        announce("There is no room for a scratch copy, so this will be slow. See TMPDIR.")
        return source

    def transfer(box: Box) -> None:
        write(copy, box, read(values, box))
        checkpoint(point_count(box))

    points = max(math.prod(chunk), min(resources.budget // 32, 1 << 25) // values.dtype.itemsize)
    room = resources.budget // (8 * points * values.dtype.itemsize)
    boxes = list(tiles(whole(copy.shape), tile_shape(copy.shape, points, chunk)))
    with watched(copy.size, resources.progress, "Decoding"):
        list(in_order(transfer, boxes, max(1, min(room, thread_count(resources.n_jobs)))))
    return replace(source, values=copy)
