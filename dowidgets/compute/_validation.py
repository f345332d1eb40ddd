"""Turning what users pass into arrays and options, or saying why that cannot be done."""

from typing import Any

import numpy as np


def numeric_array(values: Any, name: str) -> np.ndarray:
    """Real numbers as an array, without a copy where possible. Masked cells and None become NaN."""
    if isinstance(values, np.ma.MaskedArray):
        data = numeric_array(values.data, name)
        return np.where(values.mask, np.nan, data) if np.ma.is_masked(values) else data
    if isinstance(values, list | tuple) and values and isinstance(values[0], np.ndarray):
        values = [numeric_array(row, name) for row in values]  # asarray would drop their masks
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(_ragged_message(values, name)) from None
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind == "c":
        raise TypeError(f"There are complex numbers in {name}. Pass the real part or the modulus.")
    if array.dtype.kind not in "OUS":
        raise TypeError(f"Expected numbers in {name}, not {array.dtype}. Convert them first.")
    return _from_objects(np.asarray(values, dtype=object), name)


def _from_objects(cells: np.ndarray, name: str) -> np.ndarray:
    if cells.ndim == 1 and any(np.ndim(cell) for cell in cells[:1]):
        return numeric_array(list(cells), name)
    numbers = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        place = f" at index {list(index)}" if index else ""
        if isinstance(cell, str | bytes):
            raise ValueError(
                f"There is text in {name}{place}: {cell[:40]!r}. "
                "Pass numbers only, with NaN for a missing value."
            )
        try:
            numbers[index] = np.nan if cell is None or type(cell).__name__ == "NAType" else cell
        except (TypeError, ValueError):
            raise TypeError(
                f"Expected numbers in {name}, but found {type(cell).__name__}{place}. "
                "Pass an array of numbers."
            ) from None
    return numbers


def _ragged_message(rows: Any, name: str) -> str:
    shapes = [np.asarray(row, dtype=object).shape for row in rows]
    odd = next((index for index, shape in enumerate(shapes) if shape != shapes[0]), None)
    detail = "" if odd is None else f": row 0 has shape {shapes[0]} but row {odd} has {shapes[odd]}"
    return (
        f"The rows of {name} differ in length (ragged){detail}. "
        "Resample them onto one grid, or pad them with NaN."
    )
