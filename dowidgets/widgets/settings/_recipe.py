"""How the analysis on show comes from the one that was opened."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..._text import listed
from ...analysis._analyze import analyze
from ...analysis._record import remaining
from ...analysis._result import Analysis
from ...compute._options import Options
from ...data._dataset import Dataset
from ...data._origin import Removed
from ...io._load import load
from ...prepare._record import PREPROCESSING, SWITCHES, step_of
from ._raw import OnGrid, Raw, options_of

OPTIONS = (*PREPROCESSING, "derivatives", "weights", *(option.name for option in fields(Options)))

_WORDS = {"crop": "cropped", **{name: name for name in SWITCHES}, "msc": "MSC", "snv": "SNV"}
_WORDS |= {"savgol": "Savitzky–Golay", "mask": "masked"}


@dataclass(frozen=True, eq=False)
class Recipe:
    """All indices are those in the data as it was opened.

    `base` is what `options` made of the functions `base_rows`. Re-runs since then have `removed`
    more of them, and kept its preprocessing and mask. `record` has an entry for each not on show.
    """

    raw: Raw
    # The reference that the opened batch had been scored against, if any.
    outside: Raw | None
    options: Mapping[str, Any]
    base: Analysis
    base_rows: np.ndarray
    removed: tuple[np.ndarray, ...] = ()
    subset: np.ndarray | None = None
    reference: np.ndarray | None = None
    record: Mapping[int, Removed] = field(default_factory=dict)
    # Whether the mask in `options` is narrowed to the foreground.
    narrowed: bool = False

    @classmethod
    def of(cls, opened: Analysis) -> Recipe:
        other = opened.reference
        raw = Raw(opened.data, as_it_is=other is not None)
        outside = None if other is None else Raw(other.data, as_it_is=True)
        options = options_of(other or opened, outside or raw)
        return cls(raw, outside, options, opened, np.arange(len(opened)))

    @cached_property
    def rows(self) -> np.ndarray:
        """The functions on show, ascending."""
        rows = np.arange(len(self.raw.given)) if self.subset is None else self.subset
        gone = (*self.removed, *(() if self.reference is None else (self.reference,)))
        return np.setdiff1d(rows, np.concatenate(gone)) if gone else rows

    @property
    def fixed(self) -> Mapping[str, Any]:
        return (self.outside or self.raw).fixed

    @property
    def settings(self) -> dict[str, Any]:
        """Every option, with the preprocessing that is fixed."""
        given = {name: value for name, value in self.options.items() if value is not None}
        every = dict.fromkeys(OPTIONS) | dict.fromkeys(SWITCHES, False) | {**self.fixed, **given}
        return {k: v.values if isinstance(v, OnGrid) else v for k, v in every.items()}

    def description(self, shown: Analysis, rule: str) -> str:
        """The settings in a few words."""
        now = self.settings
        steps = [
            words
            for name, words in _WORDS.items()
            if now[name] is not None and now[name] is not False
        ]
        steps += ["foreground"] * self.narrowed
        subset = () if self.subset is None else (f"chosen from {len(self.raw.given):,}",)
        ruled = ("flags by the checks",) if rule == "checks" else ()
        return " · ".join(
            filter(None, (", ".join(steps), shown.method_description, *ruled, *subset))
        )

    def without(
        self, gone: list[int], source: Analysis, shown: Analysis
    ) -> tuple[Analysis, Recipe]:
        """`gone` are indices in `source`, and `shown` is that with the ranges and the review."""
        rest, left = source._without(gone, shown), self.rows[gone]
        entries = dict(zip(left.tolist(), rest.removed[-len(gone) :], strict=True))
        return rest, replace(self, removed=(*self.removed, left), record={**self.record, **entries})

    def changed(self, changes: Mapping[str, Any], shown: Analysis) -> Recipe:
        """With other options, `subset` or `reference`, and yet to be `made`."""
        options, who = dict(self.options), {}
        for name, value in changes.items():
            if name in ("subset", "reference"):
                who[name] = None if value is None else np.unique(self.rows[value])
            elif name not in OPTIONS:
                known = listed((*OPTIONS, "rule", "subset", "reference"), 30)
                raise TypeError(f"{name}= cannot be changed here. The options are {known}.")
            elif name in self.fixed and (name != "mask" or value is None):
                self._require_as_fixed(name, value)
            elif name in ("weights", "mask") and isinstance(value, np.ndarray | list | tuple):
                options[name] = OnGrid.of(value, shown.data)
            elif name == "mask" and isinstance(value, str | os.PathLike):
                named = value in ("auto", "foreground")
                options[name] = value if named else Path(value).expanduser().absolute()
            else:
                options[name] = value
        if "savgol" in changes and changes["savgol"] is None:
            options |= {"savgol_order": None, "savgol_derivative": None}
        narrowed = self.narrowed and "mask" not in changes
        recipe = replace(self, options=options, narrowed=narrowed, **who)  # type: ignore[arg-type]
        if not len(recipe.rows):
            raise ValueError("That leaves no function to judge. Select fewer as the reference.")
        return recipe

    def adding(self, step: Mapping[str, Any], shown: Analysis) -> Recipe:
        """Like `changed`, but the foreground narrows a mask that is there."""
        if "mask" in step and self.options["mask"] is not None:
            return replace(self, narrowed=True)
        return self.changed(step, shown)

    def made(self, earlier: Recipe, shown: Analysis) -> tuple[Analysis, Recipe]:
        """Analyse from the raw data. Those that leave go on record as `shown` has them."""
        record, stay = dict(self.record), np.isin(earlier.rows, self.rows)
        if not stay.all():
            leaving = earlier.rows[~stay].tolist()
            entries = remaining(shown, np.flatnonzero(stay)).origin.removed[-len(leaving) :]
            record |= dict(zip(leaving, entries, strict=True))
        given = self.base._findings.field.resources
        resources: dict[str, Any] = {"memory": given.budget, "progress": given.progress}
        raw = self.raw.data(**resources)
        data = self._on_show(raw, record)
        if self.reference is not None:
            sample = raw.take(self.reference)
        else:
            sample = data if self.outside is None else self.outside.data(**resources)
        result = self._analysed(sample, resources, n_jobs=given.n_jobs, client=given.client)
        options = {**self.options, **step_of({**self.options, "mask": None}), **result.options}
        if sample is not data:
            result = result.score(data, **resources)
        return result, replace(
            self, options=options, base=result, base_rows=self.rows, record=record
        )

    def _analysed(self, sample: Dataset, resources: dict[str, Any], **more: Any) -> Analysis:
        rest = dict(self.options)
        step = {name: rest.pop(name) for name in PREPROCESSING if name in rest}
        if not (isinstance(step["mask"], str) and step["mask"] == "foreground"):
            rest["mask"] = step.pop("mask")
            step |= {"mask": "foreground"} if self.narrowed else {}
        data = load(sample, **step, **resources)
        rest = {k: v.on(data, k) if isinstance(v, OnGrid) else v for k, v in rest.items()}
        result = analyze(data, **rest, **resources, **more)
        if len(result) != len(sample):
            raise ValueError(
                "The mask is also among the data. Reject it and re-run without it, then try again."
            )
        return result

    def _on_show(self, raw: Dataset, record: Mapping[int, Removed]) -> Dataset:
        """The others are on record: each re-run as a round, and those set aside as one more."""
        rows, entries = np.arange(len(raw)), list(raw.origin.removed)
        if len(self.rows) == len(rows):
            return raw
        number = max((entry.round for entry in entries), default=0)
        aside = np.setdiff1d(rows, np.concatenate([self.rows, *self.removed]))
        for later, gone in enumerate((*self.removed, aside), number + 1):
            places = np.searchsorted(rows, gone)
            entries += [
                record[index]._replace(round=later, place=place, among=len(rows))
                for index, place in zip(gone.tolist(), places.tolist(), strict=True)
            ]
            rows = np.delete(rows, places)
        return raw.take(rows).replace(origin=replace(raw.origin, removed=tuple(entries)))

    def _require_as_fixed(self, name: str, value: Any) -> None:
        if not np.array_equal(value, self.fixed[name]):
            raise ValueError(
                f"{name}={self.fixed[name]!r} was applied before this data was opened, and the "
                "values from before it are not here. Explore the original files or array instead."
            )
