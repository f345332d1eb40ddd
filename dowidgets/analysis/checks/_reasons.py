"""What is odd about a function, in plain words."""

import re

import numpy as np

from ...data._dataset import Dataset

Gridpoint = tuple[int, ...]
_UNIT = re.compile(
    r"[(\[]([^()\[\]]{1,10})[)\]]\s*$|\s/\s*(\S{1,10})$|(?:^|[\s_,])(nm|[µu]m|cm-1|1/cm|k?eV|ppm)$"
)
_WIDEST_SPIKE, _WIDEST_NARROW, _NARROW_SHARE = 2, 10, 0.04
_LEAST_STEP = 5  # in scales; noise alone makes smaller ones


def place_words(data: Dataset, point: Gridpoint) -> str:
    """'near 1450 nm', 'at row 40, column 62' or 'at voxel 3, 7, 2'."""
    if len(point) == 2:
        return f"at row {point[0]}, column {point[1]}"
    if len(point) == 3:
        return f"at voxel {', '.join(map(str, point))}"
    if data.axis is None:
        return f"near point {point[0]}"
    # Just enough digits to tell neighbouring gridpoints apart.
    step = np.ptp(data.axis) / max(len(data.axis) - 1, 1) or 1
    value = round(float(data.axis[point[0]]), -int(np.floor(np.log10(step) + 1e-9)))
    unit = _UNIT.search(data.axis_name)
    return f"near {value:z.15g} {unit[unit.lastindex or 0] if unit else ''}".rstrip()


def level_words(data: Dataset, sign: float) -> str:
    pair = ("darker", "brighter") if data.kind in ("images", "video") else ("lower", "higher")
    return f"{pair[int(sign > 0)]} throughout"


def roughness_words(sign: float) -> str:
    return f"{'rougher' if sign > 0 else 'flatter'} than the rest"


def kind_words(data: Dataset, kind: str, peak: Gridpoint) -> str:
    """What the outlier map alone can tell."""
    if kind == "shift":
        return "off throughout"
    return f"{'far off' if kind == 'local' else 'widely off, most'} {place_words(data, peak)}"


def pattern_words(data: Dataset, point: Gridpoint) -> str:
    noun = "shape" if len(point) == 1 else "pattern"
    return f"an odd {noun}, most {place_words(data, point)}"


def patch_words(data: Dataset, point: Gridpoint, sign: float, *, sharp: bool) -> str:
    shade = "bright" if sign > 0 else "dark"
    return f"a {shade} {'speck' if sharp else 'patch'} {place_words(data, point)}"


def feature_words(data: Dataset, at: int, unexplained: np.ndarray) -> tuple[str, Gridpoint]:
    """A spike, step, peak or dip, by how far the signed DO around it stays over half its height."""
    sign, height = 1 if unexplained[at] > 0 else -1, abs(unexplained[at])
    low = ~(sign * unexplained > height / 2)
    before, after = (int(np.r_[side, True].argmax()) for side in (low[:at][::-1], low[at + 1 :]))
    first, last = at - before, at + after
    width, inside = last - first + 1, first > 0 and last < len(low) - 1
    jumps = np.nan_to_num(np.abs(np.diff(unexplained, prepend=np.nan, append=np.nan)))
    edge = first if jumps[first] > jumps[last + 1] else last + 1
    if width <= _WIDEST_SPIKE:
        noun = "spike" if sign > 0 else "downward spike"
    elif (
        jumps[edge] > max(0.6 * height, _LEAST_STEP)
        and min(jumps[[first, last + 1]]) < jumps[edge] / 2
    ):
        noun, at = "step", edge
    else:
        narrow = inside and width <= max(_WIDEST_NARROW, _NARROW_SHARE * len(low))
        noun = f"{'narrow' if narrow else 'broad'} {'peak' if sign > 0 else 'dip'}"
    return f"a {noun} {place_words(data, (at,))}", (at,)
