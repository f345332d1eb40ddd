"""The floor under the scales of data whose ties preprocessing has broken."""

from __future__ import annotations

import numpy as np

from ..data._dataset import Dataset
from ..data._lazy_arrays import read
from ._blockwise import finite_median, spread_rows
from ._record import Step, was_applied

_SAMPLED_FUNCTIONS, _SAMPLED_POINTS = 24, 4096
_SHARE_OF_RANGE = 0.05


def scattered_sample(data: Dataset) -> np.ndarray:
    """(functions, gridpoints, channels), a fixed choice of each."""
    size = int(np.prod(data.grid))
    points = np.random.default_rng(0).choice(size, min(size, _SAMPLED_POINTS), replace=False)
    rows = spread_rows(len(data), _SAMPLED_FUNCTIONS)
    parts = [read(data.values, (slice(r, r + 1),)).reshape(size, -1)[points] for r in rows]
    return np.array(parts, float)


def floors_after(raw: Dataset, data: Dataset, step: Step) -> dict[str, np.ndarray]:
    """The template "floors", one per channel, if `min_scale="auto"` would now come out too low."""
    floors = np.zeros(len(data.channels or ("",)))
    if not step.keys() & {"snv", "savgol"} and step.keys() & {"align", "gain", "detrend"}:
        gaps = np.diff(np.sort(scattered_sample(raw), axis=0), axis=0)
        steps = np.where(gaps > 0, gaps, np.inf).min(axis=(0, 1), initial=np.inf)
        floors = np.maximum(np.nan_to_num(steps / 2, posinf=0), raw.templates.get("floors", 0))
    if "align" in step or was_applied(raw, "align"):
        sample = scattered_sample(data)
        median = finite_median(sample)
        scales = np.nan_to_num(1.4826 * finite_median(np.abs(sample - median)))
        extent = np.nan_to_num(np.fmax.reduce(median) - np.fmin.reduce(median))
        floors = np.maximum(
            floors, np.minimum(_SHARE_OF_RANGE * extent, np.sqrt((scales**2).mean(0)))
        )
    return {"floors": floors} if floors.any() else {}


def raised(floors: np.ndarray, data: Dataset) -> np.ndarray:
    """Automatic floors, derivatives included, at no less than preprocessing asks for."""
    least = data.templates.get("floors")
    return floors if least is None else np.maximum(floors, np.resize(least, len(floors)))
