"""ENVI cubes and libraries, from synthetic files."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import dowidgets as dw
from tests.io.instrument_files import CUBE, braced, write_envi
from tests.io.spectra_files import AXIS, assert_spectra, cautions, has_note, pairs, write

PIXELS = CUBE.reshape(20, -1)


@pytest.mark.parametrize("interleave", ["bsq", "Bil", "BIP"])
@pytest.mark.parametrize("dtype", ["<f4", ">f8", ">i2", "<u2", "u1"])
def test_a_cube_is_a_spectrum_for_each_pixel_in_row_order(tmp_path, interleave, dtype):
    cube = (100 * CUBE).astype(dtype)
    data = dw.load(write_envi(tmp_path / "a.img", cube, interleave, header_offset=7))
    assert_spectra(data, cube.reshape(20, -1))
    assert data.values.dtype == np.dtype(dtype).newbyteorder("=")
    assert "labels: 0, 0; 1, 0; 2, 0" in repr(data)
    assert (data.axis_name, data.labels[7]) == ("Wavelength (nm)", "2, 1")
    assert_array_equal(data.metadata["X"], np.tile(range(5), 4))
    assert_array_equal(data.metadata["Y"], np.repeat(range(4), 5))


@pytest.mark.parametrize(
    ("raw", "header"),
    [("a", "a.hdr"), ("a.dat", "a.hdr"), ("a.bil", "a.bil.hdr"), ("A.RAW", "A.HDR")],
)
def test_either_file_or_both_give_the_cube_once(tmp_path, raw, header):
    both = [write_envi(tmp_path / raw, header=tmp_path / header), tmp_path / raw]
    for source in (*both, both, tmp_path, tmp_path / "*"):
        data = dw.load(source)
        assert_spectra(data, PIXELS)
        assert set(both) <= set(data.origin.paths)


def test_what_a_camera_saves_beside_a_cube_is_left_out(tmp_path):
    for name in ("leaf", "DARKREF_leaf", "WHITEREF_leaf"):
        write_envi(tmp_path / f"{name}.raw", CUBE if name == "leaf" else CUBE[:1])
    write_envi(tmp_path / "labels.img", np.ones((4, 5, 1), "u1"), wavelength=None)
    write(tmp_path / "leaf.txt", pairs(PIXELS.mean(axis=0)))
    for name in ("leaf", *"abcdefghi"):
        Image.new("RGB", (5, 4)).save(tmp_path / f"{name}.png")
    data = dw.load(tmp_path)
    assert_spectra(data, PIXELS)
    assert has_note(data, "DARKREF_leaf", "WHITEREF_leaf")


def test_cubes_of_a_folder_are_joined(tmp_path):
    for name in "ab":
        write_envi(tmp_path / f"{name}.img", tint=name == "a" and 5)
    data = dw.load(tmp_path)
    assert_spectra(data, np.tile(PIXELS, (2, 1)))
    assert (data.labels[21], data.metadata["file"][21], data.metadata["X"][21]) == (
        "b: 1, 0",
        "b",
        1,
    )


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_library_has_names_and_deleted_channels(tmp_path, encoding):
    values = PIXELS[:3, :, None].copy()
    values[1, 4] = -1.23e34
    header = write_envi(
        tmp_path / "a.sli",
        values,
        header_offset=16,
        file_type="ENVI Spectral Library",
        spectra_names=braced(["opal <74µm", "talc", "mica"]),
        z_plot_titles="{Wavelength, Reflectance}",
    )
    write(header, header.read_text("utf-8").replace("\n", "\r\n"), encoding)
    data = dw.load(header)
    assert_spectra(data, np.where(values < 0, np.nan, values)[..., 0])
    assert data.labels == ("opal <74µm", "talc", "mica")
    assert (data.value_name, data.metadata) == ("Reflectance", {})


def test_scale_ignored_value_and_bad_bands(tmp_path):
    cube = (1e4 * CUBE).astype("i2")
    cube[0, 0] = -9999
    good = np.arange(len(AXIS)) % 7 > 0
    entries = {"data_ignore_value": -9999, "reflectance_scale_factor": 1e4}
    header = write_envi(tmp_path / "a.img", cube, bbl=braced(1 * good), **entries)
    expected = np.where(cube < 0, np.nan, cube.astype("f4") / 1e4).reshape(20, -1)
    assert_spectra(dw.load(header), expected[:, good], AXIS[good])
    assert_spectra(dw.load(header, column="all"), expected)
    assert np.isnan(dw.load(header, missing=cube[0, 1, 1]).values[1, 0])


def test_wavelengths_in_the_names_of_the_bands_or_none(tmp_path):
    names = braced(f"{position} Nanometers" for position in AXIS)
    assert_spectra(dw.load(write_envi(tmp_path / "a", wavelength=None, band_names=names)), PIXELS)
    assert_spectra(dw.load(write_envi(tmp_path / "a", wavelength=None)), PIXELS, None)


def test_files_of_one_band_are_images(tmp_path):
    for band in range(3):
        write_envi(tmp_path / f"{band}.img", CUBE[..., band, None], wavelength=None)
    data = dw.load(tmp_path)
    assert data.kind == "images"
    assert_array_equal(data.values, np.moveaxis(CUBE[..., :3], 2, 0))


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"lines": 10**12}, r"a\.img .*a\.hdr .*should have"),
        ({"lines": 0}, r"a\.img .*no values"),
        ({"bands": None}, r"a\.hdr .*'bands'"),
        ({"byte_order": None}, r"a\.hdr .*'byte order'"),
        ({"wavelength": "{1, 2"}, r"a\.hdr .*no end"),
        ({"wavelength": "{1, 2}"}, r"a\.hdr .*axis has 2 points"),
        ({"data_type": 6}, r"a\.hdr .*not read: ENVI with complex"),
        ({"file_compression": 1}, r"a\.hdr .*not read: compressed"),
    ],
)
def test_a_bad_header_is_named(tmp_path, entries, message):
    with pytest.raises(ValueError, match=message):
        dw.load(write_envi(tmp_path / "a.img", **entries))


def test_data_that_is_absent_or_too_large_for_its_header(tmp_path):
    header = write_envi(tmp_path / "a.img", data_type=2)
    assert "Check the header" in cautions(dw.load(header))
    (tmp_path / "a.img").unlink()
    with pytest.raises(ValueError, match=r"a\.hdr .*not beside it"):
        dw.load(header)


def test_a_cube_is_held_once_or_stays_on_disk(tmp_path):
    cube = np.random.default_rng(0).random((64, 64, 1500), "f4")
    header = write_envi(tmp_path / "a.img", cube, wavelength=None)
    for memory, most in ((None, 1.4), ("1MB", 0.3)):
        tracemalloc.start()
        data = dw.load(header, memory=memory)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < most * cube.nbytes
        assert_array_equal(data.values, cube.reshape(-1, 1500))


def test_numbers_that_look_like_another_format(tmp_path):
    cube = np.full((20, 20, len(AXIS)), ord("G"), "u1")
    cube[0, 1, 0] = 0
    write_envi(tmp_path / "a.raw", cube)
    assert_spectra(dw.load(tmp_path / "a.raw"), cube.reshape(400, -1))
