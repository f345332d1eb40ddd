"""Instruments' binary formats, from synthetic files."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from tests.io import instrument_files as files
from tests.io.instrument_files import WHITE, WRITERS
from tests.io.spectra_files import AXIS, SPECTRA, has_note, pairs, write

ONE = SPECTRA[:1]
NM, WAVENUMBER = "Wavelength (nm)", "Wavenumber (cm-1)"
TITLES = {
    "old SPC": (WAVENUMBER, "Absorbance"),
    "OMNIC": (WAVENUMBER, "Absorbance"),
    "OPUS": (WAVENUMBER, "Absorbance"),
    "ASD": (NM, "Reflectance"),
    "PerkinElmer": (NM, "Transmittance (%)"),
    "WiRE": ("Raman shift (cm-1)", "Counts"),
}


@pytest.fixture
def load(tmp_path):
    return lambda name, content, **options: dw.load(write(tmp_path / name, content), **options)


def assert_close(data, values=SPECTRA, axis=AXIS, tolerance=2e-7):
    assert_allclose(data.values, values, atol=tolerance, rtol=0, err_msg=repr(data))
    assert_allclose(data.axis, axis, rtol=1e-7)


@pytest.mark.parametrize("name", WRITERS)
def test_a_folder_has_values_axis_names_and_units(tmp_path, name):
    suffix, writer = WRITERS[name]
    for number, values in enumerate(SPECTRA):
        write(tmp_path / f"s{5 * number}{suffix}", writer(values[None]))
    data = dw.load(tmp_path)
    assert_close(data)
    assert data.labels[:3] == ("s0", "s5", "s10")
    assert (data.axis_name, data.value_name) == TITLES.get(name, (NM, "Absorbance"))


@pytest.mark.parametrize("name", WRITERS)
def test_axes_that_differ_follow_the_rules_for_text(tmp_path, name):
    suffix, writer = WRITERS[name]
    for number, shift in enumerate((0, 0, 0.5)):
        write(tmp_path / f"s{number}{suffix}", writer((AXIS[None] + shift) / 1000, AXIS + shift))
    data = dw.load(tmp_path)
    assert_close(data, np.tile(AXIS[1:] / 1000, (3, 1)), AXIS[1:])
    assert has_note(data, f"differs in s2{suffix}")
    write(tmp_path / f"s3{suffix}", writer(ONE, AXIS + 60))
    with pytest.raises(ValueError, match=rf"axis of s3\{suffix}.*interpolate=True"):
        dw.load(tmp_path)


@pytest.mark.parametrize("name", WRITERS)
def test_a_code_for_missing_values(load, name):
    suffix, writer = WRITERS[name]
    values = np.where(AXIS == 410, -0.25, ONE)
    data = load("a" + suffix, writer(values), missing=-0.25)
    assert_close(data, np.where(values < 0, np.nan, values))


def test_settings_are_metadata_if_they_vary_and_a_note_if_not(tmp_path):
    for number, scans in enumerate((16, 32, 16)):
        write(tmp_path / f"soil.{number}", files.opus(SPECTRA[number, None], scans=scans))
    data = dw.load(tmp_path)
    assert data.labels == ("soil.0", "soil.1", "soil.2")
    assert {name: list(column) for name, column in data.metadata.items()} == {"Scans": [16, 32, 16]}
    assert "Settings: Resolution (cm-1) = 4." in data.notes


@pytest.mark.parametrize(
    "names",
    ["s{}.spc s{}.wdf", "s{}.spc s{}.txt", "s{}.0 s{}.0.dpt", "s{}.0 s{}.dpt", "s.{} s.{}.dpt"],
)
def test_a_measurement_saved_twice_is_read_once(tmp_path, names):
    for number, values in enumerate(SPECTRA):
        for name in names.split():
            writer = {"spc": files.spc, "wdf": files.wdf}.get(name[-3:], files.opus)
            content = pairs(values) if name.endswith("t") else writer(values[None])
            write(tmp_path / name.format(number), content)
    assert_close(dw.load(tmp_path))


def test_notes_under_the_names_of_the_spectra_are_no_exports(tmp_path):
    for number, values in enumerate(SPECTRA):
        write(tmp_path / f"s{number}.spa", files.omnic(values[None]))
        write(tmp_path / f"s{number}.txt", "Pressed twice, since the first pellet broke.\n")
    assert_close(dw.load(tmp_path))


@pytest.mark.parametrize(
    ("name", "module", "package"),
    [("OPUS", "brukeropus.file", "brukeropus"), ("WiRE", "wdf.wdf", "renishaw-wdf")],
)
def test_a_missing_library_gives_the_command(tmp_path, monkeypatch, name, module, package):
    suffix, writer = WRITERS[name]
    monkeypatch.setitem(sys.modules, module, None)
    for stem in "abc":
        write(tmp_path / (stem + suffix), writer(ONE))
    with pytest.raises(ImportError, match=f"'instruments' extra.*pip install {package}"):
        dw.load(tmp_path)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("kind", "tolerance"), [("f4", 2e-7), ("i4", 2e-7), ("i2", 2**-8)])
def test_spc_in_each_kind_of_number(load, order, kind, tolerance):
    values, axis = SPECTRA / 2 - 0.3, AXIS**1.1
    data = load("a.spc", files.spc(values, axis, order=order, kind=kind, listed=True))
    assert_close(data, values, axis, tolerance)
    assert_array_equal(data.metadata["Time (s)"], range(10, 26, 2))


def test_old_spc_with_several_spectra(load):
    assert_close(load("a.spc", files.old_spc(SPECTRA - 0.5)), SPECTRA - 0.5)


def test_spc_with_an_axis_for_each_spectrum(load):
    axes = [AXIS, AXIS, AXIS[:-1]]
    data = load("a.spc", files.spc([SPECTRA[0], SPECTRA[1], SPECTRA[2, :-1]], axes))
    assert_close(data, SPECTRA[:3, :-1], AXIS[:-1])


def test_spc_with_planes_is_a_map(load):
    data = load("a.spc", files.spc(SPECTRA, planes=2, z_unit=2))
    assert_array_equal(data.metadata["X (µm)"], [10, 12, 14, 16] * 2)
    assert_array_equal(data.metadata["Y (µm)"], [0] * 4 + [5] * 4)


def test_the_log_of_an_spc_in_any_form(load):
    log = b"Laser=Laser: 785 nm\r\nno equals sign\n\rRULE = a=b\rHOLE = 200 \xb5m"
    data = load("a.spc", files.spc(ONE, log=log))
    assert has_note(data, "2021-03-14 15:09", "Laser = 785 nm; RULE = a=b; HOLE = 200 µm")


def test_an_omnic_group(load):
    data = load("a.spg", files.omnic(SPECTRA))
    assert_close(data)
    assert data.labels[:2] == ("film 0", "film 1")
    assert_array_equal(data.metadata["Scans"], range(16, 24))


def test_the_blocks_of_opus(load):
    content = files.opus(ONE)
    assert has_note(load("a.0", content), "are Absorbance, not Absorbance (2), Sample Spectrum")
    for column, expected in {"Absorbance (2)": ONE / 2, "sample": ONE + 1, 3: ONE + 2}.items():
        assert_close(load("a.0", content, column=column), expected)
    assert load("a.0", content, column="all").labels[3] == "Reference Spectrum"
    with pytest.raises(ValueError, match=r"a\.0: column='Raman'.*Absorbance"):
        load("a.0", content, column="Raman")


def test_an_opus_series_is_scaled(load):
    data = load("a.0", files.opus(SPECTRA))
    assert_close(data)
    assert_array_equal(data.metadata["Time (s)"], range(8))


def test_the_quantities_of_asd(load):
    assert_close(load("a.001", files.asd(ONE), column="white"), WHITE[None])
    assert_close(load("a.asd", files.asd(ONE, kind=8)), -np.log10(ONE))
    assert_close(load("a.asd", files.asd(ONE, kind=0)), ONE * WHITE)
    assert_close(load("a.asd", files.asd(ONE, kind=0), column="Reflectance"), ONE)
    assert_close(load("a.000", files.asd(ONE, version=b"ASD")), ONE)
    for kind in (1, 2):
        data = load("a.asd", files.asd(ONE, kind=kind, white=0 * WHITE))
        assert data.value_name == "Counts" and has_note(data, "these are counts")


@pytest.mark.parametrize("jitter", [0, 0.03])
def test_a_wire_map_is_put_in_row_order(load, jitter):
    y, x = np.indices((2, 4)).reshape(2, -1) * 1.5 + np.random.default_rng(0).normal(
        0, jitter, (2, 8)
    )
    snake = [0, 4, 5, 1, 2, 6, 7, 3]
    data = load("a.wdf", files.wdf(SPECTRA[snake], x=x[snake], y=y[snake]))
    assert_close(data)
    assert_array_equal([data.metadata["X (µm)"], data.metadata["Y (µm)"]], [x, y])
    assert_array_equal(data.metadata["Time (s)"], np.argsort(snake))
    assert_array_equal(data.metadata["Saturated"] == "yes", np.arange(8) == 4)
    assert has_note(data, "Laser (nm) = 785")


def test_scattered_points_keep_their_order(load):
    x, y = np.random.default_rng(0).random((2, 8))
    assert_close(load("a.wdf", files.wdf(SPECTRA, x=x, y=y)))


def test_an_interrupted_wire_run(load):
    y, x = np.indices((2, 4)).reshape(2, -1)
    data = load("a.wdf", files.wdf(SPECTRA, x=x, y=y, collected=6))
    assert_close(data, SPECTRA[:6])
    assert data.labels[-1] == "1, 1" and has_note(data, "interrupted after 6 of 8")


def test_a_later_data_set_of_shimadzu(load):
    assert_close(load("a.spc", files.shimadzu(ONE), column="Smooth"), 2 * ONE)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.jws", files.jasco(ONE, flat=False, **{"X-Data": AXIS.astype("f4").tobytes()})),
        ("a.jws", files.jasco(SPECTRA[:2])),
        ("a.wdf", files.wdf(SPECTRA, flags=1)),
    ],
    ids=["Raman", "channels", "tracks"],
)
def test_a_variant_that_is_not_read_is_refused_by_name(load, name, content):
    with pytest.raises(ValueError, match=f"{name} .*not read: (JASCO|WiRE).* as text"):
        load(name, content)


def test_opus_blocks_with_the_same_extremes(load):
    content = files.opus(0 * ONE)
    assert load("a.0", content, column="all").labels[:2] == ("Absorbance", "Absorbance (2)")


def test_small_whole_numbers_are_not_taken_for_utf_16(load):
    counts, axis = np.arange(3000)[None] % 90 + 33, np.arange(3000.0)
    assert_close(load("a.spc", files.spc(counts / 2**15, axis, kind="i2")), counts / 2**15, axis)
