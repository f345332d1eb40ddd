"""How preprocessing is written in a Dataset: its steps, and the templates of each."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data._dataset import Dataset

Step = Mapping[str, Any]

SWITCHES = ("baseline", "align", "gain", "msc", "snv", "detrend")
PREPROCESSING = ("crop", *SWITCHES, "savgol", "savgol_order", "savgol_derivative", "mask")


def step_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """Checked options of `load` as they are recorded: plain values, with defaults filled in."""
    step: dict[str, Any] = {}
    if options.get("crop") is not None:
        step["crop"] = sorted(map(float, options["crop"]))
    step |= {name: True for name in SWITCHES if options.get(name)}
    if options.get("savgol") is not None:
        order, derivative = options.get("savgol_order"), options.get("savgol_derivative")
        derivative = 1 if derivative is None else int(derivative)
        order = max(2, derivative) if order is None else int(order)
        step |= {"savgol": int(options["savgol"]), "savgol_order": order}
        step["savgol_derivative"] = derivative
    return step | ({"mask": "foreground"} if options.get("mask") else {})


def templates_of(data: Dataset, place: int, option: str) -> dict[str, np.ndarray] | None:
    """Those of one option in one step; None if it has none."""
    start = f"{place}/{option}/"
    found = {k.removeprefix(start): v for k, v in data.templates.items() if k.startswith(start)}
    return found or None


def was_applied(data: Dataset, option: str) -> bool:
    if option == "mask":
        return "mask" in data.templates
    return any(option in step for step in data.preprocessing)


def before_crop(data: Dataset) -> Dataset:
    """A stand-in with the axis and the shape that the data had when it was read."""
    axis = next((v for k, v in data.templates.items() if k.endswith("/crop/axis")), None)
    if axis is None:
        return data
    shape = (len(data), len(axis), *data.values.shape[2:])
    return data.replace(values=np.broadcast_to(0.0, shape), axis=axis)


def shares_templates(data: Dataset, reference: Dataset) -> bool:
    """Whether none of its own went into the values. A crop's axis, mask and floors do not."""
    return all(
        name in reference.templates
        and np.array_equal(own, reference.templates[name], equal_nan=True)
        for name, own in data.templates.items()
        if "/" in name and "/crop/" not in name
    )
