"""Objects in memory, and options that do not apply."""

import subprocess
import sys

import dask.array as da
import h5py
import nibabel
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
import zarr
from PIL import Image

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    BRIX,
    IN_ROWS,
    NAMES,
    SAMPLE,
    SPECTRA,
    assert_spectra,
    has_note,
    write,
)


class FunctionalGrid(pd.api.extensions.ExtensionArray):
    """The base class and the attributes of scikit-fda's FDataGrid."""

    data_matrix = SPECTRA[..., None]
    grid_points = (AXIS,)
    sample_names = tuple(NAMES)
    argument_names = coordinate_names = (None,)


FRAME = pd.DataFrame(SPECTRA, index=NAMES, columns=AXIS)
ARRAY = xr.DataArray(SPECTRA, {"sample": NAMES, "wavelength": AXIS}, name="absorbance")
LABELLED = {
    "frame": FRAME,
    "transposed": FRAME.T,
    "names in a column": FRAME.reset_index(),
    "axis in a column": FRAME.T.rename_axis("nm").reset_index(),
    "text cells": FRAME.astype(str),
    "nullable": FRAME.astype("Float64"),
    "melted": FRAME.reset_index().melt("index"),
    "stacked": FRAME.stack(),
    "list of frames": [FRAME[:3], FRAME[3:]],
    "polars": pl.DataFrame(IN_ROWS[1:], schema=list(map(str, IN_ROWS[0])), orient="row"),
    "lazy polars": pl.LazyFrame({"nm": AXIS, **dict(zip(NAMES, SPECTRA, strict=True))}),
    "xarray": ARRAY,
    "transposed xarray": ARRAY.T,
    "xarray dataset": ARRAY.to_dataset(),
    "FDataGrid": FunctionalGrid(),
}


@pytest.mark.parametrize("name", LABELLED)
def test_objects_keep_their_labels_and_axis(name):
    data = dw.load(LABELLED[name])
    assert_spectra(data)
    assert list(data.labels) == NAMES


@pytest.mark.parametrize(
    "index", [range(0, 16, 2), np.arange(8) / 2, pd.date_range("2024-01-01", periods=8)], ids=str
)
def test_a_regular_index_is_not_an_axis(index):
    assert_spectra(dw.load(FRAME.set_axis(index)))
    assert_spectra(dw.load(pd.DataFrame(SPECTRA, index=index)), axis=None)


def test_side_columns_of_a_frame_keep_their_type_and_the_frame_is_untouched():
    days = pd.date_range("2024-01-01", periods=8)
    frame = FRAME.assign(brix=BRIX, ripe=True, day=days, lot=pd.Categorical([1, 2] * 4))
    before = frame.copy()
    data = dw.load(frame, snv=True)
    assert [column.dtype.kind for column in data.metadata.values()] == list("fbMi")
    pd.testing.assert_frame_equal(frame, before)


def test_text_in_a_frame_is_located():
    frame = FRAME.astype(object)
    frame.iloc[2, 5] = "oops"
    with pytest.raises(ValueError, match="row 2, column '410': 'oops'"):
        dw.load(frame)


def test_few_columns_are_a_sample_unless_kind_says_otherwise():
    frame = pd.DataFrame(SAMPLE, columns=list("abc"))
    for source in (SAMPLE, SAMPLE.tolist(), frame, frame.to_records(index=False), dict(frame)):
        data = dw.load(source)
        assert (data.kind, data.values.tolist()) == ("sample", SAMPLE.tolist())
        assert has_note(data, "plain sample", "kind=")
    assert dw.load(frame[::2]).labels[:2] == ("0", "2")
    assert dw.load(frame["b"]).channels == ("b",)
    assert dw.load(SAMPLE, kind="curves").grid == (3,)
    assert dw.load(dw.load(frame), kind="curves").grid == (3,)
    assert_spectra(dw.load(SPECTRA.T, layout="columns", axis=AXIS))


def test_lazy_arrays_stay_lazy(tmp_path):
    def never(block):
        raise AssertionError("read")

    unread = da.from_array(SPECTRA).map_blocks(never, meta=SPECTRA[:0])
    np.save(tmp_path / "a.npy", SPECTRA)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        stored = file.create_dataset("a", data=SPECTRA)
        for lazy in (unread, stored, zarr.array(SPECTRA), np.load(tmp_path / "a.npy", "r")):
            assert dw.load(lazy).values is lazy
    assert isinstance(dw.load(ARRAY.copy(data=unread).T).values, da.Array)
    ARRAY.to_dataset().drop_vars("sample").to_zarr(tmp_path / "a.zarr", consolidated=False)
    on_disk = dw.load(xr.open_zarr(tmp_path / "a.zarr", chunks=None, consolidated=False))
    assert not isinstance(on_disk.values, np.ndarray)
    assert_spectra(on_disk)
    with pytest.raises(ValueError, match="memory="):
        dw.load(unread, snv=True, memory=100)


def test_datasets_analyses_and_saved_analyses_give_their_data(tmp_path):
    data = dw.load(FRAME)
    assert dw.load(data) is data
    result = dw.analyze(data)
    assert dw.load(result) is result.data
    result.save(tmp_path / "a.dow")
    assert_spectra(dw.load(tmp_path / "a.dow"))


def test_images_and_scans_go_to_their_readers(tmp_path):
    for number in (10, 9):
        Image.new("L", (12, 8), number).save(tmp_path / f"{number}.png")
    write(tmp_path / "labels.csv", "a,b\n1,2\n")
    data = dw.load(tmp_path, size=6)
    assert (data.labels, data.grid) == (("9", "10"), (4, 6))
    assert has_note(data, "Skipped", "labels.csv")
    with pytest.raises(ValueError, match="decimal= does not apply"):
        dw.load(tmp_path, decimal=",")
    scan = nibabel.Nifti1Image(np.ones((5, 6, 7), np.float32), np.eye(4))
    assert dw.load([scan, scan]).values.shape == (2, 5, 6, 7)


@pytest.mark.parametrize(
    "options",
    [{"sheet": 0}, {"variable": "x"}, {"size": 9}, {"interpolate": True}, {"savgol_order": 3}],
    ids=str,
)
def test_an_option_that_does_not_apply_is_an_error(tmp_path, options):
    for source in (write(tmp_path / "a.csv", IN_ROWS), SPECTRA, FRAME, dw.Dataset(SPECTRA)):
        with pytest.raises(ValueError, match=f"{next(iter(options))}= does not apply"):
            dw.load(source, **options)


@pytest.mark.parametrize(
    "options",
    [{"layout": "wide"}, {"savgol": 4}, {"skip_rows": -1}, {"snv": "yes"}, {"kind": "spectra"}],
    ids=str,
)
def test_a_bad_option_is_named(tmp_path, options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        dw.load(write(tmp_path / "a.csv", IN_ROWS), **options)


def test_channel_axis_does_not_apply_to_a_table():
    with pytest.raises(ValueError, match="channel_axis"):
        dw.load(FRAME, channel_axis=-1)


def test_loading_an_array_imports_no_table_library():
    code = (
        "import sys, dowidgets; dowidgets.load([[1.0] * 9] * 5); assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_duplicate_and_zero_spectra_are_pointed_out():
    values = SPECTRA.copy()
    values[[5, 6, 7]], values[3] = values[0], 0
    data = dw.load(pd.DataFrame(values, index=NAMES))
    assert has_note(data, "Duplicates", "3 of 8", "s5 = s0")
    assert has_note(data, "All zero", "s3")
    assert has_note(data, "Caution: over a quarter of the spectra are duplicates")
    values[:3] = 0
    assert has_note(dw.load(values), "Caution: over a quarter of the spectra are all zero")
    assert dw.load(SPECTRA).notes == ()
