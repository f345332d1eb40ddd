"""What each option of preprocessing has in common."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._text import listed
from ..data._dataset import Dataset
from ._blockwise import Passes

Templates = dict[str, np.ndarray]


class Stage:
    """One option, applied to one Dataset.

    `fit` makes templates from a reference. `change` sees each function once, with the templates
    of the reference, which is other data when a batch is scored.
    """

    option: ClassVar[str]
    for_curves_only: ClassVar[bool] = False

    def __init__(self, data: Dataset, step: Mapping[str, Any], passes: Passes) -> None:
        self.data, self.step, self.passes = data, step, passes
        self.skipped = np.zeros(len(data), bool)

    def fit(self) -> Templates:
        return {}

    def begin(self, templates: Templates) -> None:
        self.templates = templates

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        """New values for functions (rows, *grid, channels)."""
        raise NotImplementedError

    def notes(self) -> list[str]:
        raise NotImplementedError

    def columns(self) -> dict[str, np.ndarray]:
        """What was measured on each function, for the metadata."""
        return {}

    def value_name(self) -> str:
        return self.data.value_name

    def skipped_note(self, start: str) -> list[str]:
        names = [self.data.labels[row] for row in np.flatnonzero(self.skipped)]
        return [f"{start}: {listed(names, 4)}."] if names else []


def with_columns(metadata: Mapping[str, Any], columns: Mapping[str, Any]) -> dict[str, Any]:
    """A column never replaces one of the same name: it gets a prime."""
    merged = dict(metadata)
    for name, column in columns.items():
        while name in merged:
            name += "′"
        merged[name] = column
    return merged


def is_flat(block: np.ndarray) -> np.ndarray:
    """For each function, whether it is constant or all missing."""
    flat = block.reshape(len(block), -1)
    return ~(np.fmax.reduce(flat, axis=1) > np.fmin.reduce(flat, axis=1))
