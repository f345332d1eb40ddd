"""Choosing where on the grid the automatic floor is measured."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..compute._constants import GOLDEN_RATIO
from ..compute._options import Options
from ..compute.scales._guards import automatic_floors
from ..data._boxes import Box, extent, tile_at, tile_shape, tiles, whole
from ..data._lazy_arrays import chunk_shape, is_stored
from ._blocks import Survey, step_points
from ._channels import Source
from ._resources import Resources

# Up to these sizes every gridpoint is consulted; beyond both, a fixed scatter of short runs.
_ALL_UP_TO_GRIDPOINTS = 4096
_ALL_UP_TO_VALUES = 1 << 22
_RUNS, _RUN_LENGTH, _RUNS_TOGETHER = 64, 32, 8
_COMPONENTWISE = Options(method="componentwise")


def find_floors(source: Source, options: Options, resources: Resources) -> np.ndarray:
    given = options.given_floors(source.channels)
    if given is not None:
        return given
    size = math.prod(source.grid)
    if size > _ALL_UP_TO_GRIDPOINTS and size * len(source) * source.channels > _ALL_UP_TO_VALUES:
        floors = _measure(_scattered(source, resources), resources)
        if floors.any():  # else the runs all fell on blank background
            return floors
    return _measure(_everywhere(source, resources), resources)


def _measure(surveys: list[Survey], resources: Resources) -> np.ndarray:
    def gathered(gaps_only: bool) -> np.ndarray:
        tasks = [replace(survey, gaps_only=gaps_only) for survey in surveys]
        with resources.running(tasks, len(tasks), "Measuring scales") as results:
            return np.concatenate(list(results), axis=1)

    return automatic_floors(gathered(False), len(surveys[0].sample), lambda: gathered(True)[0])


def _everywhere(source: Source, resources: Resources) -> list[Survey]:
    grid, points = whole(source.grid), step_points(source, _COMPONENTWISE)
    blocks = tiles(grid, resources.block_shape(source, _COMPONENTWISE, grid))
    return [Survey(list(tiles(box, tile_shape(extent(box), points))), source) for box in blocks]


def _scattered(source: Source, resources: Resources) -> list[Survey]:
    grid, eligible = source.grid, source.mask
    if source.spared is not None:
        eligible = ~source.spared if eligible is None else eligible & ~source.spared
    # One run from each stratum, at an offset that cannot fall into step with the rows.
    shares = (np.arange(_RUNS) + np.arange(1, _RUNS + 1) * GOLDEN_RATIO % 1) / _RUNS
    if eligible is None:
        picks = (shares * math.prod(grid)).astype(int)
    else:
        places = np.flatnonzero(eligible)
        picks = places[(shares * len(places)).astype(int)]

    # Runs in one chunk are read together, so that it is decoded once.
    run = cell = tile_shape(grid, _RUN_LENGTH)
    if (chunk := chunk_shape(source.values)) and resources.holds_chunks(source):
        cell = chunk[1 : 1 + len(grid)]
    groups: dict[tuple[int, ...], list[Box]] = defaultdict(list)
    for point in zip(*np.unravel_index(picks, grid), strict=True):
        box = tile_at(point, run, grid)
        group = groups[tuple(side.start // size for side, size in zip(box, cell, strict=True))]
        if box not in group:
            group.append(box)
    together = list(groups.values())
    if not (is_stored(source.values) or resources.on_cluster):  # nothing between them is read
        runs = [box for boxes in together for box in boxes]
        together = [runs[at : at + _RUNS_TOGETHER] for at in range(0, len(runs), _RUNS_TOGETHER)]
    return [Survey(boxes, source) for boxes in together]
