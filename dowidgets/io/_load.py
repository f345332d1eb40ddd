"""`load`: whatever someone has, as a Dataset."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._text import listed
from ..data._dataset import Dataset
from ..data._origin import Origin
from ..data._recall import Files, Recall, lineage
from ..prepare._blockwise import Passes
from ..prepare._preprocessing import preprocess
from ..prepare._record import PREPROCESSING, SWITCHES, Step, step_of
from ._arrays import from_array, restated
from ._files import read_files
from ._merge import distinct
from ._objects import from_functional, from_xarray
from ._options import Options
from ._parts import join
from ._screening import screening_notes
from ._sources import find_sources, natural_key

Column = str | int


def load(
    source: Any,
    *,
    kind: str | None = None,
    channel_axis: int | str | None = "auto",
    memory: float | str | None = None,
    layout: str | None = None,
    axis: Any = None,
    column: Column | Sequence[Column] | slice | None = None,
    labels: Column | Sequence[Column] | None = None,
    metadata: Column | Sequence[Column] | slice | None = None,
    header_rows: int | None = None,
    skip_rows: int | None = None,
    last_row: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    sheet: Column | Sequence[Column] | None = None,
    variable: str | None = None,
    interpolate: bool | None = None,
    crop: tuple[float, float] | None = None,
    baseline: bool = False,
    align: bool = False,
    gain: bool = False,
    msc: bool = False,
    snv: bool = False,
    detrend: bool = False,
    savgol: int | None = None,
    savgol_order: int | None = None,
    savgol_derivative: int | None = None,
    mask: str | None = None,
    size: int | tuple[int, int] | str | None = None,
    frames: int | slice | range | str | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Read spectra, a table, images, scans or video as a `Dataset`.

    Whatever is not stated is worked out from the data. Each guess is written in the Dataset's
    `notes` with the option that overrides it, and a file that could be read in two ways raises
    a ValueError that names that option. An option that does not apply is an error too.

    Parameters
    ----------
    source
        A file, folder or pattern, or a list of them; an array, which stays lazy if it is; a
        pandas, polars, xarray or nibabel object; scikit-fda's FDataGrid; a Dataset or an Analysis.
    kind
        "sample", "curves", "images", "video" or "volumes".
    channel_axis
        For arrays: -1 if the last axis holds channels, None if it does not.
    memory
        Bytes, or text such as "4GB". Larger arrays, images and scans stay on disk.
    layout
        Spectra in "rows", in "columns", or in "long" form with one point to a row.
    axis
        The column or variable that holds the axis; or its values; or False for none.
    column
        The columns that hold the values: a name or a part of one, a position from 0, a list or
        slice of those, or "all".
    labels, metadata
        The columns or variables that name the spectra, and those that describe them.
        For DICOM: keywords such as "PatientID", or "file".
    header_rows
        How many rows of headings stand directly above the data.
    skip_rows, last_row
        How many rows to pass over at the top, and the last row to read, counted from 1.
    delimiter, decimal, encoding
        How the text is written, such as ";", "," and "cp1251".
    missing
        Text or numbers that stand for a missing value, such as "OVER" or -999.
    sheet
        The sheet of a workbook, by name or position, or a list of sheets to join.
    variable
        The array to read from a .mat, .npz, HDF5 or zarr file, or from an xarray Dataset.
        For OME-Zarr: the level of the pyramid. For DICOM: the description of the series to read.
    interpolate
        For spectra whose axes differ: True interpolates wherever they overlap, False refuses.
        By default only slight differences are interpolated.
    crop
        For spectra: keep the axis from `low` to `high`. This and the options down to `mask` are
        applied in the order listed.
    baseline
        Subtract a smooth baseline from under the peaks of each spectrum.
    align
        Move each function onto the median function, to a fraction of a gridpoint.
    gain
        Divide each function by its median ratio to the median function, over the foreground.
    msc
        Give each spectrum the offset and slope of the median (multiplicative scatter correction).
    snv
        Centre and scale each spectrum (standard normal variate).
    detrend
        For functions that form a series in time: remove a linear drift at each gridpoint.
    savgol, savgol_order, savgol_derivative
        A Savitzky–Golay filter over `savgol` points. By default it takes the
        first derivative of a quadratic, per unit of the axis; derivative 0 only smooths.
    mask
        "foreground" finds the object by Otsu's threshold on the median, for `analyze` to use.
    size
        For images and video: the longer side in pixels, or (rows, columns).
    frames
        For video, stacks and series of scans: a count, or a slice of frame numbers.
    progress
        Whether to show a progress bar; "auto" shows one if reading takes long.

    Examples
    --------
    >>> load([[1.0, 2.0], [2.0, 1.0], [3.0, 5.0]]).description
    '3 observations of 2 variables'
    """
    given: dict[str, Any] = dict(locals())
    del given["source"]
    given |= {name: None for name in SWITCHES if given[name] is False}
    options = Options(**given)
    if isinstance(source, set | frozenset) or hasattr(source, "__next__"):
        source = _listed_items(source)
    data = _read(source, options)
    reading = {k: v for k, v in _choices(given).items() if k not in PREPROCESSING}
    origin = data.origin.with_options(reading)
    if data is _own_data(source) and not options.any_given:
        return data
    if kind not in (None, data.kind):
        data = restated(data, options)
    if axis is False or np.ndim(axis) == 1:
        data = data.replace(axis=None if options["axis"] is False else axis)
    if _own_data(source) is None:
        data = _with_distinct_labels(data)
        data = data.replace(notes=list(dict.fromkeys([*data.notes, *screening_notes(data)])))
    step = step_of({name: options.peek(name) for name in PREPROCESSING})
    # Without a window, the other two options of savgol are refused as not applying.
    options.mark_used(*SWITCHES, *step)
    options.refuse_unused(_subject(source))
    raw, origin = data.replace(origin=origin), origin.with_options(_choices(given))
    data = preprocess(raw.replace(origin=origin), step, Passes(options.budget, progress))
    _remember(source, reading, step, raw, data)
    return data


def _remember(
    source: Any, reading: dict[str, Any], step: Step, raw: Dataset, data: Dataset
) -> None:
    """Files are read again when the raw values are wanted, so that those need not be held."""
    on_disk = isinstance(source, str | os.PathLike) or _are_paths(source)
    # Of these options only channel_axis means something by None.
    reading = {k: v for k, v in reading.items() if v is not None or k == "channel_axis"}
    earlier = getattr(_own_data(source), "_recall", None)
    if earlier and earlier.step and step.keys() == {"mask"} and not reading:
        data._recall = earlier._replace(step={**earlier.step, **step})  # a mask comes last anyway
        return
    if on_disk:
        source = Files.of(source, raw.origin.paths if step else ())
    else:
        source = lineage(_own_data(source) or source)
    raw._recall = Recall(source, reading)
    held = step and (not on_disk or raw.values is data.values)
    data._recall = raw._recall._replace(step=step, raw=raw if held else None)


def _choices(given: dict[str, Any]) -> dict[str, Any]:
    """The options that have a say in what is read."""
    idle = ("memory", "progress", *(["channel_axis"] if given["channel_axis"] == "auto" else []))
    return {name: value for name, value in given.items() if name not in idle}


def _subject(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return "these files" if _are_paths(source) else f"this {type(source).__name__}"


def _are_paths(source: Any) -> bool:
    is_list = isinstance(source, list | tuple) and len(source) > 0
    return is_list and all(isinstance(item, str | os.PathLike) for item in source)


def _libraries(value: object) -> set[str]:
    """Those of its class and its bases, so that a subclass of DataFrame counts as one."""
    return {kind.__module__.partition(".")[0] for kind in type(value).__mro__}


def _own_data(source: Any) -> Dataset | None:
    """The source itself if it is a Dataset, or the data of an Analysis."""
    data = getattr(source, "data", source) if "dowidgets" in _libraries(source) else None
    return data if isinstance(data, Dataset) else None


def _read(source: Any, options: Options) -> Dataset:
    if isinstance(source, str | os.PathLike):
        return read_files(find_sources([source]), options)
    if _are_paths(source):
        return read_files(find_sources(source), options)
    if (data := _own_data(source)) is not None:
        is_bare = data.axis is None and data.labels == tuple(map(str, range(len(data))))
        if is_bare and "layout" in options:
            return from_array(data.values, options)
        return restated(data, options)
    items = source if isinstance(source, list | tuple) and source else [source]
    if "nibabel" in _libraries(items[0]) and hasattr(items[0], "affine"):
        from .formats.imaging._scan_series import read_scans

        return restated(read_scans(items, options), options)
    if items is source and all("pandas" in _libraries(i) and hasattr(i, "to_frame") for i in items):
        from ._dataframes import from_series

        return from_series(items, options)
    if items is source and all(isinstance(i, Dataset) or hasattr(i, "columns") for i in items):
        names = [f"item {index}" for index in range(len(items))]
        parts = [_read(item, options) for item in items]
        origin = Origin.joined([part.origin for part in parts])
        return join(parts, names, options).replace(origin=origin)
    return _from_object(source, options)


def _listed_items(items: Any) -> list[Any]:
    """Paths from `Path.glob` or a set come in no useful order, so they are sorted."""
    found = list(items)
    return sorted(found, key=lambda item: natural_key(Path(item))) if _are_paths(found) else found


def _from_object(source: Any, options: Options) -> Dataset:
    # First, since these are pandas extension arrays too.
    if hasattr(source, "data_matrix") and hasattr(source, "grid_points"):
        return from_functional(source, options)
    if hasattr(source, "to_grid"):
        raise TypeError(f"{type(source).__name__} is not on a grid. Pass its .to_grid(points).")
    libraries = _libraries(source)
    is_records = isinstance(source, np.ndarray) and source.dtype.names is not None
    if is_records or isinstance(source, dict) or libraries & {"pandas", "polars"}:
        from ._dataframes import from_frame

        return from_frame(source, options)
    if "xarray" in libraries and hasattr(source, "coords"):
        return from_xarray(source, options)
    if hasattr(source, "read") or isinstance(source, bytes) or source is None:
        raise TypeError(
            f"load takes a path, an array or a table, not {type(source).__name__}. Pass one."
        )
    return from_array(source, options)


def _with_distinct_labels(data: Dataset) -> Dataset:
    """Repeated names are usually classes, so they are kept as metadata to colour by."""
    if len(set(data.labels)) == len(data):
        return data
    labels = distinct(data.labels)
    numbered = [new for new, old in zip(labels, data.labels, strict=True) if new != old]
    known = any(tuple(map(str, column)) == data.labels for column in data.metadata.values())
    return data.replace(
        labels=labels,
        metadata=data.metadata if known else {"name": np.array(data.labels)} | data.metadata,
        notes=[*data.notes, f"Repeated names were numbered: {listed(numbered, 2)}."],
    )
