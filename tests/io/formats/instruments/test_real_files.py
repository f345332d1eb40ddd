"""Files that instruments wrote, against other readers' values and the programs' own exports."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dowidgets as dw
from tests.io.spectra_files import has_note

DESCRIBED = {
    "spc/nCal_Qontor785_z005H12_100_1x3s.spc": ("Raman shift", "Counts", "Exposure_time = 3000"),
    "spc/x-y.spc": ("Wavelength (nm)", "Counts", "INSTRUMENT = ARAMIS"),
    "spc/sp1.spc": ("Raman shift", "Counts", "LABRAM"),
    "spa/ftir_polyethylene_reflectance_adjustment_not_working.spa": (
        "Wavenumber",
        "Reflectance (%)",
        "Title = Parafilm Test",
    ),
    "opus/BF_lo_01_soil_cal.1": ("Wavenumber", "Absorbance", "Resolution (cm-1) = 4; Scans = 64"),
    "wdf/nCal_Qontor785_z005H12_100_1x3s.wdf": ("Raman shift", "Counts", "Exposure (ms) = 3000"),
    "wdf/depth.wdf": ("Raman shift", "Counts", "All zero, 20 of 40"),
    "asd/v7sample00003.asd": ("Wavelength (nm)", "Reflectance", "Integration time (ms) = 68"),
    "perkinelmer/spectra.sp": ("Wavenumber", "Absorbance", "Spectrum One; Scans = 32"),
    "jasco/legacy_trans_512.jws": ("Wavenumber", "Transmittance (%)", "Resolution (cm-1) = 4"),
    "jasco/uvvis_abs.jws": ("Wavelength (nm)", "Absorbance", "Instrument = V-730"),
    "envi/4_noimage_agg256.hdr": ("", "", "8 × 8 pixels"),
    "envi/usgs_splib06a_aviris95_envi.hdr": ("Wavelength (µm)", "Reflectance", "are missing"),
    "shimadzu/sa281-02-280K.spc": ("Wavelength (nm)", "Absorbance", "UV-1600"),
}


@pytest.fixture
def folder(real_data):
    return real_data / "instruments"


def test_every_file_has_its_known_values(folder):
    entries = json.loads((folder / "truth.json").read_text("utf-8"))
    assert len(entries) >= len(DESCRIBED)
    for truth in entries:
        data = dw.load(folder / truth["path"])
        assert data.values.shape == (truth["n_spectra"], truth["n_points"]), truth
        assert_allclose(data.axis[[0, -1]], [truth["axis_first"], truth["axis_last"]], rtol=1e-7)
        ends = np.array([truth["first_value"], truth["last_value"]])
        ends[ends < -1e34] = np.nan  # A deleted channel.
        assert_allclose(data.values[[0, -1], [0, -1]], ends, rtol=1e-7, err_msg=truth["path"])


@pytest.mark.parametrize("name", DESCRIBED)
def test_units_and_settings(folder, name):
    data, (axis, quantity, note) = dw.load(folder / name), DESCRIBED[name]
    assert data.axis_name.startswith(axis) and data.value_name == quantity
    assert has_note(data, note), data


@pytest.mark.parametrize(
    ("name", "export", "tolerance"),
    [
        ("wdf/nCal_Qontor785_z005H12_100_1x3s", ".txt", 1e-6),
        ("jasco/legacy_trans_512", "_pair.csv", 1e-4),
        ("jasco/uvvis_abs", ".txt", 1e-9),
        ("shimadzu/sa281-02-280K", ".txt", 5.1e-4),
    ],
)
def test_every_point_is_that_of_the_export(folder, name, export, tolerance):
    suffix = {"w": ".wdf", "j": ".jws", "s": ".spc"}[name[0]]
    ours, theirs = (dw.load(folder / (name + end)) for end in (suffix, export))
    here, there = np.argsort(ours.axis), np.argsort(theirs.axis)
    assert_allclose(ours.axis[here], theirs.axis[there], atol=1e-3)
    assert_allclose(ours.values[0, here], theirs.values[0, there], atol=tolerance, rtol=0)


def test_a_depth_series_and_an_earlier_block(folder):
    depths = dw.load(folder / "wdf/depth.wdf").metadata["Z (µm)"]
    assert_allclose(depths, np.arange(-10, 10, 0.5))
    earlier = dw.load(folder / "opus/BF_lo_01_soil_cal.1", column="Absorbance (2)")
    assert earlier.values[0, 0] == pytest.approx(0.123222, abs=1e-6)
