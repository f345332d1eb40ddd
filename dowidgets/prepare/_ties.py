"""The floor under the scales of data whose ties preprocessing has broken."""

from __future__ import annotations

import numpy as np

from ..data._dataset import Dataset
from ..data._lazy_arrays import read
from ._blockwise import finite_median, spread_rows
from ._record import Step

_SAMPLED_FUNCTIONS, _SAMPLED_POINTS = 24, 4096
_SHARE_OF_RANGE, _SHARE_TIED = 0.05, 0.1


def scattered_sample(data: Dataset) -> np.ndarray:
    """(functions, gridpoints, channels), a fixed choice of each."""
    size = int(np.prod(data.grid))
    points = np.random.default_rng(0).choice(size, min(size, _SAMPLED_POINTS), replace=False)
    rows = spread_rows(len(data), _SAMPLED_FUNCTIONS)
    parts = [read(data.values, (slice(r, r + 1),)).reshape(size, -1)[points] for r in rows]
    return np.array(parts, float)


def floors_after(raw: Dataset, data: Dataset, step: Step) -> dict[str, np.ndarray]:
    """The template "floors", one per channel, if `min_scale="auto"` would now come out too low.

    Half the resolution of the raw values still holds. And beside a flat background, what is left
    of aligned edges would count without bound, so the floor rises towards a share of the range.
    """
    if step.keys() & {"snv", "savgol"}:
        return {}
    if not step.keys() & {"align", "gain", "detrend"}:
        return {name: array for name, array in raw.templates.items() if name == "floors"}
    gaps = np.diff(np.sort(scattered_sample(raw), axis=0), axis=0)
    resolution = np.where(gaps > 0, gaps, np.inf).min(axis=(0, 1), initial=np.inf)
    floors = np.maximum(np.nan_to_num(resolution / 2, posinf=0), raw.templates.get("floors", 0))
    if "align" in step and len(data.grid) > 1:
        sample = scattered_sample(data)
        median = finite_median(sample)
        deviations = finite_median(np.abs(sample - median))
        extent = np.nan_to_num(np.fmax.reduce(median, None) - np.fmin.reduce(median, None))
        if np.mean(deviations <= np.maximum(2 * floors, 1e-5 * extent)) > _SHARE_TIED:
            usual = 1.4826 * np.sqrt(np.mean(np.nan_to_num(deviations) ** 2, axis=0))
            floors = np.maximum(floors, np.minimum(_SHARE_OF_RANGE * extent, usual))
    return {"floors": floors} if floors.any() else {}


def raised(floors: np.ndarray, data: Dataset) -> np.ndarray:
    """Automatic floors, derivatives included, at no less than preprocessing asks for."""
    least = data.templates.get("floors")
    return floors if least is None else np.maximum(floors, np.resize(least, len(floors)))
