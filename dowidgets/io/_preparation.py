"""Preprocessing that spectroscopists expect, and a look for spectra that mislead the method."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from .._text import CAUTION, byte_size, counted, listed
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored
from ._options import Options


def preprocess(data: Dataset, options: Options) -> Dataset:
    """SNV first, then the Savitzky–Golay filter."""
    snv, window = options["snv"], options["savgol"]
    if not snv and window is None:
        return data
    option = "snv" if snv else "savgol"
    if data.kind != "curves":
        raise ValueError(f"{option}= is for spectra, but this is {data.description}. Leave it out.")
    size = 8 * math.prod(data.values.shape)
    if is_stored(data.values) and size > options.budget:
        raise ValueError(
            f"{option}= needs the spectra in memory, and they take {byte_size(size)}. "
            "Raise memory=, or preprocess them where they are stored."
        )
    values, notes, name = np.array(data.values, dtype=float), list(data.notes), data.value_name
    if np.isinf(values).any():
        raise ValueError(f"{option}= cannot be applied to infinite values. Replace them with NaN.")
    step: dict[str, int] = {"snv": True} if snv else {}
    if snv:
        values, name = _standardised(values), f"SNV of {name}" if name else "SNV"
        notes.append("Applied SNV: each spectrum has mean 0 and standard deviation 1.")
    if window is not None:
        derivative = options.get("savgol_derivative", 1)
        order = options.get("savgol_order", max(2, derivative))
        axis = np.arange(data.grid[0], dtype=float) if data.axis is None else data.axis
        values = _savitzky_golay(values, axis, window, order, derivative)
        settings = {"savgol": window, "savgol_order": order, "savgol_derivative": derivative}
        step |= {option: int(value) for option, value in settings.items()}
        done = f"derivative {derivative}" if derivative else "smoothing"
        notes.append(f"Applied Savitzky–Golay {done}, window {window}, polynomial order {order}.")
        name = f"derivative {derivative} of {name or 'the values'}" if derivative else name
    steps = (*data.preprocessing, step)
    return data.replace(values=values, notes=notes, value_name=name, preprocessing=steps)


def _standardised(values: np.ndarray) -> np.ndarray:
    """A flat spectrum has no scale to divide by, and becomes zero."""
    count = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
    flat = np.fmax.reduce(values, 1, keepdims=True) == np.fmin.reduce(values, 1, keepdims=True)
    values -= np.nansum(values, axis=1, keepdims=True) / np.maximum(count, 1)
    scale = np.sqrt(np.nansum(values**2, axis=1, keepdims=True) / np.maximum(count - 1, 1))
    return values / np.where(flat | (scale == 0), np.inf, scale)


def _savitzky_golay(
    values: np.ndarray, axis: np.ndarray, window: int, order: int, derivative: int
) -> np.ndarray:
    """Local polynomials in the axis's own positions.

    scipy's filter gives the same on an even axis, but takes no uneven one and no missing values.
    """
    points = len(axis)
    if not derivative <= order < window <= points:
        raise ValueError(
            f"The Savitzky–Golay filter needs savgol_derivative ({derivative}) ≤ savgol_order "
            f"({order}) < savgol ({window}) ≤ the number of points ({points:,}). Change one."
        )
    starts = np.clip(np.arange(points) - window // 2, 0, points - window)
    offsets = axis[starts[:, None] + np.arange(window)] - axis[:, None]
    reach = np.abs(offsets).max(axis=1, keepdims=True)
    reach[reach == 0] = 1
    fits = np.linalg.pinv((offsets / reach)[..., None] ** np.arange(order + 1))
    weights = fits[:, derivative] * math.factorial(derivative) / reach**derivative
    along_last = np.moveaxis(values, 1, -1)
    result = np.zeros_like(along_last)
    for step in range(window):
        result += along_last[..., starts + step] * weights[:, step]
    return np.moveaxis(result, -1, 1)


def screening_notes(data: Dataset) -> list[str]:
    """Point out what ties or distorts the spectra. Stored arrays are not read for this."""
    if data.kind != "curves" or is_stored(data.values):
        return []
    values = data.values
    along = tuple(range(1, values.ndim))
    largest, smallest = np.fmax.reduce(values, along), np.fmin.reduce(values, along)
    gaps = int(np.count_nonzero(np.isnan(values)))
    is_zero = (largest == 0) & (smallest == 0)
    zero = [data.labels[index] for index in np.flatnonzero(is_zero)]
    # Only spectra that share their maximum can be equal, which spares reading most of them.
    _, group, sizes = np.unique(largest, return_inverse=True, return_counts=True)
    copies = []
    seen: dict[int, int] = {}
    for index in np.flatnonzero((sizes[group] > 1) & ~is_zero & ~np.isnan(largest)).tolist():
        if (original := seen.setdefault(hash(values[index].tobytes()), index)) != index:
            copies.append((data.labels[index], original))
    notes = []
    if gaps:
        notes.append(f"{counted(gaps, 'value')} {'is' if gaps == 1 else 'are'} missing.")
    if zero:
        notes.append(f"All zero, {len(zero):,} of {len(data):,} spectra: {listed(zero, 4)}.")
    if copies:
        examples = listed([f"{label} = {data.labels[first]}" for label, first in copies], 3)
        notes.append(
            f"Duplicates of an earlier spectrum, {len(copies):,} of {len(data):,}: {examples}."
        )
    most_alike = max(Counter(first for _, first in copies).values(), default=0) + 1
    if 4 * max(len(zero), len(copies), most_alike * bool(copies)) > len(data) > 4:
        notes.append(
            f"{CAUTION} such ties make up over a quarter of the batch and can break the method "
            "down: consider leaving them out."
        )
    steps = np.diff([] if data.axis is None else data.axis)
    if not ((steps > 0).all() or (steps < 0).all()):
        notes.append("The axis repeats a position or turns back. Its order was kept.")
    return notes
