"""The axis is found wherever it stands, and identifiers keep their digits."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    BRIX,
    IN_ROWS,
    LONG,
    NAMES,
    SAMPLE,
    SPECTRA,
    assert_spectra,
    cautions,
    has_note,
    pairs,
    synthetic_spectra,
    text_of,
    write,
)

ROWS = IN_ROWS[1:]
IDS = [20240101120000001 + k for k in range(8)]
LOTS = ["0012", "12", "0120", "120", "7", "007", "1000", "01000"]


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: dw.load(write(tmp_path / "table.csv", content), **options)


@pytest.mark.parametrize(
    "form", ["A{:g} (10mm)", "Abs {:g} nm [rep 1]", "OD{:g}_1cm", "{:g}nm @25C"]
)
def test_headings_that_end_in_a_remark_with_a_number(load, form):
    assert_spectra(load([["Sample name", *map(form.format, AXIS)], *ROWS]))


@pytest.mark.parametrize("start", [950, 1100])
@pytest.mark.parametrize("form", ['"{:,g}"', '"{:,.1f} nm"'])
def test_thousands_in_headings(load, start, form):
    axis = AXIS - 400 + start
    assert_spectra(load([["Sample", *map(form.format, axis)], *ROWS]), axis=axis)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_thousands_in_headings_above_whole_numbers(load, delimiter):
    counts, axis = np.rint(5000 * SPECTRA), 16 * AXIS[::-1] - 5600
    rows = [
        ["id", *(f'"{x:,g}"' for x in axis)],
        *([n, *y] for n, y in zip(NAMES, counts, strict=True)),
    ]
    assert_spectra(load(text_of(rows, delimiter)), counts, axis)


def test_a_point_in_headings_above_decimal_commas(load):
    body = text_of(ROWS, ";").replace(".", ",")
    data = load(text_of([["id", *(f"{x / 1000:.3f}" for x in AXIS + 700)]], ";") + body)
    assert_spectra(data, axis=AXIS + 700)
    assert "1.100 was read as 1100" in cautions(data)
    data = load(text_of([["id", *(f"{x / 1000:.3f}" for x in AXIS)]], ";") + body)
    assert_spectra(data, axis=AXIS / 1000)


def test_decimal_commas_in_headings_above_points_are_no_thousands(load):
    headings = (f'"{x + 0.125:.3f}"'.replace(".", ",") for x in AXIS)
    assert_spectra(load([["id", *headings], *ROWS]), axis=AXIS + 0.125)


@pytest.mark.parametrize("header", ["Unnamed: 0,Unnamed: 1,Unnamed: 2", "note,,"])
def test_the_axis_behind_a_blank_column(load, header):
    rows = [["", x, y] for x, y in zip(AXIS, SPECTRA[0], strict=True)]
    assert_spectra(load(f"{header}\n{text_of(rows)}"), SPECTRA[:1])


def test_blank_headings_at_the_ends_of_the_axis_are_dropped(load):
    data = load([["id", "", "", *AXIS[2:-1], ""], *ROWS])
    assert_spectra(data, SPECTRA[:, 2:-1], AXIS[2:-1])
    assert has_note(data, "3 columns", "axis is blank") and not data.metadata


@pytest.mark.parametrize(
    "header",
    [
        "FIRSTX\t400\nLASTX\t518\n",
        "# Start wavelength (nm) = 400\n# Step (nm) = 2\n",
        "Start: 400\nEnd: 518\nInterval: 2\nPoints: 60\n",
    ],
)
def test_an_axis_that_the_settings_give(load, header):
    assert_spectra(load(header + text_of(SPECTRA[0, :, None])), SPECTRA[:1])


@pytest.mark.parametrize(
    "header", ["Start: 2019\nEnd: 2021\n", "FIRSTX=400\nLASTX=500\nDELTAX=2\n"]
)
def test_settings_that_do_not_fit_give_no_axis(load, header):
    assert load(header + text_of(SPECTRA[0, :, None])).kind == "sample"


def test_values_wrapped_below_their_axis(load):
    header = "FIRSTX=400\nLASTX=518\nNPOINTS=60\n"
    assert_spectra(load(header + text_of(SPECTRA[0].reshape(-1, 5))), SPECTRA[:1])
    assert len(load(header + text_of(SPECTRA))) == 8


def test_a_list_of_series_is_matched_by_its_indexes():
    series = [pd.Series(y, AXIS, name=name) for name, y in zip(NAMES, SPECTRA, strict=True)]
    series[3] = series[3][::-1]
    assert_spectra(data := dw.load(series))
    assert list(data.labels) == NAMES
    assert_spectra(dw.load([pd.Series(y) for y in SPECTRA]), axis=None)
    rows = [pd.Series(row, list("abc")) for row in SAMPLE]
    rows[5] = rows[5][::-1]
    np.testing.assert_array_equal(dw.load(rows).values, SAMPLE)


def test_a_very_uneven_axis_is_noted_but_a_gap_is_not(load):
    assert has_note(load(pairs(SPECTRA[0], np.geomspace(1, 1000, 60))), "uneven", "weights=")
    for axis in (AXIS + 300 * (AXIS > 450), 1e7 / np.linspace(4000, 10000, 60)):
        assert not has_note(load(pairs(SPECTRA[0], axis)), "uneven")


def test_an_array_that_looks_transposed_or_holds_its_axis():
    assert "transposed" in cautions(dw.load(SPECTRA.T))
    assert "transposed" in cautions(dw.analyze(SPECTRA.T))
    assert "first row" in cautions(dw.load(np.vstack([AXIS, SPECTRA])))
    assert "first column" in cautions(dw.load(np.column_stack([AXIS, SPECTRA.T])))
    assert not cautions(dw.load(SPECTRA.T, layout="rows"))


@pytest.mark.parametrize("count", [5, 8, 12, 40, 500])
@pytest.mark.parametrize("points", [5, 8, 12, 60, 700])
def test_clean_arrays_get_no_caution(count, points):
    for seed in range(5):
        noise = np.random.default_rng(seed).normal(size=(count, points))
        for values in (synthetic_spectra(count, points, seed), noise, noise.cumsum(axis=1)):
            assert not cautions(dw.load(values))


def test_long_identifiers_keep_their_digits(load):
    frame = pd.DataFrame(SPECTRA, columns=AXIS).assign(sample=IDS)
    expected = tuple(map(str, IDS))
    assert dw.load(frame, labels="sample").labels == dw.load(frame).labels == expected
    assert load(frame.to_csv(index=False)).labels == expected
    long = [LONG[0], *sorted(([IDS[int(n[1])], x, y] for n, x, y in LONG[1:]), key=lambda r: r[1])]
    assert_spectra(data := load(long))
    assert data.labels == expected
    gapped = pl.DataFrame({"name": NAMES, "serial": [None, *IDS[1:]], "brix": BRIX})
    assert dw.load(gapped).metadata["serial"].tolist() == ["", *expected[1:]]


def test_lots_keep_their_zeros(load, tmp_path):
    for rows in (
        [["id", "lot", *AXIS], *([n, lot, *y] for lot, (n, *y) in zip(LOTS, ROWS, strict=True))],
        [[*IN_ROWS[0], "lot"], *([*row, lot] for lot, row in zip(LOTS, ROWS, strict=True))],
    ):
        assert load(rows).metadata["lot"].tolist() == LOTS
    lots = ["0012", "12", "1E3", "1000"] * 2
    for name, lot, y in zip(NAMES, lots, SPECTRA, strict=True):
        write(tmp_path / "files" / f"{name}.csv", f"# Lot: {lot}\n{pairs(y)}")
    assert dw.load(tmp_path / "files").metadata["Lot"].tolist() == lots


def test_a_lot_with_a_zero_far_down_is_no_variable(load):
    lots = [str(1200 + k % 7) for k in range(900)] + ["0012"]
    data = load([["lot", "a", "b"], *([lot, *SAMPLE[k % 60, :2]] for k, lot in enumerate(lots))])
    assert (data.channels, data.metadata["lot"].tolist()) == (("a", "b"), lots)


def test_scoring_columns_under_other_names():
    table = pd.DataFrame(SAMPLE[:, :2], columns=["height", "weight"])
    result = dw.analyze(table)
    with pytest.raises(ValueError, match="another order"):
        result.score(table.rename(columns=str.title)[["Weight", "Height"]])
    assert not cautions(result.score(table.rename(columns=str.title)))
    assert not cautions(result.score(SAMPLE[:, :2]))
    assert "kg as height" in cautions(result.score(table.set_axis(["kg", "cm"], axis=1)))
