import pickle

import h5py
import numpy as np
import pytest
import xarray
import zarr
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from tests.io.imaging_files import cut, volumes


@pytest.fixture(params=["a.zarr", "a.h5"])
def write(request, tmp_path):
    def write(**arrays):
        path = tmp_path / request.param
        if path.suffix == ".zarr":
            group = zarr.open_group(path, mode="w")
            for name, values in arrays.items():
                group.create_array(f"scans/{name}", shape=values.shape, dtype=values.dtype)[:] = (
                    values
                )
        else:
            with h5py.File(path, "w") as file:
                for name, values in arrays.items():
                    file[f"scans/{name}"] = values
        return path

    return write


def test_the_only_array_of_functions_opens_lazily_and_pickles(write):
    values = volumes()
    data = dw.load(write(t1=values, age=np.arange(6)))
    assert (data.kind, isinstance(data.values, np.ndarray)) == ("volumes", False)
    assert_array_equal(pickle.loads(pickle.dumps(data.values))[1:3, 2], values[1:3, 2])


def test_several_arrays_need_a_choice(write):
    path = write(t1=volumes(), t2=2 * volumes())
    with pytest.raises(ValueError, match=r"'scans/t1' \(6 × 5 × 6 × 7\).*variable="):
        dw.load(path)
    with pytest.raises(ValueError, match=r"no numeric array 't3'.*scans/t2"):
        dw.load(path, variable="t3")
    data = dw.load(path, variable="/scans/t2", frames="1::2")
    assert_array_equal(np.asarray(data.values), 2 * volumes()[1::2])
    assert data.labels == ("1", "3", "5")


def test_a_bare_zarr_array(tmp_path):
    zarr.save_array(tmp_path / "a.zarr", volumes(shape=(5, 6, 3)))
    assert dw.load(tmp_path / "a.zarr").grid == (5, 6)
    assert dw.load(tmp_path / "a.zarr", channel_axis=None).grid == (5, 6, 3)


@pytest.mark.parametrize("version", [2, 3])
def test_xarray_packing_and_coordinates(tmp_path, version):
    values = volumes(shape=(9,)).astype(float)
    values[2, 3] = np.nan
    coordinates = {"id": np.arange(11, 17), "nm": np.arange(400, 409)}
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 100, "_FillValue": -32000}
    xarray.Dataset({"x": (("id", "nm"), values)}, coordinates).to_zarr(
        tmp_path / "a.zarr", zarr_format=version, encoding={"x": packing}, consolidated=False
    )
    data = dw.load(tmp_path / "a.zarr")
    assert_allclose(np.asarray(data.values), values, atol=0.006)
    assert (data.labels[0], data.axis[0], data.axis_name) == ("11", 400, "nm")


def test_hdf5_dimension_scales(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"], file["name"], file["nm"] = volumes(3, (9,)), ["a", "é", "c"], np.arange(9) * 2
        for axis, name in enumerate(("name", "nm")):
            file[name].make_scale()
            file["x"].dims[axis].attach_scale(file[name])
    data = dw.load(tmp_path / "a.h5")
    assert (data.labels, data.axis[-1]) == (("a", "é", "c"), 16)


def test_damaged_stores_are_named(write):
    path = write(t1=volumes())
    cut(path / "zarr.json" if path.is_dir() else path, 0.5)
    with pytest.raises(ValueError, match=rf"{path.name} could not be read"):
        dw.load(path)
