"""A doubtful reading is in view wherever results are."""

import json

import numpy as np
import pytest

from dowidgets.cli import main
from tests.io.spectra_files import AXIS, synthetic_spectra, write


@pytest.fixture
def path(tmp_path):
    names = [*(f"s{k}" for k in range(39)), "<dark>"]
    dark = np.random.default_rng(0).normal(0, 0.001, len(AXIS))
    rows = np.column_stack([AXIS, *synthetic_spectra(40)[:39], dark]).tolist()
    return str(write(tmp_path / "a.csv", [["nm", *names], *rows]))


@pytest.mark.parametrize(
    "flags", [[], ["--quiet"], ["--quiet", "--csv", "-"], ["-q", "--json", "-"]]
)
def test_scan_always_tells_a_caution(path, flags, capsys):
    assert main(["scan", path, *flags]) == 0
    out, err = capsys.readouterr()
    assert "Caution: left out <dark> as darks or references (--column)." in err.splitlines()
    assert ("note:" in err) == (not flags)
    assert json.loads(out)["flagged"] is not None if "--json" in flags else "Caution" not in out


def test_the_report_has_it_once_as_text_above_the_charts(path, tmp_path):
    assert main(["scan", path, "--report", str(tmp_path / "a.html")]) == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.count("left out &lt;dark&gt;") == 1
    assert page.index("left out &lt;dark&gt;") < page.index('id="chart"')
