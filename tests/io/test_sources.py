"""Folders, patterns and lists, and spectra whose axes differ."""

import gzip

import numpy as np
import pytest

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    BRIX,
    IN_ROWS,
    NAMES,
    SPECTRA,
    assert_spectra,
    has_note,
    pairs,
    text_of,
    write,
)


def write_batch(folder, names=NAMES, suffix=".csv", text=pairs):
    return [write(folder / f"{n}{suffix}", text(y)) for n, y in zip(names, SPECTRA, strict=True)]


def test_folders_and_patterns_are_in_natural_order_and_lists_as_given(tmp_path):
    names = ["a1", "A2", "a9", "a10", "a10 b", "a11", "a100", "b1"]
    paths = write_batch(tmp_path, names)
    for source in (tmp_path, str(tmp_path / "*.csv"), tmp_path.glob("*"), set(paths)):
        data = dw.load(source)
        assert_spectra(data)
        assert list(data.labels) == names
    assert_spectra(dw.load(paths[::-1]), SPECTRA[::-1])


def test_hidden_and_stray_files_are_skipped_and_noted(tmp_path):
    write_batch(tmp_path)
    strays = {
        "._s0.csv": b"\0\5",
        "README.txt": "1,2\n3,4\n",
        "plot.png": b"",
        "s0.spa": b"\0\1\2" * 50,
        "notes.txt": "measured 8 samples\n3 were wet\n",
        "brix.csv": [["id", "brix"], *zip(NAMES, BRIX, strict=True)],
    }
    for name, content in strays.items():
        write(tmp_path / name, content)
    data = dw.load(tmp_path)
    assert_spectra(data)
    assert all(has_note(data, "Skipped", name) for name in strays)
    with pytest.raises(ValueError, match=r"brix\.csv holds 8 observations"):
        dw.load([tmp_path / "s0.csv", tmp_path / "brix.csv"])


def test_a_dead_spectrum_is_no_stray(tmp_path):
    pixels, values = np.arange(len(AXIS)), SPECTRA * (np.arange(8) != 3)[:, None]
    for name, spectrum in zip(NAMES, values, strict=True):
        write(tmp_path / f"{name}.csv", pairs(spectrum, pixels))
        write(tmp_path / f"{name}.png", b"")
    write(tmp_path / "overview.png", b"")
    assert_spectra(dw.load(tmp_path), values, pixels)


def test_a_damaged_spectrum_is_no_stray(tmp_path):
    write_batch(tmp_path)
    write(tmp_path / "s3.csv", pairs(SPECTRA[3]).replace("420,", "420,x"))
    with pytest.raises(ValueError, match=r"s3\.csv, row 11, column 2"):
        dw.load(tmp_path)


def test_brackets_in_a_real_path_are_not_a_pattern(tmp_path):
    folder = tmp_path / "run [2]"
    paths = write_batch(folder, [f"s[{number}]" for number in range(8)])
    assert_spectra(dw.load(str(paths[0])), SPECTRA[:1])
    for source in (folder, folder / "*.csv", folder / "s[*].csv"):
        assert_spectra(dw.load(str(source)))


def test_subfolders_give_labels_and_metadata(tmp_path):
    write_batch(tmp_path, [f"{kind}/{number}" for kind in ("good", "poor") for number in range(4)])
    for source in (tmp_path, tmp_path / "**" / "*.csv"):
        data = dw.load(source)
        assert_spectra(data)
        assert (data.labels[4], data.metadata["folder"][4]) == ("poor/0", "poor")


def test_numbered_extensions_and_compressed_text(tmp_path):
    write_batch(tmp_path / "numbered", [f"scan.{number:03}" for number in range(8)], "")
    write_batch(tmp_path / "packed", NAMES, ".txt.gz", lambda y: gzip.compress(pairs(y).encode()))
    assert_spectra(dw.load(tmp_path / "numbered"))
    assert list(dw.load(tmp_path / "packed").labels) == NAMES


def test_settings_that_vary_become_metadata(tmp_path):
    brix = iter(BRIX)
    write_batch(tmp_path, text=lambda y: f"Gain: 64\n# Brix = {next(brix)}\n{pairs(y)}")
    metadata = dw.load(tmp_path).metadata
    assert {name: column.tolist() for name, column in metadata.items()} == {"Brix": BRIX}


def test_a_file_of_one_column_is_a_spectrum_among_others(tmp_path):
    write_batch(tmp_path, text=lambda y: text_of(y[:, None]))
    assert_spectra(dw.load(tmp_path), axis=None)


def test_an_unnamed_column_of_errors_is_not_a_spectrum(tmp_path):
    write_batch(tmp_path, text=lambda y: text_of(np.column_stack([AXIS, y, y / 50]), " "))
    assert_spectra(data := dw.load(tmp_path))
    assert has_note(data, "first of the 2", "column=")
    assert_spectra(dw.load(tmp_path, column=2), SPECTRA / 50)
    assert dw.load(tmp_path, column="all").labels[:3] == ("s0: 0", "s0: 1", "s1: 0")


def test_batches_are_joined(tmp_path):
    write(tmp_path / "monday.csv", IN_ROWS[:4])
    write(tmp_path / "tuesday.csv", IN_ROWS[:1] + IN_ROWS[4:])
    assert_spectra(data := dw.load(tmp_path))
    assert data.metadata["file"].tolist() == ["monday"] * 3 + ["tuesday"] * 5


def test_slightly_different_axes_are_interpolated_onto_the_common_range(tmp_path):
    for name, axis in {"a": AXIS, "b": AXIS, "c": AXIS + 0.5, "d": AXIS[::-1] - 3}.items():
        write(tmp_path / f"{name}.csv", pairs(3 * axis + 1, axis))
    data = dw.load(tmp_path)
    assert_spectra(data, [3 * AXIS[1:-2] + 1] * 4, AXIS[1:-2])
    assert has_note(data, "c.csv, d.csv", "402 to 514", "interpolate=")
    with pytest.raises(ValueError, match=r"axis of c\.csv"):
        dw.load(tmp_path, interpolate=False)


@pytest.mark.parametrize("axis", [AXIS + 40, AXIS[::3]], ids=["shifted", "coarser"])
def test_a_very_different_axis_names_its_file(tmp_path, axis):
    write_batch(tmp_path)
    write(tmp_path / "odd.csv", pairs(axis / 100, axis))
    with pytest.raises(ValueError, match=r"axis of odd\.csv .*interpolate=True"):
        dw.load(tmp_path)
    data = dw.load(tmp_path, interpolate=True)
    np.testing.assert_allclose(data.values[0], data.axis / 100)


def test_a_file_in_other_units_is_pointed_out(tmp_path):
    write_batch(tmp_path, text=lambda y: f"nm,Abs\n{pairs(y)}")
    write(tmp_path / "s2.csv", f"nm,%T\n{pairs(SPECTRA[2])}")
    assert has_note(dw.load(tmp_path), "s2.csv (%T)")


def test_what_is_not_there(tmp_path):
    write(tmp_path / "batch" / "README.md", "")
    write(tmp_path / "spectra.csv", IN_ROWS)
    for name, message in {
        "spectar.csv": "Did you mean .*spectra.csv",
        "*.jdx": "No file matches",
        "batch": "no data files, only README.md",
    }.items():
        with pytest.raises(FileNotFoundError, match=message):
            dw.load(tmp_path / name)
