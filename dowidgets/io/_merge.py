"""Several files, sheets or blocks as one Dataset, on one axis."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._text import counted, listed
from ..data._dataset import Dataset
from ._errors import OptionError
from ._options import Options
from .tables._cells import CODE, spelled

_LEAST_OVERLAP = 0.9
_MOST_STEP_RATIO = 1.25
_SAME_POSITION = 1e-6  # Of a step.
# Python would read 1_2 and 1E3 as numbers.
_LIKE_A_LOT = re.compile(r"_|^\d+E\d+$")


def typed(cells: Sequence[Any]) -> np.ndarray:
    """Metadata as numbers if every entry is one, otherwise as text. None is missing."""
    try:
        if any(CODE.fullmatch(text) or _LIKE_A_LOT.search(text) for text in map(str, cells)):
            raise ValueError
        return np.array(
            [np.nan if cell in (None, "") else float(str(cell).replace(",", ".")) for cell in cells]
        )
    except ValueError:
        written = (spelled(c) if isinstance(c, float) else "" if c is None else c for c in cells)
        return np.array(list(map(str, written)), dtype=object)


def stack(parts: Sequence[Dataset], values: Sequence[np.ndarray], **changes: Any) -> Dataset:
    """The parts one after the other, with the notes that they have."""
    names = dict.fromkeys(name for part in parts for name in part.metadata)
    metadata = {}
    for name in names:
        columns = [part.metadata.get(name, np.full(len(part), None)) for part in parts]
        alike = len({column.dtype for column in columns}) == 1
        cells = [cell for column in columns for cell in column]
        metadata[name] = np.concatenate(columns) if alike else typed(cells)
    notes = [note for part in parts for note in part.notes] + changes.pop("notes", [])
    return parts[0].replace(
        values=np.concatenate(values),
        labels=[label for part in parts for label in part.labels],
        metadata=metadata,
        notes=list(dict.fromkeys(notes)),
        times=None,
        **changes,
    )


def merge_curves(parts: Sequence[Dataset], names: Sequence[str], options: Options) -> Dataset:
    """Curves on the axis that most of them have, interpolated where theirs differs slightly."""
    interpolate = options["interpolate"]
    keys = [
        (part.values.shape[1:], b"" if part.axis is None else part.axis.tobytes()) for part in parts
    ]
    usual = keys.index(Counter(keys).most_common(1)[0][0])
    model = parts[usual]
    differing = []
    for part, name in zip(parts, names, strict=True):
        without_axis = part.axis is None or model.axis is None
        if part.values.shape[2:] != model.values.shape[2:] or (
            without_axis and (part.grid != model.grid or part.axis is not model.axis)
        ):
            raise ValueError(
                f"{name} has {_described(part)}, but {names[usual]} has {_described(model)}. "
                "Leave one of them out."
            )
        if not without_axis and not _same_axis(part.axis, model.axis):
            _require_near(part, name, model, names[usual], interpolate)
            differing.append(name)
    notes = _unit_notes(parts, names)
    described: dict[str, Any] = {"notes": notes}
    for title in ("axis_name", "value_name"):
        # A bare export states neither, and the odd file may state another.
        stated = Counter(getattr(part, title) for part in (model, *parts) if getattr(part, title))
        stated[getattr(model, title)] -= 1
        described[title] = max(stated, key=stated.__getitem__)
    if not differing or model.axis is None:
        return stack(parts, [part.values for part in parts], axis=model.axis, **described)
    axes = [part.axis for part in parts if part.axis is not None]
    low, high = max(axis.min() for axis in axes), min(axis.max() for axis in axes)
    slack = _SAME_POSITION * np.ptp(model.axis) / len(model.axis)
    common = model.axis[(model.axis >= low - slack) & (model.axis <= high + slack)]
    if len(common) < 2:
        raise ValueError(f"The axes of {listed(differing, 3)} share no range. Leave those out.")
    notes.append(
        f"The axis differs in {listed(differing, 3)}. All were brought onto the axis of "
        f"{names[usual]} by linear interpolation, on the common range {common[0]:g} to "
        f"{common[-1]:g}: {len(common):,} of its {len(model.axis):,} points (interpolate=)."
    )
    values = [_resampled(part.values, axis, common) for part, axis in zip(parts, axes, strict=True)]
    return stack(parts, values, axis=common, **described)


def _described(part: Dataset) -> str:
    points = counted(part.grid[0], "point") + (
        "" if part.channels is None else f" in {counted(len(part.channels), 'channel')}"
    )
    if part.axis is None:
        return f"{points} and no axis"
    return f"{points} from {part.axis[0]:g} to {part.axis[-1]:g}"


def _same_axis(axis: Any, model: Any) -> bool:
    tolerance = _SAME_POSITION * np.ptp(model) / len(model)
    return len(axis) == len(model) and bool(np.abs(axis - model).max() <= tolerance)


def _require_near(
    part: Dataset, name: str, model: Dataset, model_name: str, interpolate: bool | None
) -> None:
    axis, usual = np.asarray(part.axis), np.asarray(model.axis)
    overlap = min(axis.max(), usual.max()) - max(axis.min(), usual.min())
    steps = sorted(np.ptp(positions) / len(positions) for positions in (axis, usual))
    slight = overlap >= _LEAST_OVERLAP * max(np.ptp(axis), np.ptp(usual))
    slight = slight and steps[1] <= _MOST_STEP_RATIO * steps[0]
    if overlap > 0 and (slight if interpolate is None else interpolate):
        return
    remedy = ", or pass interpolate=True to use the range they share" if overlap > 0 else ""
    raise OptionError(
        f"The axis of {name} ({_described(part)}) differs from that of {model_name} "
        f"({_described(model)}). Leave it out{remedy}.",
        **({"interpolate": [True]} if remedy else {}),
    )


def _resampled(values: Any, axis: np.ndarray, common: np.ndarray) -> np.ndarray:
    order = np.argsort(axis, kind="stable")
    ordered = np.asarray(values, dtype=float)[:, order]
    return np.apply_along_axis(lambda curve: np.interp(common, axis[order], curve), 1, ordered)


def _unit_notes(parts: Sequence[Dataset], names: Sequence[str]) -> list[str]:
    """Absorbance among transmittances makes outliers of the wrong kind."""
    stated = Counter(part.value_name.casefold() for part in parts if part.value_name)
    if len(stated) < 2 or len(stated) == len(parts) > 2:
        return []
    usual = stated.most_common(1)[0][0]
    odd = [
        f"{name} ({part.value_name})"
        for part, name in zip(parts, names, strict=True)
        if part.value_name.casefold() not in ("", usual)
    ]
    return [f"The values are not {usual} in {listed(odd, 3)}: check that the units agree."]


def distinct(names: Sequence[str]) -> list[str]:
    """Repeated names get a count: 'a', 'a (2)'."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            name = f"{name} ({seen[name]})"
        result.append(name)
    return result
