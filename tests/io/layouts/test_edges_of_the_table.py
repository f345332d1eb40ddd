"""Rows and columns next to the spectra that could pass for them, and the other way round."""

import numpy as np
import pytest

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    IN_COLUMNS,
    IN_ROWS,
    NAMES,
    SPECTRA,
    assert_spectra,
    cautions,
    changed,
    pairs,
    text_of,
    write,
)


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: dw.load(write(tmp_path / "table.csv", content), **options)


def columns(names, *values):
    return [["nm", *names], *np.column_stack([AXIS, *values]).tolist()]


@pytest.mark.parametrize("name", ["pixel_{}_{}", "r{}c{}", "{}x{}"])
def test_headings_that_count_a_grid(load, name):
    headings = [name.format(row, column) for row in range(6) for column in range(10)]
    assert_spectra(load([["id", *headings], *IN_ROWS[1:]]), axis=None)


@pytest.mark.parametrize("name", ["Band {} ({:g} nm)", "b{}_{:g}nm"])
def test_headings_with_a_band_number_and_a_wavelength(load, name):
    assert_spectra(load([["id", *(name.format(*band) for band in enumerate(AXIS))], *IN_ROWS[1:]]))


@pytest.mark.parametrize("dash", ["-", "---", "------", "==="])
def test_a_line_below_the_headings(load, dash):
    assert_spectra(load([IN_ROWS[0], [dash] * 61, *IN_ROWS[1:]]))
    assert_spectra(load([AXIS, [dash] * 60, *SPECTRA]))
    heading, *rows = columns([1, 2, 3], *SPECTRA[:3])
    assert load([heading, [dash] * 4, *rows]).labels == ("1", "2", "3")


def test_dashes_are_a_missing_spectrum_only_under_a_name(load):
    assert_spectra(load([IN_ROWS[0], ["unit", *"-" * 60], *IN_ROWS[1:]]))
    assert load([IN_ROWS[0], ["lost", *"-" * 60], *IN_ROWS[1:]]).labels == ("lost", *NAMES)


@pytest.mark.parametrize("above", ["", "Run 7\nby hand\n"])
@pytest.mark.parametrize("width", [2, 4, 9])
@pytest.mark.parametrize("cell", ["x400", "abc", "O400", "?"])
def test_a_damaged_first_axis_cell_is_never_passed_over(load, above, width, cell):
    rows = [[row[0], *sorted(row[1:width])] for row in IN_COLUMNS[1:]]
    try:
        said = " ".join(load(above + text_of(changed(rows, 0, 0, cell))).notes)
    except ValueError as error:
        said = str(error)
    assert any(part in said for part in ("is damaged", f"{cell!r} is not", "axis is blank")), said


@pytest.mark.parametrize("above", ["60 2\n", "60\n1\n0.5 20\n", "2048 100\n1 7\n"])
def test_numbers_above_the_start_of_the_axis(load, above):
    data = load(above + pairs(SPECTRA[0], delimiter=" "))
    assert_spectra(data, SPECTRA[:1])
    assert "off the axis" in cautions(data)


def test_a_first_point_far_from_the_rest_is_kept_if_its_value_fits(load):
    axis = [100, *AXIS[1:]]
    assert_spectra(load(pairs(SPECTRA[0], axis)), SPECTRA[:1], axis)


def test_relative_deviations_below_the_table(load):
    totals = [[name, *SPECTRA.std(axis=0)] for name in ("Average", "Std. Dev.", "%RSD")]
    assert_spectra(load(IN_ROWS + totals))


@pytest.mark.parametrize(
    "names",
    ["Dunkel Referenz Probe Extinktion", "Noir Blanc Échantillon Réflectance", "i0 itrans mu"],
)
def test_quantities_as_other_labs_name_them(load, names):
    *raw, best = names.split()
    assert_spectra(load(columns([*raw, best], *SPECTRA[len(raw) :: -1])), SPECTRA[:1])


def test_a_std_after_each_spectrum(load):
    values = SPECTRA[0], SPECTRA[2] / 50, SPECTRA[1], SPECTRA[3] / 50
    assert_spectra(load(columns(["A_mean", "A_std", "B_mean", "B_std"], *values)), SPECTRA[:2])
    assert_spectra(load(columns(["Mean", "Std Dev"], *values[:2])), SPECTRA[:1])
    assert len(load(columns(["Tea", "Std 1", "Cola", "Std 2"], *values))) == 4
    assert len(load(columns(["Tea", "Caffeine std"], *SPECTRA[:2]))) == 2


def test_dark_chocolate_is_a_sample(load):
    names = ["Dark", "Milk", "White", "Ruby"]
    in_rows = [IN_ROWS[0], *([name, *row] for name, row in zip(names, SPECTRA, strict=False))]
    for table in (in_rows, columns(names, *SPECTRA[:4])):
        assert_spectra(data := load(table), SPECTRA[:4])
        assert not cautions(data)
    assert load(columns(names, SPECTRA[0] / 50, *SPECTRA[1:4])).labels == tuple(names[1:])


@pytest.mark.parametrize(
    "names", [("Noir", "Blanc"), ("Probe A", "Pinot noir"), ("WT sample", "MU sample")]
)
def test_samples_whose_names_hold_such_words(load, names):
    assert_spectra(load(columns(names, *SPECTRA[:2])), SPECTRA[:2])


def test_of_statistics_alone_the_mean_is_read(load):
    assert_spectra(load(columns(["min", "mean", "std", "max"], *SPECTRA[:4])), SPECTRA[1:2])


@pytest.mark.parametrize("others", [("dark", "white"), ("dark_100ms", "white_ref_100ms")])
def test_darks_and_whites_beside_numbered_files(tmp_path, others):
    for name, values in zip([*NAMES[:6], *others], SPECTRA, strict=True):
        write(tmp_path / f"{name}.csv", pairs(values))
    assert_spectra(dw.load(tmp_path), SPECTRA[:6])


def test_the_axis_in_a_file_of_its_own_does_not_stop_a_folder(tmp_path):
    for name, values in zip(NAMES, SPECTRA, strict=True):
        write(tmp_path / f"{name}.txt", pairs(values))
    axis = write(tmp_path / "wavelengths.txt", AXIS[:, None])
    assert_spectra(data := dw.load(tmp_path))
    assert any(axis.name in note for note in data.notes)
    axis.rename(tmp_path / "s9.txt")
    with pytest.raises(ValueError, match=r"s9\.txt has an axis but no values"):
        dw.load(tmp_path)
