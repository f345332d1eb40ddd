"""Folders as they come from a laboratory: exports, references and previews among the spectra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import dowidgets as dw
from tests.io import instrument_files as files
from tests.io.dicom_files import in_ras, stacks, write_series
from tests.io.instrument_files import CUBE, braced, write_envi
from tests.io.spectra_files import AXIS, SPECTRA, cautions, has_note, pairs, write

PIXELS = CUBE.reshape(20, -1)


def write_each(folder, name, writer, spectra=SPECTRA):
    for number, values in enumerate(spectra):
        content = pairs(values) if writer is pairs else writer(values[None])
        write(folder / name.format(number), content)


def assert_values(data, values=SPECTRA):
    assert_allclose(data.values, values, atol=2e-7, rtol=0, err_msg=repr(data))


@pytest.mark.parametrize(
    ("name", "writer", "export"),
    [
        ("leaf{}.asd", files.asd, "leaf{}.asd.txt"),
        ("leaf{}.asd", files.asd, "leaf{}.asd.ref.txt"),
        ("soil.{}", files.opus, "soil_{}.dpt"),
        ("s{}.spc", files.spc, "s{}.spc.csv"),
    ],
)
def test_exports_under_the_whole_name_are_copies(tmp_path, name, writer, export):
    write_each(tmp_path, name, writer)
    write_each(tmp_path, export, pairs)
    assert_values(dw.load(tmp_path))


def test_a_few_exports_in_other_units_are_not_mixed_in(tmp_path):
    write_each(tmp_path, "S{}.SPA", files.omnic)
    write_each(tmp_path, "S{}.CSV", pairs, 100 * 10 ** -SPECTRA[:5])
    assert_values(data := dw.load(tmp_path))
    assert (data.axis_name, data.value_name) == ("Wavenumber (cm-1)", "Absorbance")


def test_exports_of_two_quantities_give_way_to_the_original(tmp_path):
    write_each(tmp_path, "leaf{}.asd", files.asd)
    write_each(tmp_path, "leaf{}.asd.rad.txt", pairs, 7 * SPECTRA)
    write_each(tmp_path, "leaf{}.asd.ref.txt", pairs)
    assert_values(dw.load(tmp_path))


def test_one_file_of_notes_among_the_exports_loses_no_spectrum(tmp_path):
    write_each(tmp_path, "s{}.spc", files.spc)
    write_each(tmp_path, "s{}.txt", pairs)
    write(tmp_path / "s3.txt", "Operator: A\nNotes: wet sample\n")
    assert_values(dw.load(tmp_path))


@pytest.mark.parametrize(("name", "writer"), [("map.wdf", files.wdf), ("map.spg", files.omnic)])
def test_one_exported_spectrum_does_not_stand_for_many(tmp_path, name, writer):
    write(tmp_path / name, writer(SPECTRA))
    write(tmp_path / "map.txt", pairs(SPECTRA[0]))
    assert_values(dw.load(tmp_path))


def test_exports_in_a_folder_of_their_own_get_a_caution(tmp_path):
    write_each(tmp_path / "raw", "s{}.spc", files.spc)
    write_each(tmp_path / "export", "s{}.csv", pairs)
    data = dw.load(tmp_path)
    assert "export/s0 seems to be an export of raw/s0" in cautions(data)
    assert (data.axis_name, data.value_name) == ("Wavelength (nm)", "Absorbance")
    write_each(tmp_path / "export", "s{}.csv", pairs, SPECTRA * 1.01)
    assert not cautions(dw.load(tmp_path))


def test_the_odd_file_does_not_name_the_axis_or_the_quantity(tmp_path):
    write_each(tmp_path, "s{}.spa", files.omnic)
    write(tmp_path / "a.asd", files.asd(SPECTRA[:1]))
    data = dw.load(tmp_path)
    assert (data.axis_name, data.value_name) == ("Wavenumber (cm-1)", "Absorbance")
    assert "Wavelength (nm) in a.asd" in cautions(data)


@pytest.mark.parametrize("log", [b"", b"Laser=785"])
def test_spc_without_its_suffix(tmp_path, log):
    write_each(tmp_path, "s{}", lambda values: files.spc(values, log=log))
    assert_values(dw.load(tmp_path))


@pytest.mark.parametrize(
    "names",
    [
        "Dark White",
        "leaf_dark leaf_white",
        "dark_leaf",
        "DARKREF_leaf WHITEREF_leaf WHITEDARKREF_leaf",
        "leaf_darkref darkReference",
    ],
)
def test_reference_cubes_are_no_specimens(tmp_path, names):
    write_envi(tmp_path / "leaf.raw")
    for name in names.split():
        write_envi(tmp_path / f"{name}.raw", CUBE[:2])
    assert_array_equal((data := dw.load(tmp_path)).values, PIXELS)
    assert all(name in cautions(data) for name in names.split())


def test_specimens_may_be_dark_or_white(tmp_path):
    for name in ("dark_chocolate", "milk_chocolate", "white_chocolate"):
        write_envi(tmp_path / f"{name}.raw")
    assert len(dw.load(tmp_path)) == 60


def test_a_recording_below_its_preview(tmp_path):
    write_envi(tmp_path / "capture/leaf.raw", counts := (1000 * CUBE).astype("u2"))
    Image.new("RGB", (5, 4)).save(tmp_path / "leaf.png")
    assert_array_equal(dw.load(tmp_path).values, counts.reshape(20, -1))
    write_envi(tmp_path / "results/REFLECTANCE_leaf.dat")
    assert "leaf.raw holds whole counts" in cautions(dw.load(tmp_path))


@pytest.mark.parametrize("logos", [2, 12])
def test_dicom_below_the_logos_of_its_disc(tmp_path, logos):
    for number, slices in enumerate(stacks()):
        write_series(tmp_path / f"DICOM/{number}", slices)
    for number in range(logos):
        Image.new("RGB", (5, 4)).save(tmp_path / f"logo{number}.png")
    if logos > 2:
        write(tmp_path / "DICOMDIR", b"\0\1")
    assert_array_equal(dw.load(tmp_path).values, in_ras(stacks()))


@pytest.mark.parametrize(
    ("name", "header"), [("flight.v2_img", "flight.v2_img.hdr"), ("a.ref", "a.hdr")]
)
def test_envi_data_under_other_names(tmp_path, name, header):
    write_envi(tmp_path / name, header=tmp_path / header)
    for source in (tmp_path, tmp_path / name, tmp_path / header):
        assert_array_equal(dw.load(source).values, PIXELS)


def test_what_an_envi_header_leaves_neutral_or_unspecified(tmp_path):
    stated = {
        "wavelength_units": "<unspecified>",
        "data_gain_values": braced(["1.000000e+00"] * len(AXIS)),
        "data_offset_values": braced(np.full(len(AXIS), 5)),
    }
    data = dw.load(write_envi(tmp_path / "a.img", **stated))
    assert not data.axis_name
    assert has_note(data, "offsets were not applied") and not has_note(data, "gains")
