"""Masks given as files."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from .._text import shape_text
from ..data._dataset import Dataset
from .formats._registry import format_of


def load_mask(path: str | os.PathLike[str], data: Dataset) -> np.ndarray:
    """The gridpoints of `data` where a scan, an image or a .npy file is neither zero nor NaN."""
    path = Path(path).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"The mask {path} is not a file. Check the path.")
    form = format_of(path)
    if form is not None and form.remedy:
        raise form.refusal(path)
    if form is None or form.read_mask is None:
        raise ValueError(f"The mask {path.name} must be a scan, an image or a .npy file.")
    values = form.read_mask(path, data)
    if values.shape != data.grid:
        raise ValueError(
            f"The mask {path.name} is {shape_text(values.shape)}, but the data's grid is "
            f"{shape_text(data.grid)}. Give one mask on the same grid."
        )
    mask = (values != 0) & ~np.isnan(values)
    if not mask.any():
        raise ValueError(
            f"The mask {path.name} is zero everywhere. Make it non-zero where to look."
        )
    return mask
