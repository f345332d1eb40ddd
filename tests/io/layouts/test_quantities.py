"""Darks, white references, monitors and errors are not spectra, wherever they are stored."""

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
    has_note,
    pairs,
    text_of,
    write,
    write_workbook,
)

ONE = SPECTRA[0]
ZERO = np.zeros(len(AXIS))
DARK = np.round(900 + 20 * np.sin(AXIS), 1)
WHITE = np.round(30000 + 9000 * np.cos(AXIS / 50), 1)


def raw(spectrum):
    return np.round(DARK + spectrum * (WHITE - DARK), 1)


def table(*header, columns):
    return [*header, *np.column_stack(columns).tolist()]


def raman(y, blank_edges=0):
    names = "Pixel;Wavelength;Wavenumber;Raman Shift;Dark;Reference;Raw data #1;Dark Subtracted #1"
    nm = 1e7 / (1e7 / 785 - AXIS)
    columns = [range(60), nm, 1e7 / nm, AXIS, DARK, ZERO + 65535, y + DARK, y, ZERO, ZERO]
    rows = table(columns=columns)
    for row in rows[:blank_edges] + rows[60 - blank_edges :]:
        row[1:4] = ["   "] * 3
    text = text_of([[*row, ""] for row in rows], ";").replace(".", ",")
    return f"laser_wavelength;785\n{names};%TR #1;Absorbance #1;\n{text}"


def jcamp(**blocks):
    return "##TITLE=all\n##DATA TYPE=LINK\n" + "".join(
        f"##TITLE=Export: {title} SPECTRUM\n##XYPOINTS=(XY..XY)\n{pairs(values)}##END=\n"
        for title, values in blocks.items()
    )


ONE_OF_SEVERAL = {
    "numbered quantities": raman,
    "initials": lambda y: table(list("WDRSP"), columns=[AXIS, DARK, WHITE, raw(y), y]),
    "one name too many": lambda y: table(
        ["Wave   ", "Sample ", "Dark", "Reference", "Scope"],
        ["[nm]", *["[counts]"] * 3],
        columns=[AXIS, y, DARK, WHITE],
    ),
    "a name too many in front": lambda y: table(
        ["Name", "Wavelength", "Dark", "Intensity"], columns=[AXIS, DARK, y]
    ),
    "linked blocks": lambda y: jcamp(DARK=DARK, PROCESSED=y, REFERENCE=WHITE),
    "unnamed quotient": lambda y: table(columns=[AXIS, WHITE, np.round(WHITE * y / 100, 2), y]),
    "unnamed with a dark": lambda y: table(columns=[AXIS, DARK, WHITE, raw(y), y]),
    "unnamed zeros": lambda y: table(columns=[AXIS, y, ZERO]),
    "Spectra Vista": lambda y: (
        "/*** Spectra Vista SIG Data ***/\nunits= Radiance, Radiance\ndata= \n"
        + text_of(table(columns=[AXIS, WHITE, raw(y), y]), "  ")
    ),
    "signal and monitor": lambda y: table(
        ["A", "S1cR1c", "B", "S1", "C", "R1"],
        ["Wavelength", "S1c / R1c", "Wavelength", "S1", "Wavelength", "R1"],
        ["nm", "CPS / MicroAmps", "nm", "CPS", "nm", "MicroAmps"],
        columns=[AXIS, y, AXIS, raw(y), AXIS, DARK],
    ),
    "monitor on one axis": lambda y: table(
        ["Wavelength", "R1", "S1"], ["nm", "MicroAmps", "CPS"], columns=[AXIS, DARK, y]
    ),
    "named quotient": lambda y: table(
        ["Energy", "I0", "It", "mu"], columns=[AXIS, WHITE, WHITE * np.exp(-y), y]
    ),
    "mean and error": lambda y: table(["nm", "Mean", "SD"], columns=[AXIS, y, y / 9]),
    "I and dI": lambda y: table(["Q", "I", "dI"], columns=[AXIS, y, y / 9]),
    "empty absorbance": lambda y: table(["nm", "Absorbance", "Counts"], columns=[AXIS, ZERO, y]),
    "a name and its dark": lambda y: table(["nm", "Leaf", "Dark"], columns=[AXIS, y, DARK]),
}


@pytest.mark.parametrize("name", ONE_OF_SEVERAL)
def test_a_file_gives_its_one_spectrum_alone_and_in_a_folder(tmp_path, name):
    for label, y in zip(NAMES, SPECTRA, strict=True):
        write(tmp_path / f"{label}.txt", ONE_OF_SEVERAL[name](y))
    assert_spectra(dw.load(tmp_path / "s0.txt"), SPECTRA[:1])
    assert_spectra(data := dw.load(tmp_path))
    assert list(data.labels) == NAMES
    assert has_note(data, "column=")


def test_pixels_outside_the_calibration_are_dropped(tmp_path):
    path = write(tmp_path / "a.txt", raman(ONE, blank_edges=3))
    for options in ({}, {"axis": "Raman Shift"}):
        assert_spectra(data := dw.load(path, **options), SPECTRA[:1, 3:-3], AXIS[3:-3])
        assert has_note(data, "6 rows", "axis is blank")


def test_the_others_can_be_asked_for(tmp_path):
    path = write(tmp_path / "a.jdx", ONE_OF_SEVERAL["linked blocks"](ONE))
    assert_spectra(dw.load(path, column="dark"), DARK[None])
    assert len(dw.load(path, column="all")) == 3
    path = write(tmp_path / "a.jaz", ONE_OF_SEVERAL["initials"](ONE))
    assert_spectra(dw.load(path, column="R"), WHITE[None])


@pytest.mark.parametrize("panels", [1, 2])
def test_a_column_that_files_share_is_no_sample(tmp_path, panels):
    for k, y in enumerate(SPECTRA):
        write(tmp_path / f"s{k}.txt", table(columns=[AXIS, SPECTRA[k % panels] + 0.1, y]))
    assert_spectra(dw.load(tmp_path))


def test_unnamed_columns_that_could_each_be_the_spectrum_need_a_choice(tmp_path):
    for k, y in enumerate(SPECTRA):
        write(tmp_path / f"s{k}.txt", table(columns=[AXIS, y, raw(y) + k]))
    for source in (tmp_path, tmp_path / "s0.txt"):
        with pytest.raises(ValueError, match=r"s0\.txt has 2 value columns.*column="):
            dw.load(source)
    assert_spectra(dw.load(tmp_path, column=1))


def test_a_few_unnamed_columns_on_one_scale_are_spectra_with_a_caution(tmp_path):
    data = dw.load(write(tmp_path / "a.txt", table(columns=[AXIS, *SPECTRA[:3]])))
    assert_spectra(data, SPECTRA[:3])
    assert "3 unnamed columns" in cautions(data)


@pytest.mark.parametrize("form", ["{1} #{0}", "oil{0} {1}"])
def test_several_samples_each_with_several_quantities(tmp_path, form):
    names = [form.format(k, quantity) for k in (1, 2, 3) for quantity in ("Raw", "Absorbance")]
    columns = [column for y in SPECTRA[:3] for column in (raw(y), y)]
    path = write(tmp_path / "a.csv", table(["nm", "Dark", *names], columns=[AXIS, DARK, *columns]))
    assert_spectra(dw.load(path), SPECTRA[:3])


def test_a_dark_and_a_white_among_samples_are_left_out(tmp_path):
    header, columns = ["nm", "Dark", "White reference", *NAMES], [AXIS, DARK, WHITE, *SPECTRA]
    assert_spectra(data := dw.load(write(tmp_path / "a.csv", table(header, columns=columns))))
    assert has_note(data, "Dark, White reference") and not cautions(data)
    rows = [IN_ROWS[0], ["Dark", *DARK], ["White reference", *WHITE], *IN_ROWS[1:]]
    assert_spectra(dw.load(path := write(tmp_path / "a.csv", rows)))
    assert len(dw.load(path, column="all")) == 10
    for name, values in zip(header[1:], columns[1:], strict=True):
        write(tmp_path / "files" / f"{name}.csv", pairs(values))
    assert_spectra(dw.load(tmp_path / "files"))
    assert len(dw.load(list((tmp_path / "files").iterdir()))) == 10


def test_a_lone_dark_may_be_a_sample_and_gets_a_caution(tmp_path):
    values = np.vstack([SPECTRA[:-1], SPECTRA[-1, ::-1]])
    rows = np.column_stack([AXIS, values.T]).tolist()
    path = write(tmp_path / "a.csv", [["nm", *NAMES[:-1], "dark"], *rows])
    assert_spectra(data := dw.load(path), SPECTRA[:-1])
    assert "dark" in cautions(data)
    assert_spectra(dw.load(path, column="all"), values)


@pytest.mark.parametrize(
    "names",
    [
        ["white", "red", "green", "blank", "dark rum", "white wine", "raw milk", "reference oil"],
        [f"{kind} {k}" for kind in ("Reference", "Sample") for k in range(4)],
        [f"{kind}{k}" for kind in ("dark", "light") for k in range(4)],
        [f"Abs {k}" for k in range(8)],
    ],
    ids=["words", "classes", "roasts", "replicates"],
)
def test_samples_with_the_names_of_quantities_are_all_kept(tmp_path, names):
    assert_spectra(dw.load(write(tmp_path / "a.csv", [["nm", *names], *IN_COLUMNS[1:]])))
    for name, y in zip(names, SPECTRA, strict=True):
        write(tmp_path / "files" / f"{name}.csv", pairs(y))
    assert len(dw.load(tmp_path / "files")) == 8


def test_sheets_are_ranked_as_columns_are(tmp_path):
    sheets = {"Dark": table(columns=[AXIS, DARK]), "Raw data": IN_COLUMNS, "Absorbance": IN_ROWS}
    data = dw.load(write_workbook(tmp_path / "a.xlsx", sheets))
    assert_spectra(data)
    assert has_note(data, "Absorbance, not Dark, Raw data", "sheet=")
    sheets = {"raw milk": table(columns=[AXIS, ONE]), "white wine": table(columns=[AXIS, ONE + 1])}
    assert len(dw.load(write_workbook(tmp_path / "b.xlsx", sheets))) == 2


def test_a_batch_called_reference_is_no_white_tile(tmp_path):
    sheets = {"Reference": IN_ROWS, "March": IN_ROWS}
    with pytest.raises(ValueError, match="sheet="):
        dw.load(write_workbook(tmp_path / "a.xlsx", sheets))
    for name, rows in sheets.items():
        write(tmp_path / "files" / f"{name}.csv", rows)
    assert len(dw.load(tmp_path / "files")) == 16


@pytest.mark.parametrize(
    "names",
    [
        ["SD1", "SD2", "WT1", "WT2"],
        ["Ref 1", "Ref 2", "Sample 1", "Sample 2"],
        ["W", "S"],
        ["1,000 ppm", "2,000 ppm", "3,000 ppm"],
    ],
    ids=str,
)
def test_a_few_samples_with_suggestive_names_are_kept_as_named(tmp_path, names):
    rows = table(["", *names], columns=[AXIS, *SPECTRA[: len(names)]])
    data = dw.load(write(tmp_path / "a.txt", text_of(rows, "\t")))
    assert_spectra(data, SPECTRA[: len(names)])
    assert list(data.labels) == names
