import numpy as np
import pytest

import dowidgets as dw
from tests.io.spectra_files import assert_spectra, has_note, write

VALUES = np.array([[10, 22, 24, 24, 24, 23, 23, 23, 0, -25]]) / 2
AXIS = np.arange(1.0, 11.0)


def block(table, points=10, title="one", form="XYDATA=(X++(Y..Y))"):
    return (
        f"##TITLE={title}\n##JCAMP-DX=4.24 $$ synthetic\n##XUNITS=1/CM\n##YUNITS=ABSORBANCE\n"
        f"##FIRSTX=1\n##LASTX={points}\n##Y_FACTOR=0.5\n##NPOINTS={points}\n##{form}\n{table}\n##END=\n"
    )


@pytest.mark.parametrize(
    "table",
    [
        "1 10 22 24 24 24\n6 23 23 23 0 -25",
        "1, 1.0E+01, 2.2e1, 24, 24, 24 $$ remark\n6, 23, 23, 23, 0, -2.5E+01",
        "1+10+22+24+24+24\n6+23+23+23+0-25",
        "1A0B2B4B4B4\n6B3B3B3@b5",
        "1A0B2B4U\n6B3U@b5",
        "1A0J2K%%j\n6B3%%k3k5\n10b5",
        "1A0J2K%Tj\n6B3%Tk3k5\n10b5",
        "1A0J2K%Tj\n6B3U@\n10b5",
    ],
    ids=["fixed", "exponents", "packed", "squeezed", "dup", "dif", "difdup", "mixed"],
)
def test_every_form_of_the_table_gives_the_same_spectrum(tmp_path, table):
    data = dw.load(write(tmp_path / "a.DX", block(table)))
    assert_spectra(data, VALUES, AXIS)
    assert (data.labels, data.axis_name, data.value_name) == (("a",), "1/cm", "absorbance")


def test_the_squeezed_five_is_not_an_exponent(tmp_path):
    data = dw.load(write(tmp_path / "a.jdx", block("1E2E4e6", 3)))
    assert data.values.tolist() == [[26, 27, -28]]


def test_points_given_as_pairs(tmp_path):
    text = block("1, 10; 2.5, ?\n7, 24", 3, form="XYPOINTS=(XY..XY)")
    assert_spectra(dw.load(write(tmp_path / "a.txt", text)), [[5, np.nan, 12]], [1, 2.5, 7])


def test_the_positions_of_pairs_are_scaled_by_their_factor(tmp_path):
    text = block("4, 10; 10, 16; 28, 24", 3, form="XFACTOR=0.25\n##XYPOINTS=(XY..XY)")
    assert_spectra(dw.load(write(tmp_path / "a.jdx", text)), [[5, 8, 12]], [1, 2.5, 7])


def test_linked_blocks_are_spectra_and_peak_lists_are_left_out(tmp_path):
    blocks = [
        block("1 2 4 6", 3, "first"),
        block("2,4", 1, "peaks", "PEAK TABLE=(XY..XY)"),
        block("1 8 6 4", 3, "second"),
    ]
    text = "##TITLE=all\n##DATA TYPE=LINK\n##BLOCKS=3\n" + "".join(blocks) + "##END=\n"
    data = dw.load(write(tmp_path / "a.jdx", text))
    assert_spectra(data, [[1, 2, 3], [4, 3, 2]], [1, 2, 3])
    assert data.labels == ("first", "second")
    assert has_note(data, "Peak lists")


def test_pages_of_ntuples(tmp_path):
    text = (
        "##TITLE=nmr\n##NTUPLES=NMR SPECTRUM\n##SYMBOL=X, R, I, N\n##VAR_DIM=3, 3, 3, 2\n"
        "##UNITS=HZ, ARBITRARY, ARBITRARY,\n##FIRST=30, 2, 0, 1\n##LAST=10, 6, 0, 2\n"
        "##FACTOR=1, 2, 5, 1\n##PAGE=N=1\n##DATA TABLE=(X++(R..R)), XYDATA\n30ABC\n"
        "##PAGE=N=2\n##DATA TABLE=(X++(I..I)), XYDATA\n30@U\n##END NTUPLES=NMR SPECTRUM\n##END=\n"
    )
    assert_spectra(dw.load(write(tmp_path / "a.jdx", text)), [[2, 4, 6]], [30, 20, 10])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("1A0J2K%Tj\n6B4%Tk3k5", "row 11: its check value"),
        ("1 10 22 24", "3 points where ##NPOINTS says 10"),
        ("1A0s99999999999", "row 10: it holds more points"),
        ("1 10 22 * 24", r"row 10: '\*' is not a number"),
    ],
)
def test_a_damaged_table_is_refused(tmp_path, table, message):
    with pytest.raises(ValueError, match=message):
        dw.load(write(tmp_path / "a.jdx", block(table)))


@pytest.mark.parametrize("separator", [", ", ",", "; ", "\t"])
def test_decimal_commas(tmp_path, separator):
    rows = "\n".join(f"{x:.1f}{separator}{2 * y:.2f}" for x, y in zip(AXIS, VALUES[0], strict=True))
    text = block(rows.replace(".", ","), form="XYPOINTS=(XY..XY)")
    assert_spectra(dw.load(write(tmp_path / "a.jdx", text)), VALUES, AXIS)
    text = block("1,0 10,0 22,0 24,0 24,0 24,0\n6,0 23,0 23,0 23,0 0,0 -25,0")
    assert_spectra(dw.load(write(tmp_path / "a.jdx", text)), VALUES, AXIS)


def test_commas_between_whole_numbers_are_no_decimals(tmp_path):
    text = block("1,10 2,22\n3,24 4,24", 4, form="XYPOINTS=(XY..XY)")
    assert_spectra(dw.load(write(tmp_path / "a.jdx", text)), VALUES[:, :4], AXIS[:4])


def test_a_value_may_stand_on_the_line_after_its_label(tmp_path):
    text = block("1 10 22 24 24 24\n6 23 23 23 0 -25").replace("=", "= $$ below\n")
    assert_spectra(dw.load(write(tmp_path / "a.jdx", text)), VALUES, AXIS)


def test_the_x_check(tmp_path):
    with pytest.raises(ValueError, match="row 11: it starts at 5 where 3 is due"):
        dw.load(write(tmp_path / "a.jdx", block("1 1 2\n5 5 6\n3 3 4", 6)))
    scaled = dw.load(write(tmp_path / "a.jdx", block("10 2 4\n30 6 8\n50 10 12", 6)))
    assert_spectra(scaled, [AXIS[:6]], AXIS[:6])
    assert has_note(scaled, "Caution", "FIRSTX")
    uneven = dw.load(write(tmp_path / "a.jdx", block("1.0 2\n1.1 4\n1.3 6\n2.0 8\n5.0 10", 5)))
    assert_spectra(uneven, [AXIS[:5]], [1, 1.1, 1.3, 2, 5])
