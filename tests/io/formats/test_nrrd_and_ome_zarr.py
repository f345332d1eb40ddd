"""NRRD scans and OME-Zarr stores."""

import pickle

import nrrd
import numpy as np
import pytest
import zarr
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from tests.io.imaging_files import AFFINE, cut, volumes, write_scan

VOLUMES = volumes(3)
STEPS = [[-2, 0, 0], [0, -3, 0], [0, 0, 4]]
SPACE = {"space": "left-posterior-superior", "space origin": [5, 9, 7], "space directions": STEPS}
TCZYX = volumes(4, (2, 3, 6, 7))


def write_nrrd(path, values, **header):
    nrrd.write(str(path), values, SPACE | header)
    return path


def test_nrrd_in_one_file_or_two_lies_where_nifti_does(tmp_path):
    write_nrrd(tmp_path / "a.nrrd", VOLUMES[0])
    write_nrrd(tmp_path / "b.nhdr", VOLUMES[1], encoding="raw")
    write_scan(tmp_path / "c.nii", VOLUMES[2], "LPS")
    mask = write_nrrd(tmp_path / "a.seg.nrrd", (VOLUMES[0] > 50).astype("u1"))
    data = dw.load(tmp_path)
    assert data.labels == ("a", "b", "c")
    assert_array_equal(data.values, VOLUMES)
    assert_allclose(data.affine, AFFINE)
    assert_array_equal(dw.analyze(data, mask=mask).weights > 0, VOLUMES[0] > 50)


@pytest.mark.parametrize(("kind", "shape"), [("list", (3, 5, 6, 7)), ("vector", (1, 5, 6, 7, 3))])
def test_a_fourth_axis_of_nrrd_goes_by_its_kind(tmp_path, kind, shape):
    header = {"kinds": [kind, *["domain"] * 3], "space directions": [[np.nan] * 3, *STEPS]}
    values = dw.load(write_nrrd(tmp_path / "a.nrrd", VOLUMES, **header)).values
    assert values.shape == shape
    assert_array_equal(values if kind == "list" else np.moveaxis(values[0], -1, 0), VOLUMES)


def test_a_plain_nrrd_picture_has_its_rows_downwards(tmp_path):
    nrrd.write(str(tmp_path / "a.nrrd"), VOLUMES[0, 0], index_order="C")
    assert_array_equal(dw.load(tmp_path).values, VOLUMES[:1, 0])


@pytest.mark.parametrize("encoding", ["raw", "gzip"])
@pytest.mark.parametrize("share", [0, 0.1, 0.8])
def test_damaged_nrrd_is_named(tmp_path, encoding, share):
    with pytest.raises(ValueError, match=r"a\.nrrd .*cut short"):
        dw.load(cut(write_nrrd(tmp_path / "a.nrrd", VOLUMES[0], encoding=encoding), share))


def write_ome(path, values, axes="tczyx", version=2):
    group = zarr.open_group(path, mode="w", zarr_format=version)
    levels = []
    for level, shrunk in enumerate((values, values[..., ::2, ::2])):
        group.create_array(str(level), shape=shrunk.shape, dtype=shrunk.dtype)[:] = shrunk
        scale = [{"t": 30, "c": 1, "z": 5}.get(axis, 0.5 * 2**level) for axis in axes]
        levels.append({"path": str(level), "coordinateTransformations": [{"scale": scale}]})
    named = [{"name": axis} | ({"unit": "second"} if axis == "t" else {}) for axis in axes]
    attributes = {
        "multiscales": [{"axes": named, "datasets": levels}],
        "omero": {"channels": [{"label": "DAPI"}, {"label": "GFP"}]},
    }
    group.attrs.update(attributes if version == 2 else {"ome": attributes})
    return path


@pytest.mark.parametrize("version", [2, 3])
def test_ome_zarr_axes_go_by_name(tmp_path, version):
    data = dw.load(path := write_ome(tmp_path / "a.ome.zarr", TCZYX, version=version))
    expected = np.moveaxis(TCZYX, 1, -1)
    assert (data.kind, data.channels, data.spacing) == ("volumes", ("DAPI", "GFP"), (5, 0.5, 0.5))
    assert data.times.tolist() == [0, 30, 60, 90]
    stored = pickle.loads(pickle.dumps(data.values))
    for key in (np.s_[:], np.s_[2, 1:, 3], np.s_[::-2, ..., 1], np.s_[1:3, :, ::-1]):
        assert_array_equal(stored[key], expected[key])
    assert_array_equal(dw.load(path, variable="1", frames=2).values, expected[:2, :, ::2, ::2])
    assert_array_equal(dw.analyze(data).cfo, dw.analyze(expected).cfo)


def test_stores_and_wells_are_functions_and_so_are_the_planes_of_one_stack(tmp_path):
    for name, values in zip("123", TCZYX[:, 0], strict=False):
        path = write_ome(tmp_path / f"plate/A/{name}/0", values, "zyx")
        zarr.open_group(path.parent, zarr_format=2).attrs["well"] = {"images": [{"path": "0"}]}
    wells = [{"path": f"A/{name}"} for name in "123"]
    zarr.open_group(tmp_path / "plate", zarr_format=2).attrs["plate"] = {"wells": wells}
    for source in (tmp_path / "plate", tmp_path / "plate/A/*/0"):
        assert_array_equal((data := dw.load(source)).values, TCZYX[:3, 0])
        assert data.labels[1].endswith("2/0")
    assert_array_equal((data := dw.load(path)).values, TCZYX[2, 0])
    assert data.kind == "images"
    (path / "0/.zarray").write_text("{")
    with pytest.raises(ValueError, match="plate could not be read as an OME-Zarr"):
        dw.load(tmp_path / "plate")


def test_the_units_of_space_and_time_in_nrrd(tmp_path):
    header = {
        "kinds": ["space", "space", "space", "time"],
        "spacings": [0.1, 0.2, 0.3, 250],
        "units": ["cm", "cm", "cm", "ms"],
    }
    nrrd.write(str(tmp_path / "a.nrrd"), np.ones((4, 5, 6, 3), "f4"), header)
    data = dw.load(tmp_path / "a.nrrd")
    assert data.spacing == pytest.approx((1, 2, 3))
    assert data.times.tolist() == [0, 0.25, 0.5]
