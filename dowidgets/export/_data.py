"""The data without the rejected, as a file. It may not fit in memory, so it goes in parts."""

import math
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._workers import checkpoint
from ..analysis._result import Analysis
from ..data._boxes import whole
from ..data._dataset import Dataset
from ..data._lazy_arrays import read
from ._csv import inert_text
from ._nifti import write_volumes

_CELLS_PER_READ = 1_000_000


def data_suffixes(data: Dataset) -> tuple[str, ...]:
    """The formats that can hold this data, the usual one first."""
    is_plain = len(data.channels or ()) < 2
    if not data.grid or (len(data.grid) == 1 and is_plain):
        return ".csv", ".npz"
    is_scan = len(data.grid) == 3 or data.affine is not None
    return (".nii.gz", ".nii", ".npz") if is_scan and is_plain else (".npz",)


def write_kept(result: Analysis, path: Path) -> None:
    if sum(verdict == "reject" for _, verdict, _ in result.review.verdicts) == len(result):
        raise ValueError("All are rejected, so no data is kept. Take back a verdict first.")
    data = result.kept()
    if path.suffix.lower() == ".csv":
        _write_csv(data, path)
    elif path.suffix.lower() == ".npz":
        _write_npz(data, path)
    else:
        volumes = (volume for _, part in _parts(data) for volume in part)
        write_volumes(path, data, list(range(len(data))), volumes, "dowidgets kept data")


def _parts(data: Dataset) -> Iterator[tuple[slice, np.ndarray]]:
    step = max(1, _CELLS_PER_READ // math.prod(data.values.shape[1:]))
    for start in range(0, len(data), step):
        checkpoint()
        rows = slice(start, min(start + step, len(data)))
        yield rows, read(data.values, (rows, *whole(data.grid)))


def _write_csv(data: Dataset, path: Path) -> None:
    """A row for each function: its label, its metadata, and its values under the axis."""
    import pandas as pd

    names = data.channels or (data.value_name or "value",)
    if data.grid:
        positions = np.arange(data.grid[0]) if data.axis is None else data.axis
        names = tuple(repr(at).removesuffix(".0") for at in positions.tolist())
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        for rows, part in _parts(data):
            sides = [
                pd.DataFrame({"label": data.labels[rows]}),
                pd.DataFrame({name: column[rows] for name, column in data.metadata.items()}),
                pd.DataFrame(part.reshape(len(part), -1), columns=list(names)),
            ]
            file.write(inert_text(pd.concat(sides, axis=1), header=not rows.start))


def _write_npz(data: Dataset, path: Path) -> None:
    known = {"axis": data.axis, "times": data.times, "affine": data.affine}
    arrays = {"labels": np.array(data.labels)} | {n: a for n, a in known.items() if a is not None}
    for title, column in data.metadata.items():
        name = re.sub(r"\W+", "_", title) or "_"
        while name in (*arrays, "values"):
            name += "_"
        arrays[name] = column.astype(str) if column.dtype.hasobject else column
    with zipfile.ZipFile(path, "w") as archive:
        with archive.open("values.npy", "w", force_zip64=True) as file:
            for rows, part in _parts(data):
                if not rows.start:
                    header = np.lib.format.header_data_from_array_1_0(part)
                    shape = tuple(map(int, data.values.shape))
                    header |= {"shape": shape, "fortran_order": False}
                    np.lib.format.write_array_header_1_0(file, header)
                file.write(part.tobytes())
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as file:
                np.lib.format.write_array(file, array, allow_pickle=False)
