"""Preprocessing that spectroscopists expect, recorded so that a new batch can get the same."""

import math

import numpy as np

from .._text import byte_size
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored
from ._savitzky_golay import savitzky_golay
from ._snv import standardised


def preprocess(
    data: Dataset,
    *,
    budget: int,
    snv: bool = False,
    window: int | None = None,
    order: int | None = None,
    derivative: int | None = None,
) -> Dataset:
    """SNV first, then a Savitzky–Golay filter over `window` points. `budget` is in bytes."""
    if not snv and window is None:
        return data
    option = "snv" if snv else "savgol"
    if data.kind != "curves":
        raise ValueError(f"{option}= is for spectra, but this is {data.description}. Leave it out.")
    size = 8 * math.prod(data.values.shape)
    if is_stored(data.values) and size > budget:
        raise ValueError(
            f"{option}= needs the spectra in memory, and they take {byte_size(size)}. "
            "Raise memory=, or preprocess them where they are stored."
        )
    values, notes, name = np.array(data.values, dtype=float), list(data.notes), data.value_name
    if np.isinf(values).any():
        raise ValueError(f"{option}= cannot be applied to infinite values. Replace them with NaN.")
    step: dict[str, int] = {"snv": True} if snv else {}
    if snv:
        values, name = standardised(values), f"SNV of {name}" if name else "SNV"
        notes.append("Applied SNV: each spectrum has mean 0 and standard deviation 1.")
    if window is not None:
        derivative = 1 if derivative is None else derivative
        order = max(2, derivative) if order is None else order
        axis = np.arange(data.grid[0], dtype=float) if data.axis is None else data.axis
        values = savitzky_golay(values, axis, window, order, derivative)
        settings = {"savgol": window, "savgol_order": order, "savgol_derivative": derivative}
        step |= {option: int(value) for option, value in settings.items()}
        done = f"derivative {derivative}" if derivative else "smoothing"
        notes.append(f"Applied Savitzky–Golay {done}, window {window}, polynomial order {order}.")
        name = f"derivative {derivative} of {name or 'the values'}" if derivative else name
    steps = (*data.preprocessing, step)
    return data.replace(values=values, notes=notes, value_name=name, preprocessing=steps)
