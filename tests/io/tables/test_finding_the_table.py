"""Tables among numeric preambles, settings and summaries, and sheets with stray cells."""

import zipfile

import numpy as np
import pytest

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    BRIX,
    IN_COLUMNS,
    IN_ROWS,
    NAMES,
    SPECTRA,
    assert_spectra,
    cautions,
    pairs,
    text_of,
    write,
    write_workbook,
)

COLUMNS = IN_COLUMNS[1:]
WELLS = [f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13)]
LONE_NUMBERS = "PE UV SPECTRUM\n-1\n24/01/02\n400.0\n" + "0\n1\n0\n15 0\nmode\n0\n0\n" * 30


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: dw.load(write(tmp_path / "table.txt", content), **options)


@pytest.mark.parametrize("delimiter", "\t ,;")
@pytest.mark.parametrize(("marker", "points"), [("#DATA", 60), ("[Data]", 9), ("nm", 60)])
def test_a_preamble_with_more_numbers_than_the_table(load, delimiter, marker, points):
    text = f"{LONE_NUMBERS}{marker}\n{pairs(SPECTRA[0, :points], AXIS[:points], delimiter)}"
    assert_spectra(load(text), SPECTRA[:1, :points], AXIS[:points])


def test_labels_of_jcamp_above_a_plain_table(load):
    data = load("##TITLE=Film\n##XUNITS=1/CM\n##YUNITS=%T\n" + pairs(SPECTRA[0], AXIS, "\t"))
    assert_spectra(data, SPECTRA[:1])
    assert (data.axis_name, data.value_name) == ("1/CM", "%T")


@pytest.mark.parametrize(
    "section",
    [
        "\n[SpectrumHeader]\nTitle = {}\nSize = 60\n\n[Sample]\nBrix = {}\n\n[SpectrumData]\n",
        "Name:\t{}\nBrix:\t{}\n",
        "Brix:\t{1}\nSample: {0}\nnm\tcounts\n",
    ],
)
def test_settings_between_spectra_name_and_describe_them(load, section):
    spectra = zip(NAMES, BRIX, SPECTRA, strict=True)
    data = load("".join(section.format(n, brix) + pairs(y, AXIS, "\t") for n, brix, y in spectra))
    assert_spectra(data)
    assert (list(data.labels), data.metadata["Brix"].tolist()) == (NAMES, BRIX)


def test_a_summary_below_is_left_out_with_a_caution(load):
    rows = [["Wavelength", "Temperature(°C)", *NAMES], *([x, 0, *y] for x, *y in COLUMNS)]
    summary = [[""], ["", "", *NAMES], ["", "", *AXIS[SPECTRA.argmax(axis=1)]], ["~End"]]
    assert_spectra(data := load(text_of(rows + summary, "\t")))
    assert "row 63" in cautions(data)
    peaks = "\nPeak,Height\n446,1.2\n500,0.6\n"
    assert_spectra(load(f"nm,abs\n{pairs(SPECTRA[0])}{peaks}"), SPECTRA[:1])


def test_spectra_below_a_gap_and_a_title_are_no_summary(load):
    with pytest.raises(ValueError, match=r"row 10.*last_row="):
        load([*IN_ROWS[:-1], [""], ["Second tray"], IN_ROWS[-1]])


@pytest.mark.parametrize("padding", [0, 88])
def test_a_part_filled_plate_above_its_results(load, padding):
    rows = [["Wavelength", *WELLS], *([*row, *[""] * padding] for row in COLUMNS[:3])]
    grid = [[""], ["Results"], ["", *range(1, 13)], *([r, *[""] * 12, "Peak"] for r in "ABCDEFGH")]
    assert_spectra(data := load(text_of(rows + grid, "\t")), SPECTRA[:, :3], AXIS[:3])
    assert list(data.labels) == WELLS[:8]


@pytest.mark.parametrize("preamble", ["", "#AxisType[1]=Spectr\n#AxisType[2]=Time\n"])
def test_a_noisy_series_with_an_empty_corner(load, preamble):
    counts = np.random.default_rng(0).poisson(500, (14, 60))
    rows = [["", *AXIS], *np.column_stack([60.2 * np.arange(14), counts]).tolist()]
    assert_spectra(data := load(preamble + text_of(rows, "\t")), counts)
    assert bool(cautions(data)) == (not preamble)


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        ([f"tea_EX_{220 + 5 * k}.00" for k in range(8)], ("tea_EX_220.00", "tea_EX_225.00")),
        (["buffer"] * 2, ("buffer", "buffer (2)")),
        (["buffer"] * 8, ("buffer", "buffer (2)")),
        (["oil", "tea"], ("oil", "tea")),
    ],
)
def test_names_over_pairs_of_x_and_y(load, names, labels):
    rows = [[c for y in row[1 : len(names) + 1] for c in (row[0], y)] for row in COLUMNS]
    header = [[c for name in names for c in (name, "")], ["Wavelength (nm)", "Abs"] * len(names)]
    assert_spectra(data := load([[*row, ""] for row in header + rows]), SPECTRA[: len(names)])
    assert data.labels[:2] == labels


def test_a_stray_cell_is_refused_before_its_sheet_is_allocated(tmp_path):
    import openpyxl

    path = write_workbook(tmp_path / "a.xlsx", {"sound": IN_ROWS, "spoilt": IN_ROWS})
    book = openpyxl.load_workbook(path)
    book["spoilt"]["CQ1048576"] = 1
    book.save(path)
    with pytest.raises(ValueError, match=r"'spoilt' reaches to row 1,048,576 and column 95.*stray"):
        dw.load(path)
    assert_spectra(dw.load(path, sheet="sound"))


@pytest.mark.parametrize("stray", [False, True])
def test_the_same_in_opendocument(tmp_path, stray):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in COLUMNS
    )
    blank = '<table:table-cell table:number-columns-repeated="90"/>'
    rows += f'<table:table-row table:number-rows-repeated="1000000">{blank}</table:table-row>'
    rows += f"<table:table-row>{blank}{cell(1)}</table:table-row>" * stray
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<r><table:table table:name="a">{rows}</table:table></r>')
    if stray:
        with pytest.raises(ValueError, match="row 1,000,061 and column 91"):
            dw.load(path)
    else:
        assert_spectra(dw.load(path))


@pytest.mark.parametrize("order", [1, -1], ids=["first without a name", "y before x"])
def test_the_axis_of_a_pair_is_never_a_spectrum(load, order):
    rows = [[c for y in row[1:] for c in (row[0], y)[::order]] for row in COLUMNS]
    header = [c for name in NAMES for c in ("Wavelength (nm)", name)[::order]]
    header[0] = "first" if order == 1 else header[0]
    assert_spectra(load([header, *rows]))
