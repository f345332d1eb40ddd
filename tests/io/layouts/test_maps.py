"""Tables with an X and a Y for each spectrum."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    SPECTRA,
    assert_spectra,
    has_note,
    synthetic_spectra,
    text_of,
    write,
    write_workbook,
)

PIXELS = synthetic_spectra(20)
Y, X = np.indices((4, 5)).reshape(2, -1) * 2.5 - 3
BY_COLUMNS = np.arange(20).reshape(4, 5).T.ravel()
LABSPEC = "#AxisType[1]=Spectr\n#AxisType[2]=X\n#AxisUnit[2]=µm\n#AxisType[3]=Y\n#AxisUnit[3]=µm\n"
WORDS = [a + b for a in "abcdef" for b in "klmnopqrst"]


def wide(x, y, order=range(20), headings=AXIS):
    return [[x, y, *headings], *([X[k], Y[k], *PIXELS[k]] for k in order)]


def long(order=range(20)):
    return [[X[k], Y[k], *point] for k in order for point in zip(AXIS, PIXELS[k], strict=True)]


def assert_map(data, unit="", axis=AXIS, order=range(20)):
    assert_spectra(data, PIXELS[order], axis)
    assert list(data.metadata) == ["X" + unit, "Y" + unit]
    assert_array_equal(list(data.metadata.values()), [X[order], Y[order]])
    assert data.labels[list(order).index(1)] == "-0.5, -3"


@pytest.mark.parametrize("order", [range(20), BY_COLUMNS], ids=["by rows", "by columns"])
@pytest.mark.parametrize(
    ("x", "y", "unit"),
    [
        ("X", "Y", ""),
        ("x [um]", "y [um]", " (µm)"),
        ("X (µm)", "Y (µm)", " (µm)"),
        ("X （µm）", "Y （µm）", " (µm)"),
        ("x_mm", "y_mm", " (mm)"),
        ("Stage X", "Stage Y", ""),
    ],
)
def test_wide_and_long_tables(tmp_path, x, y, unit, order):
    for rows in (wide(x, y, order), [[x, y, "Raman shift", "Intensity"], *long(order)]):
        data = dw.load(write(tmp_path / "a.csv", rows))
        assert_map(data, unit, order=order)
        assert has_note(data, "keep the table's order") == (order is BY_COLUMNS)
        assert data.axis_name == ("Raman shift" if len(rows[0]) == 4 else "")


def test_exports_of_wire_and_labspec(tmp_path):
    wire = "#X\t\t#Y\t\t#Wave\t\t#Intensity\n" + text_of(long(), "\t")
    assert_map(dw.load(write(tmp_path / "a.txt", wire)))
    assert_map(dw.load(write(tmp_path / "a.txt", text_of(long(), "\t"))))
    labspec = text_of(wide("", ""), "\t")
    assert_map(dw.load(write(tmp_path / "a.txt", labspec)))
    data = dw.load(write(tmp_path / "a.txt", "#AxisUnit[1]=1/cm\n" + LABSPEC + labspec, "cp1252"))
    assert_map(data, " (µm)")
    assert data.axis_name == "1/cm"


def test_a_workbook(tmp_path):
    assert_map(dw.load(write_workbook(tmp_path / "a.xlsx", {"map": wide("X", "Y")})))


def test_coordinates_are_no_part_of_spectra_without_an_axis(tmp_path):
    assert_map(dw.load(write(tmp_path / "a.csv", wide("x", "y", headings=WORDS))), axis=None)


def test_a_line_keeps_both_coordinates_and_its_direction(tmp_path):
    for places in (range(20), range(20, 0, -1)):
        rows = [[x, 0, *values] for x, values in zip(places, PIXELS, strict=True)]
        data = dw.load(write(tmp_path / "a.csv", [["X (µm)", "Y (µm)", *AXIS], *rows]))
        assert_spectra(data, PIXELS)
        assert_array_equal(data.metadata["X (µm)"], places)


def test_a_frame():
    head, *rows = wide("x", "y", BY_COLUMNS)
    data = dw.load(pd.DataFrame(rows, columns=head))
    assert_spectra(data, PIXELS[BY_COLUMNS])
    assert_array_equal(data.metadata["Y"], Y[BY_COLUMNS])


def test_x_and_y_that_are_no_coordinates(tmp_path):
    columns = [["x", "y", "b", "c"], *np.column_stack([AXIS, SPECTRA[:3].T]).tolist()]
    assert_spectra(dw.load(write(tmp_path / "a.csv", columns)), SPECTRA[:3])
    sample = [["x", "y", "mass", "age"], *np.random.default_rng(0).random((30, 4)).tolist()]
    assert dw.load(write(tmp_path / "a.csv", sample)).channels == tuple(sample[0])
