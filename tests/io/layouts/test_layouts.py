"""Synthetic tables in the shapes that instruments, R, pandas and people give them."""

import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer, load_iris, load_wine

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    BRIX,
    IN_COLUMNS,
    IN_ROWS,
    LONG,
    NAMES,
    SAMPLE,
    SPECTRA,
    assert_spectra,
    changed,
    has_note,
    pairs,
    text_of,
    write,
)

POINTS = len(AXIS)
ROWS, COLUMNS = IN_ROWS[1:], IN_COLUMNS[1:]
MELTED = sorted(LONG[1:], key=lambda row: row[1])
WL = [f"wl{point + 1}" for point in range(POINTS)]
SORTED = SAMPLE[SAMPLE[:, 0].argsort()]


def beside(column, rows=SPECTRA):
    return [[cell, *row] for cell, row in zip(column, rows, strict=False)]


def numbered(rows):
    return [[int(name[1:]) + 1, *rest] for name, *rest in rows]


WITH_AXIS = {
    "axis as first row": [AXIS, *SPECTRA],
    "axis as first column": COLUMNS,
    "zero in the corner": [[0, *AXIS], *beside(range(1, 9))],
    "no heading over the names": [AXIS, *ROWS],
    "names that R makes": text_of([[f'"X{x:g}"' for x in AXIS], *beside(NAMES)], " "),
    "map with X and Y": [["", "", *AXIS], *beside([0, 1.5] * 4, beside([0, 0, 1, 1, 2, 2, 3, 3]))],
    "evenly spaced dose": [["Dose", *AXIS], *beside(range(10, 90, 10))],
    "sorted Brix": [["Brix", *AXIS], *beside(sorted(BRIX))],
    "axis named in the corner": [["Wavelength", *AXIS], *beside(range(1, 9))],
    "concentrations as labels": [["", *AXIS], *beside(f"{5 * k} ppm" for k in range(8))],
    "side columns last": [[*AXIS, "class", "Brix"], *([*row, "a", 11.0] for row in SPECTRA)],
    "units around the axis": [["id", *(f"Abs ({x:g}nm)" for x in AXIS)], *ROWS],
    "wavenumber units": [["id", *(f"{x:g} cm-1" for x in AXIS)], *ROWS],
    "pixels above wavelengths": [["pixel", *range(POINTS)], ["wavelength", *AXIS], *ROWS],
    "totals below": [*IN_ROWS, ["Mean", *SPECTRA.mean(0)], ["SD", *SPECTRA.std(0)]],
    "padded title and footer": [
        ["Trial", *[""] * POINTS],
        *IN_ROWS,
        ["n", 8, *[""] * (POINTS - 1)],
    ],
    "samples named by concentration": [["nm", *range(10, 90, 10)], *COLUMNS],
    "numbered samples, blank corner": [["", *range(8)], *COLUMNS],
    "Brix under the names": [["Wavelength", *NAMES], ["Brix", *BRIX], *COLUMNS],
    "Brix below the spectra": [*IN_COLUMNS, ["Brix", *BRIX]],
    "axis headed Sample": [["Sample", *NAMES], *COLUMNS],
    "mean beside": [[*IN_COLUMNS[0], "Mean"], *([*row, np.mean(row[1:])] for row in COLUMNS)],
    "empty margin": [["", "", *row] for row in IN_COLUMNS],
    "unit in each axis cell": [["", *NAMES], *([f"{x:g} nm", *rest] for x, *rest in COLUMNS)],
    "names over pairs": [
        [cell for name in NAMES for cell in (name, "")],
        ["Wavelength (nm)", "Abs"] * 8,
        *([cell for value in rest for cell in (x, value)] for x, *rest in COLUMNS),
    ],
    "long without headings": numbered(LONG[1:]),
    "long without ids": [row[1:] for row in LONG[1:]],
    "long with X and Y": [[k // 4, k % 4, x, y] for k, x, y in numbered(LONG[1:])],
    "long with x and y as values": [["id", "x", "y"], *LONG[1:]],
    "melted by pandas": [["id", "variable", "value"], *MELTED],
    "melted by R": [["id", "variable", "value"], *([n, f"X{x:g}", y] for n, x, y in MELTED)],
    "melted replicates": [
        ["id", "rep", "nm", "v"],
        *([(k - 1) // 2, k % 2, x, y] for k, x, y in numbered(MELTED)),
    ],
    "files pasted together": "".join(f"nm,abs\n{pairs(row)}\n" for row in SPECTRA),
    "semicolons, mixed marks": text_of(IN_ROWS[:1], ";") + text_of(ROWS, ";").replace(".", ","),
    "tables with titles": "".join(
        f"Sample {name}\n1/2/2024\nnm,abs\n{pairs(row)}\n" for name, *row in ROWS
    ),
    "blocks under comments": "".join(f"# {n}\n{pairs(row, AXIS, ' ')}\n" for n, *row in ROWS),
    "batches pasted together": IN_ROWS[:4] + IN_ROWS[:1] + IN_ROWS[4:],
    "plate with its temperature": [
        ["nm", "Temp (°C)", *NAMES],
        *([x, 25.1, *y] for x, *y in COLUMNS),
    ],
    "errors beside each": [
        ["nm", *(heading for name in NAMES for heading in (name, f"{name} SD"))],
        *([x, *(cell for y in rest for cell in (y, y / 50))] for x, *rest in COLUMNS),
    ],
    "axis again in the middle": [[*row[:4], row[0], *row[4:]] for row in IN_COLUMNS],
    "Excel's sep line": "sep=|\n" + text_of(IN_ROWS, "|"),
}
WITHOUT_AXIS = {
    "bare rows": SPECTRA,
    "bare columns": SPECTRA.T,
    "unnamed Brix first": beside(BRIX),
    "unnamed sorted Brix first": beside(sorted(BRIX)),
    "unnamed class last": [[*row, 3] for row in SPECTRA],
    "unnamed index": beside(range(8)),
    "shape on the first line": f"8 {POINTS}\n" + text_of(SPECTRA, " "),
    "evenly spaced Brix": [["Brix", *WL], *beside(np.arange(10, 14, 0.5))],
    "Brix before ranges": [["Brix", *(f"{x:g}-{x + 2:g}" for x in AXIS)], *beside(BRIX)],
    "numbers as names": [[512, 77, 340, 918, 23, 605, 131, 460], *SPECTRA.T],
    "every row called Sample": beside(["Sample"] * 8),
    "named columns": [NAMES, *SPECTRA.T],
}
ONE_SPECTRUM = {
    "quoted title": '"sample 1 - raw"\n"Wavelength nm.","Abs."\n' + pairs(SPECTRA[0]),
    "numbers in the preamble": "UV\n-1\n400.0\n0\n15,0\n#DATA\n" + pairs(SPECTRA[0], AXIS, "\t"),
    "count first": f"{POINTS}\n" + pairs(SPECTRA[0], AXIS, " "),
    "long preamble": text_of([[f"key{k}", k] for k in range(400)]) + pairs(SPECTRA[0]),
    "double-hash comments": "##NAMES=Quartz\n" + pairs(SPECTRA[0], AXIS, ", ") + "##END=\n",
    "values first": [["Intensity", "Wavelength"], *zip(SPECTRA[0], AXIS, strict=True)],
    "two lines": [AXIS, SPECTRA[0]],
    "line break in a heading": '"Wavelength\n(nm)",Abs\n' + pairs(SPECTRA[0]),
    "Fortran": "".join(f"{x:9.2f}{y:14.5E}\n".replace("E", "D") for x, y, *_ in COLUMNS),
    "percent signs": pairs(f"{y}%" for y in SPECTRA[0]),
    "several quantities": [
        ["Pixel", "Wave", "Wavenumber", "Dark", "Sample", "Absorbance"],
        ["", "[nm]", "[cm-1]", "[counts]", "[counts]", "[A.U.]"],
        *([k, x, 1e7 / x, 5, 900 * y, y] for k, (x, y, *_) in enumerate(COLUMNS)),
    ],
}
SAMPLES = {
    "named": ([["a", "b", "c"], *SAMPLE], SAMPLE),
    "bare": (SAMPLE, SAMPLE),
    "sorted": ([["income", "food", "rent"], *SORTED], SORTED),
    "sorted, with units of an axis": ([["Pb (ppm)", "size (nm)", "Cu"], *SORTED], SORTED),
    "numbered variables": ([["x1", "x2", "x3"], *SAMPLE], SAMPLE),
    "with ids": ([["id", "a", "b", "c"], *beside(range(101, 161), SAMPLE)], SAMPLE),
    "with a row of units": ([["a", "b", "c"], ["kg", "m", "s"], *SAMPLE], SAMPLE),
    "one column of decimal commas": ("Gewicht\n1,5\n12,25\n3,75\n", [[1.5], [12.25], [3.75]]),
    "thousands": ('a,b\n"1,200",0.5\n"980",1.5\n"3,100",2\n', [[1200, 0.5], [980, 1.5], [3100, 2]]),
    "full-width digits": ("a,b\n１２．５,3\n7,−4\n9,1\n", [[12.5, 3], [7, -4], [9, 1]]),
    **{
        source.__name__: ([(bunch := source()).feature_names, *bunch.data], bunch.data)
        for source in (load_iris, load_wine, load_breast_cancer)
    },
}


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: dw.load(write(tmp_path / "table.csv", content), **options)


@pytest.mark.parametrize("name", WITH_AXIS)
def test_spectra_with_an_axis(load, name):
    assert_spectra(load(WITH_AXIS[name]))


@pytest.mark.parametrize("name", WITHOUT_AXIS)
def test_spectra_without_an_axis(load, name):
    assert_spectra(load(WITHOUT_AXIS[name]), axis=None)


@pytest.mark.parametrize("name", ONE_SPECTRUM)
def test_one_spectrum(load, name):
    data = load(ONE_SPECTRUM[name])
    assert_spectra(data, SPECTRA[:1])
    assert data.labels == ("table",)


@pytest.mark.parametrize("name", SAMPLES)
def test_named_variables_are_a_plain_sample(load, name):
    content, values = SAMPLES[name]
    data = load(content)
    assert data.kind == "sample"
    np.testing.assert_allclose(data.values, values)
    assert has_note(data, "plain sample", "kind=")


@pytest.mark.parametrize("order", ["C", "F"])
def test_the_first_growth_curve_is_not_an_axis(load, order):
    growth = np.round(50 + SPECTRA.cumsum(axis=1), 3)
    assert_spectra(load(growth if order == "C" else growth.T), growth, None)


def test_a_designed_experiment_is_not_long_form(load):
    rows = [[k // 10, k % 10, value] for k, value in enumerate(SAMPLE[:, 0])]
    assert load([["dose", "plot", "yield"], *rows]).kind == "sample"


def test_titles_of_tables_become_labels(load):
    assert load(WITH_AXIS["tables with titles"]).labels[:2] == ("Sample s0", "Sample s1")
    assert list(load(WITH_AXIS["blocks under comments"]).labels) == NAMES


def test_side_columns_become_labels_and_metadata(load):
    codes = [f"{number:03}" for number in range(7, 15)]
    sides = zip(codes, "ab" * 4, ["<LOD", *BRIX[1:]], BRIX, SPECTRA, strict=True)
    data = load([["Sample ID", "class", "Pb", "Brix", *AXIS], *([*s, *row] for *s, row in sides)])
    assert_spectra(data)
    assert list(data.labels) == codes
    assert data.metadata["class"].tolist() == list("ab" * 4)
    assert data.metadata["Pb"][:2].tolist() == ["<LOD", "11.5"]
    assert data.metadata["Brix"].tolist() == BRIX


def test_rows_of_headings_become_metadata_and_titles(load):
    data = load([["Wavelength", *NAMES], ["nm", *["cps"] * 8], ["Brix", *BRIX], *COLUMNS])
    assert (data.axis_name, data.value_name) == ("Wavelength (nm)", "cps")
    assert data.metadata["Brix"].tolist() == BRIX


def test_repeated_names_are_numbered_and_kept_to_colour_by(load):
    data = load([["nm", *"aabaabba"], *COLUMNS])
    assert data.labels[:4] == ("a", "a (2)", "b", "a (3)")
    assert data.metadata["name"].tolist() == list("aabaabba")


def test_a_spectrum_without_values_keeps_its_place(load):
    data = load([IN_COLUMNS[0], *([*row[:-1], ""] for row in COLUMNS)])
    assert list(data.labels) == NAMES
    assert np.isnan(data.values[-1]).all()


def test_long_form_with_a_row_absent_has_a_missing_value(load):
    expected = SPECTRA.copy()
    expected[1, 3] = np.nan
    assert_spectra(load(LONG[: POINTS + 4] + LONG[POINTS + 5 :]), expected)


def test_long_form_takes_one_value_column_or_several_as_channels(load):
    table = [["id", "nm", "error", "absorbance"], *([n, x, y / 9, y] for n, x, y in LONG[1:])]
    assert_spectra(load(table))
    both = load(table, column=["absorbance", "error"])
    assert both.channels == ("absorbance", "error")
    np.testing.assert_allclose(both.values[..., 1], SPECTRA / 9)


def test_decimal_commas_that_first_appear_far_down(load):
    values = np.append(np.arange(500.0) % 7, 2.5)
    text = pairs(values, np.arange(400, 901), ";").replace(".", ",")
    assert_spectra(load(text), values[None], np.arange(400, 901))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Образец"), ("gbk", "样品"), ("cp932", "サンプル"), ("cp1252", "Pêche à 4°")],
)
def test_legacy_code_pages(tmp_path, encoding, name):
    names = [f"{name} {number}" for number in range(8)]
    data = dw.load(write(tmp_path / "a.csv", [["nm", *names], *COLUMNS], encoding))
    assert list(data.labels) == names
    assert has_note(data, "encoding=")


def test_one_stray_byte_does_not_garble_utf8(load):
    text = text_of([["nm", *(f"é{name}" for name in NAMES)], *COLUMNS])
    assert load(b"21 \xb0C\n" + text.encode()).labels[0] == "és0"


class TestOverrides:
    def test_layout_settles_a_table_with_two_axes(self, load):
        times = np.arange(0.0, 30.0, 0.5)
        decay = np.round(np.outer(np.exp(-times / 9), SPECTRA[0]), 6)
        table = [["", *AXIS], *beside(times, decay)]
        with pytest.raises(ValueError, match="layout='rows' or layout='columns'"):
            load(table)
        assert_spectra(load(table, layout="rows"), decay)
        assert_spectra(load(table, layout="columns"), decay.T, times)

    def test_column_and_axis(self, load):
        table = ONE_SPECTRUM["several quantities"]
        assert_spectra(load(table, column="sample"), 900 * SPECTRA[:1])
        assert_spectra(load(table, column=-1, axis="Pixel"), SPECTRA[:1], np.arange(POINTS))
        assert len(load(table, column="all")) == 3
        with pytest.raises(ValueError, match=r"column='Counts' fits several.*Dark"):
            load(table, column="Counts")
        with pytest.raises(ValueError, match=r"column='Brix' is not a column.*Pixel"):
            load(table, column="Brix")

    def test_axis_values_or_none(self, load):
        assert_spectra(load([WL, *SPECTRA], axis=AXIS))
        assert len(load(COLUMNS, axis=False, layout="columns")) == 9

    def test_labels_and_metadata(self, load):
        data = load([["Brix", *IN_ROWS[0]], *beside(BRIX, ROWS)], labels="Brix")
        assert (data.labels[0], data.metadata["id"][0]) == ("14.2", "s0")
        assert load(beside(BRIX), metadata=[]).grid == (POINTS + 1,)
        assert load(SPECTRA, metadata=slice(2)).grid == (POINTS - 2,)
        assert_spectra(load(IN_ROWS, column=slice(11, 21)), SPECTRA[:, 10:20], AXIS[10:20])

    def test_header_rows(self, load):
        assert len(load([AXIS, *SPECTRA], header_rows=0, layout="rows")) == 9
        named = load([[7, 3, 9, 1, 12, 5, 2, 8], *SPECTRA.T], header_rows=1, layout="columns")
        assert named.labels[:2] == ("7", "3")

    def test_skip_rows_and_last_row_pick_one_of_several_tables(self, load):
        text = "".join(
            f"Sample {n}\nnm,abs {n}\n{pairs(y)}" for n, y in zip(NAMES, SPECTRA, strict=True)
        )
        with pytest.raises(ValueError, match=r"row 63.*last_row="):
            load(text)
        assert_spectra(load(text, skip_rows=62, last_row=124), SPECTRA[1:2])
        assert len(load(WITH_AXIS["totals below"], last_row=11)) == 10

    def test_kind(self, load):
        assert load(IN_ROWS, kind="sample").values.shape == SPECTRA.shape
        assert load([["a", "b", "c"], *SAMPLE], kind="curves").values.shape == SAMPLE.T.shape

    def test_comma_that_could_be_either(self, load):
        with pytest.raises(ValueError, match="decimal=',' for one, or delimiter=','"):
            load("12,5\n3,75\n8,1\n")
        assert load("12,5\n3,75\n8,1\n", decimal=",").values.tolist() == [[12.5], [3.75], [8.1]]
        assert load("12,5\n3,75\n8,1\n", delimiter=",").values[0].tolist() == [12, 5]
        text = "a\tb\n1,250\t7\n3,100\t2\n2,975\t4\n"
        with pytest.raises(ValueError, match="decimals or thousands"):
            load(text)
        assert [load(text, decimal=mark).values[0, 0] for mark in ",."] == [1.25, 1250]

    def test_missing(self, load):
        table = changed(changed(changed(IN_ROWS, 2, 5, "OVER"), 3, 6, -999), 4, 7, "inf")
        data = load(table, missing=["over", -999])
        assert np.argwhere(np.isnan(data.values)).tolist() == [[1, 4], [2, 5], [3, 6]]
        assert has_note(data, "3 values are missing")

    def test_encoding(self, tmp_path):
        path = write(tmp_path / "a.csv", [["nm", "Łódź", *NAMES[1:]], *COLUMNS], "cp1250")
        assert dw.load(path, encoding="cp1250").labels[0] == "Łódź"
        for encoding in ("utf-8", "no such page"):
            with pytest.raises(ValueError, match="encoding="):
                dw.load(path, encoding=encoding)
