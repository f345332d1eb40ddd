"""How preprocessing is written in a Dataset: its steps, and the templates of each."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._text import CAUTION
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
        if _shapes_values(name)
    )


def _shapes_values(name: str) -> bool:
    return "/" in name and "/crop/" not in name


def steps_text(steps: Sequence[Step]) -> str:
    named = (f"{name}={value}" for step in steps for name, value in step.items())
    return ", ".join(named) or "no option"


def require_same_steps(parts: Sequence[Dataset], names: Sequence[str]) -> None:
    """Joined functions have one record, by which a new batch is treated."""
    for part, name in zip(parts, names, strict=True):
        if part.preprocessing != parts[0].preprocessing:
            raise ValueError(
                f"The preprocessing of {name} ({steps_text(part.preprocessing)}) differs from that "
                f"of {names[0]} ({steps_text(parts[0].preprocessing)}). Join them raw, and give "
                "the options to that call. If they are comparable as they are, join each "
                "one's .replace(preprocessing=(), templates=None)."
            )


def with_joint_templates(joined: Dataset, parts: Sequence[Dataset]) -> Dataset:
    """Only those that hold for all the parts: the highest floors, and what all masks keep."""
    if not any(part.templates for part in parts):
        return joined
    first, notes = parts[0], list(joined.notes)
    own = [{k: v for k, v in part.templates.items() if "/" in k} for part in parts]
    templates = own[0]
    alike = all(
        other.keys() == templates.keys()
        and all(np.array_equal(v, templates[k], equal_nan=True) for k, v in other.items())
        for other in own[1:]
    )
    if not alike or (templates and not _same_grid(first, joined)):
        # Without a trace of them, these values would pass for treated by any reference.
        used = [v for one in own for k, v in one.items() if _shapes_values(k)]
        sums = [zlib.crc32(np.asarray(array).tobytes()) for array in used]
        templates = {"joined/checksums": np.array(sums)} if sums else {}
        notes.append(
            f"{CAUTION} each part was preprocessed on its own, so they may differ by that, and "
            "raw functions cannot be scored against them. Join them raw to treat all alike."
        )
    if floors := [part.templates["floors"] for part in parts if "floors" in part.templates]:
        templates["floors"] = np.max(floors, axis=0)
    if masks := [_mask_on(joined, part) for part in parts if "mask" in part.templates]:
        templates["mask"] = mask = np.all(masks, axis=0)
        if len(masks) < len(parts) or not np.array_equal(mask, np.any(masks, axis=0)):
            notes.append(
                f"The parts differ in their foreground. Kept the {mask.sum():,} gridpoints that "
                "none of them leaves out."
            )
    return joined.replace(templates=templates, notes=notes)


def _same_grid(part: Dataset, joined: Dataset) -> bool:
    if part.axis is None or joined.axis is None or part.grid != joined.grid:
        return part.grid == joined.grid
    return np.array_equal(part.axis, joined.axis)


def _mask_on(joined: Dataset, part: Dataset) -> np.ndarray:
    """Curves may have been interpolated onto another axis."""
    mask = np.asarray(part.templates["mask"])
    if part.axis is None or joined.axis is None or _same_grid(part, joined):
        return mask
    order = np.argsort(part.axis)
    return np.interp(joined.axis, part.axis[order], mask[order]) >= 0.5
