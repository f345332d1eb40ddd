"""The arguments that figures and files have in common."""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._text import listed
from ..analysis._result import Analysis
from ..scene._levels import automatic_cap
from ..scene.images._slices import IMAGE_CAP


def chosen_quantile(result: Analysis, quantile: float | None) -> float:
    """The quantile asked for, or else the one of the analysis's review."""
    if not isinstance(result, Analysis):
        raise TypeError(
            f"Exports take an Analysis, not {type(result).__name__}. "
            "Give dw.analyze(data), or explorer.analysis."
        )
    return result.review.quantile if quantile is None else quantile


def require_kind(result: Analysis, kinds: tuple[str, ...], name: str, instead: str) -> None:
    if result.data.kind not in kinds:
        raise ValueError(f"{name} cannot show {result.data.description}. Use {instead}.")


def chosen_cap(result: Analysis, cap: float | None) -> float:
    if cap is None:
        return automatic_cap(result) if len(result.grid) == 1 else IMAGE_CAP
    if not 0 < cap < np.inf:
        raise ValueError(f"cap must be a positive number, not {cap!r}.")
    return float(cap)


def function_index(result: Analysis, index: Any) -> int:
    """An index, counting from 0, or a label."""
    return _lookup(index, result.labels, "label")


def function_indices(result: Analysis, chosen: Any) -> list[int]:
    """Indices, labels, a boolean mask, or one index or label."""
    if isinstance(chosen, str) or not isinstance(chosen, Iterable):
        chosen = [chosen]
    items = list(chosen)
    if items and isinstance(items[0], bool | np.bool_):
        if len(items) != len(result):
            raise ValueError(f"A mask needs {len(result):,} entries, not {len(items):,}.")
        return np.flatnonzero(items).tolist()
    return list(dict.fromkeys(function_index(result, item) for item in items))


def channel_index(result: Analysis, channel: int | str) -> int:
    return _lookup(channel, result.channels, "channel" if result.grid else "variable")


def metadata_column(result: Analysis, name: str) -> np.ndarray:
    if name not in result.data.metadata:
        known = listed(list(result.data.metadata)) or "none"
        raise ValueError(f"There is no metadata column {name!r}. The columns are: {known}.")
    return result.data.metadata[name]


def _lookup(key: Any, names: tuple[str, ...], noun: str) -> int:
    if isinstance(key, str):
        if key not in names:
            raise ValueError(f"There is no {noun} {key!r}. There are {listed(names)}.")
        return names.index(key)
    index = operator.index(key)
    if not -len(names) <= index < len(names):
        raise IndexError(f"Index {index} is out of range. Give 0 to {len(names) - 1}, or a name.")
    return index % len(names)
