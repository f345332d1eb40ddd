"""Preprocessing, recorded with its templates so that a new batch can get the same."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data._dataset import Dataset
from ._alignment import Alignment
from ._blockwise import Passes, working_type
from ._drift import Drift
from ._foreground import with_foreground
from ._gain import Gain
from ._record import Step, templates_of
from ._spectra import Baseline, Crop, Scatter, Smoothing, StandardNormalVariate
from ._stage import Stage, with_columns
from ._ties import floors_after

# In the order in which they are applied.
_STAGES = (Crop, Baseline, Alignment, Gain, Scatter, StandardNormalVariate, Drift, Smoothing)


def preprocess(data: Dataset, step: Step, passes: Passes, like: Dataset | None = None) -> Dataset:
    """Apply one call's options. With `like`, the templates are those of its step at this place."""
    stages = [stage for stage in _STAGES if stage.option in step]
    for option in step:
        spectral = any(stage.for_curves_only for stage in stages if stage.option == option)
        if data.kind == "sample" or (spectral and data.kind != "curves"):
            suits = "spectra" if option not in ("align", "gain", "detrend", "mask") else "functions"
            raise ValueError(
                f"{option}= is for {suits}, but this is {data.description}. Leave it out."
            )
    if stages:
        raw, place = data, len(data.preprocessing)
        own = {name: value for name, value in step.items() if name != "mask"}
        for stage in stages:
            given = None if like is None else templates_of(like, place, stage.option)
            if like is not None and given is None and stage.fit is not Stage.fit:
                raise ValueError(
                    f"The reference has no template for {stage.option}=, so raw functions cannot "
                    "be treated alike. Give the reference's Dataset its templates too."
                )
            data = _applied(stage(data, own, passes), given, place, data is not raw)
        floors: Mapping[str, Any] = {} if like else floors_after(raw, data, own)
        kept = {name: array for name, array in data.templates.items() if name != "floors"}
        data = data.replace(preprocessing=(*raw.preprocessing, own), templates={**kept, **floors})
    return with_foreground(data, passes) if "mask" in step else data


def _applied(stage: Stage, given: dict[str, np.ndarray] | None, place: int, owned: bool) -> Dataset:
    data, passes = stage.data, stage.passes
    templates = stage.fit() if given is None else given
    stage.begin(templates)
    axis, shape = data.axis, tuple(data.values.shape)
    kept = dict(data.templates)
    if isinstance(stage, Crop):
        axis, shape = stage.axis, (shape[0], len(stage.axis), *shape[2:])
        if "mask" in kept:
            kept["mask"] = kept["mask"][stage.kept]
    out = data.values if owned else passes.room(shape, working_type(data))
    return data.replace(
        values=passes.mapped(data, stage.change, stage.option, out),
        axis=axis,
        notes=[*data.notes, *stage.notes()],
        metadata=with_columns(data.metadata, stage.columns()),
        value_name=stage.value_name(),
        templates=kept | {f"{place}/{stage.option}/{k}": v for k, v in templates.items()},
    )
