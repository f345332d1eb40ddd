import json

import numpy as np
import pytest

import dowidgets as dw
from tests.io.spectra_files import has_note

ENTRIES = 15


@pytest.fixture(scope="module")
def truth(real_data):
    entries = json.loads((real_data / "spectra" / "truth.json").read_text())
    assert len(entries) == ENTRIES
    return entries


@pytest.mark.parametrize("entry", range(ENTRIES))
def test_real_files_load_without_options(real_data, truth, entry):
    expected = truth[entry]
    data = dw.load(real_data / "spectra" / expected["path"])
    assert (data.kind, data.values.shape) == (
        "curves",
        (expected["n_spectra"], expected["n_points"]),
    )
    if expected["axis_first"] is None:
        assert data.axis is None
    else:
        assert data.axis[[0, -1]] == pytest.approx([expected["axis_first"], expected["axis_last"]])
    found = {
        "first_value": data.values[0, 0],
        "last_value": data.values[-1, -1],
        "total": data.values.sum(),
    }
    for name in found.keys() & expected.keys():
        assert found[name] == pytest.approx(expected[name], rel=1e-9, abs=1e-10), name


@pytest.mark.parametrize("folder", ["nir_avocado_folder", "horiba_raman_folder"])
def test_natural_order_is_plain_order_in_the_real_folders(real_data, folder):
    files = sorted((real_data / "spectra" / folder).glob("[!.]*"))
    assert list(dw.load(real_data / "spectra" / folder).labels) == [file.stem for file in files]


def test_decoded_jcamp_reaches_the_extremes_in_its_header(real_data):
    values = dw.load(real_data / "spectra" / "ethanol2.jdx").values
    assert [values.min(), values.max()] == pytest.approx([13.97983932, 94.72448730])


def test_side_columns_and_duplicates_of_the_mango_table(real_data):
    data = dw.load(real_data / "spectra" / "Manga2.csv")
    assert data.metadata["Cultivo"][0] == "Cengkir"
    assert data.metadata["SSC (oBrix)"][0] == 8.695
    assert has_note(data, "Duplicates", "65 of 186")
    assert has_note(data, "over a quarter")


def test_the_paper_s_tables_are_plain_samples(real_data):
    blood = dw.load(real_data / "paper" / "bloodfat.csv")
    assert (blood.kind, blood.channels) == ("sample", ("cholesterol", "triglycerides"))
    assert blood.values.shape == (320, 2)
    assert blood.values[0].tolist() == [184, 145]
    income = dw.load(real_data / "paper" / "family_income.csv")
    assert (income.kind, len(income), np.median(income.values)) == ("sample", 8962, 48432.5)
