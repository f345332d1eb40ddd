"""An error that names an option carries it, so that the file chooser can offer its values."""

import ast
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.io._errors import OptionError
from tests.io.spectra_files import AXIS, IN_COLUMNS, SPECTRA, pairs, write


def test_no_reader_names_an_option_without_carrying_it():
    # Running out of memory is a MemoryError, and no matter of how a file is read.
    options = inspect.signature(dw.load).parameters.keys() - {"memory"}
    bare = []
    for path in (Path(dw.__file__).parent / "io").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "").endswith("Error"):
                named = options & set(re.findall(r"\w+(?==)", "".join(map(ast.unparse, call.args))))
                carried = {keyword.arg for keyword in call.keywords}
                if named - carried and None not in carried:
                    bare.append(f"{path.name}:{call.lineno} should be an OptionError with {named}")
    assert bare == []


def readings(path, **options):
    """The data under each choice that the error offers."""
    with pytest.raises(OptionError) as raised:
        dw.load(path, **options)
    choices = raised.value.choices
    return {c.meaning or c.value: dw.load(path, **options | {c.option: c.value}) for c in choices}


def test_the_choices_for_a_comma_mean_what_they_say(tmp_path):
    rows = "".join(f"{n},{n}25\t{n + 1},500\n" for n in (3, 1, 4, 2, 5))
    found = readings(write(tmp_path / "a.txt", "a\tb\n" + rows))
    assert {name: data.values[0, 0] for name, data in found.items()} == {
        "decimals": 3.325,
        "thousands": 3325,
    }


def test_a_mistyped_column_offers_those_there_are(tmp_path):
    found = readings(write(tmp_path / "a.csv", IN_COLUMNS), column="s", axis="nm")
    np.testing.assert_array_equal(found["s3"].values[0], SPECTRA[3])


def test_axes_far_apart_offer_interpolation(tmp_path):
    for number, shift in enumerate((0, 0, 0, 60)):
        write(tmp_path / f"{number}.csv", pairs(SPECTRA[number], AXIS + shift))
    assert readings(tmp_path)[True].axis[[0, -1]].tolist() == [460, 518]
