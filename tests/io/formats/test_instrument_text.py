"""EMSA/MAS and Agilent's .asp, in synthetic files."""

import pytest

import dowidgets as dw
from tests.io.spectra_files import AXIS, NAMES, SPECTRA, assert_spectra, pairs, text_of, write


def emsa(y, datatype="Y"):
    body = pairs(y, AXIS, ", ") if datatype == "XY" else text_of(y.reshape(-1, 5), ", ")
    return (
        f"#FORMAT      : EMSA/MAS Spectral Data File\n#NPOINTS     : 60.\n#XUNITS      : eV\n"
        f"#DATATYPE    : {datatype}\n#XPERCHAN -eV: 2.\n#OFFSET      : 400.\n"
        f"#SPECTRUM    : starts here\n{body}#ENDOFDATA   :\n"
    )


def asp(y):
    return text_of([[60], [400.0], [518.0], [1], [2], [4], *y[:, None]])


FILES = {
    "y.msa": emsa,
    "xy.txt": lambda y: emsa(y, "XY"),
    "commas.emsa": lambda y: emsa(y).replace(".", ","),
    "points.asp": asp,
    "commas.ASP": lambda y: asp(y).replace(".", ","),
}


@pytest.mark.parametrize("name", FILES)
def test_the_axis_comes_from_the_header(tmp_path, name):
    for label, y in zip(NAMES, SPECTRA, strict=True):
        write(tmp_path / f"{label}{name}", FILES[name](y))
    assert_spectra(dw.load(tmp_path / f"s0{name}"), SPECTRA[:1])
    assert_spectra(dw.load(tmp_path))


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_is_cut_short_or_spoilt_is_refused(tmp_path, name):
    lines = FILES[name](SPECTRA[0]).splitlines(keepends=True)
    with pytest.raises(ValueError, match="header says 60"):
        dw.load(write(tmp_path / name, "".join(lines[:-4])))
    with pytest.raises(ValueError, match="row 11: 'oops' is not a number"):
        dw.load(write(tmp_path / name, "".join([*lines[:10], "oops\n", *lines[10:]])))
