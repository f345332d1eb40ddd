"""The entry point for functions on a grid."""

from __future__ import annotations

import os
from typing import Any

from numpy.typing import ArrayLike

from .._atomic import require_apart
from .._workers import thread_count
from ..compute._options import Options, require_choice
from ..data._memory import memory_budget
from ..engine._dask import choose_client
from ..engine._findings import run
from ..engine._resources import Resources
from ..engine._zarr_store import checked_store_path
from ._inputs import (
    as_dataset,
    checked_mask,
    checked_weights,
    require_several_volumes,
    with_mask_on_record,
    without_mask_file,
)
from ._result import Analysis


def analyze(
    data: Any,
    *,
    measure: str = "do",
    method: str = "auto",
    channel_axis: int | str | None = "auto",
    derivatives: bool | str = False,
    weights: ArrayLike | None = None,
    mask: Any = None,
    n_directions: int | None = None,
    seed: int = 0,
    max_ratio: float | None = 3,
    min_scale: Any = "auto",
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    kind: str | None = None,
    memory: float | str | None = None,
    client: Any = None,
    store: str | os.PathLike[str] | None = None,
    **load_options: Any,
) -> Analysis:
    """Find the outliers among curves, images, volumes or video frames.

    At each gridpoint every function gets a DO. Their weighted mean is fDO, their weighted standard
    deviation over 1 + fDO is vDO, and CFO = √((fDO / med fDO)² + (vDO / med vDO)²) sets the flags.

    Parameters
    ----------
    data
        An array (n, *grid) or (n, *grid, d) on a grid of 1 to 3 dimensions, or whatever `load`
        accepts. NaN is missing.
    measure
        "do", "sdo" or "ao".
    method
        How channels combine: "projection", "componentwise", or "auto", which is projection for
        curves and plain samples and componentwise for the rest.
    channel_axis, kind
        How the axes are read; see `Dataset`.
    derivatives
        True adds the derivative along each grid axis as further channels, "time" the change from
        one function to the next, "both" both.
    weights
        The importance of each gridpoint, 0 or more.
    mask
        True at the gridpoints to use: an array, a file, "auto" for those where at least half of
        the functions are not zero, or "foreground" for the object in scans whose air is not zero.
        Derivatives turn one-sided at its edge.
    n_directions, seed
        Projection draws this many directions per gridpoint, by default 250 per channel.
    max_ratio
        Each half scale of DO stays within this factor of the pooled scale; None for no limit.
    min_scale
        A floor under the scales: one number, one per channel, or "auto" for half the data's
        resolution or 3% of the typical scale, whichever is larger.
    n_jobs
        Threads, by default one per core. Results do not depend on it.
    progress
        True, False, or "auto" for a bar once the work has taken a second.
    memory
        A budget in bytes or as text such as "4GB"; by default a quarter of the machine's memory.
    client
        A `dask.distributed.Client` whose workers read and compute the blocks.
    store
        The path of a zarr store to hold local DO, instead of memory.
    **load_options
        Passed on to `load`, such as `gain`, `align`, `detrend`, `baseline`, `msc` and `crop`.

    >>> from dowidgets import datasets
    >>> result = analyze(datasets.glass(), derivatives=True)
    >>> result.labels[result.fdo.argmax()]
    '30'
    """
    # Options are checked before the data is read, which may take minutes.
    require_choice("method", method, ("auto", "projection", "componentwise"))
    require_choice("derivatives", derivatives, (False, True, "time", "both"))
    require_choice("progress", progress, (False, True, "auto"))
    settings: dict[str, Any] = {"n_directions": n_directions, "seed": seed, "max_ratio": max_ratio}
    settings |= {"measure": measure, "min_scale": min_scale}
    Options(**settings)
    thread_count(n_jobs)
    budget = memory_budget(memory)
    target = None if store is None else checked_store_path(store)

    reading = load_options | {"memory": memory, "progress": progress}
    if isinstance(mask, str) and mask == "foreground":
        reading["mask"], mask = mask, None
    dataset = as_dataset(data, kind=kind, channel_axis=channel_axis, **reading)
    require_several_volumes(dataset)
    if method == "auto":
        method = "projection" if len(dataset.grid) <= 1 else "componentwise"
    resources = Resources(budget, n_jobs, progress, choose_client(client, dataset.values))
    weighting = checked_weights(weights, dataset.grid)
    inside = checked_mask(mask, dataset, resources)
    dataset = without_mask_file(dataset, mask, inside)
    dataset = dataset if mask is None else with_mask_on_record(dataset, mask)
    if target is not None:
        require_apart([target], dataset.origin.paths)
    options = Options(method=method, **settings)
    added = derivatives if isinstance(derivatives, str) else bool(derivatives)
    return Analysis(run(dataset, options, added, weighting, inside, resources, target))
