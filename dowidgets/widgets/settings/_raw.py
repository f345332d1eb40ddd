"""The data of an analysis from before its preprocessing, and the options that lead back."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...analysis._result import Analysis
from ...compute.scales._guards import UNUSABLE
from ...data._dataset import Dataset
from ...data._recall import stamps_of
from ...io._load import load
from ...prepare._spectra import positions


class OnGrid(NamedTuple):
    """Weights or a mask, with the axis that they were given for if these are curves."""

    values: np.ndarray
    axis: np.ndarray | None

    @classmethod
    def of(cls, values: Any, data: Dataset) -> OnGrid:
        return cls(np.array(values), positions(data) if len(data.grid) == 1 else None)

    def on(self, data: Dataset, name: str) -> np.ndarray:
        """Cropped as the data is."""
        if self.axis is None or self.values.shape != self.axis.shape:
            return self.values
        kept = np.isin(self.axis, positions(data))
        if np.count_nonzero(kept) != data.grid[0]:
            raise ValueError(
                f"{name}= was given from {self.axis.min():g} to {self.axis.max():g} only. "
                f"Crop within that, or give {name}= anew; None takes it away."
            )
        return self.values[kept]


class Raw:
    """Functions before the preprocessing `step` of the call that read them.

    What is `fixed` was applied earlier, or came in a saved file, and cannot be taken back.
    """

    def __init__(self, data: Dataset, *, as_it_is: bool = False) -> None:
        self.given, recall = data, data._recall
        self.step = {} if recall is None or as_it_is else dict(recall.step)
        steps = data.preprocessing[:-1] if self.step.keys() - {"mask"} else data.preprocessing
        self.fixed = {name: value for step in steps for name, value in step.items()}
        if "mask" in data.templates and "mask" not in self.step:
            self.fixed["mask"] = "foreground"
        self._data: Dataset | None = recall.raw if recall and self.step else data

    def data(self, **resources: Any) -> Dataset:
        if self._data is None:
            self._data = self._read_again(resources)
        origin = self._data.origin
        if "mask" in self.fixed or "mask" not in origin.options:
            return self._data
        options = {name: value for name, value in origin.options.items() if name != "mask"}
        return self._data.replace(origin=replace(origin, options=options))

    def _read_again(self, resources: dict[str, Any]) -> Dataset:
        recall = self.given._recall
        assert recall is not None
        files = recall.source
        if stamps_of(self.given.origin.paths[: len(files.stamps)]) == files.stamps:
            data = load(files.source, **recall.options, **resources)
            if data.labels == self.given.labels:
                return data
        raise ValueError(
            "The files have changed or gone since they were read, so the values from before "
            "preprocessing cannot be had. Save this review, and explore the files again."
        )


def options_of(analysis: Analysis, raw: Raw) -> dict[str, Any]:
    """What `analyze` takes to get from the raw data to this analysis."""
    findings, data = analysis._findings, analysis.data
    weights = findings.weights
    if weights is not None and (weights[(findings.guards & UNUSABLE) == 0] == 1).all():
        weights = None
    arrays = {"weights": None if weights is None else OnGrid.of(weights, data)}
    return {**raw.step, **analysis.options, **arrays, "mask": _mask_of(analysis, raw)}


def _mask_of(analysis: Analysis, raw: Raw) -> Any:
    """By its name where that gives the same again."""
    data, mask = analysis.data, analysis._model.sample.mask
    own, stated = data.templates.get("mask"), data.origin.options.get("mask")
    if mask is None or (own is not None and np.array_equal(own, mask)):
        return raw.step.get("mask")
    if own is None and not data.origin.removed:
        files = [path for path in data.origin.paths if path.name == stated]
        if files or stated == "auto":
            return files[-1] if files else stated
    return OnGrid.of(mask, data)
