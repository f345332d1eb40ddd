"""Damaged files give their data or an error that says where; they are never quietly shortened."""

import gzip
import random
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

import dowidgets as dw
from dowidgets.io import _errors as _refusals
from tests.io.formats.test_jcamp import block
from tests.io.spectra_files import (
    AXIS,
    IN_COLUMNS,
    IN_ROWS,
    LONG,
    SAMPLE,
    SPECTRA,
    changed,
    text_of,
    write,
    write_workbook,
)

TABLES = {
    "rows": IN_ROWS,
    "columns": IN_COLUMNS,
    "pair": [row[:2] for row in IN_COLUMNS],
    "long": LONG,
    "sample": [["a", "b", "c"], *SAMPLE],
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("cell", ["oops", "0.5x", "#DIV/0!"])
def test_a_bad_cell_is_named_by_file_row_and_column(tmp_path, name, cell):
    table = TABLES[name]
    for row in (1, len(table) // 2, len(table) - 1):
        for column in (int(name in ("rows", "long")), len(table[0]) - 1):
            path = write(tmp_path / "bad.csv", changed(table, row, column, cell))
            with pytest.raises(
                ValueError, match=rf"bad\.csv, row {row + 1}, column {column + 1}\b"
            ):
                dw.load(path)


@pytest.mark.parametrize("name", TABLES)
def test_a_ragged_row_is_named(tmp_path, name):
    table = TABLES[name]
    for row in (1, len(table) // 2, len(table) - 1):
        for cells in (table[row][:-1], [*table[row], 1.5]):
            path = write(tmp_path / "bad.csv", [*table[:row], cells, *table[row + 1 :]])
            with pytest.raises(ValueError, match=rf"row {row + 1} has .* \(ragged\)"):
                dw.load(path)


@pytest.mark.parametrize(("column", "cell"), [(20, "43B"), (20, ""), (1, "4OO"), (60, "#REF!")])
def test_a_damaged_wavelength_does_not_drop_its_column(tmp_path, column, cell):
    with pytest.raises(ValueError, match=rf"column {column + 1}: the heading"):
        dw.load(write(tmp_path / "bad.csv", changed(IN_ROWS, 0, column, cell)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no table of numbers"),
        ("nm,abs\n", "no table of numbers"),
        (bytes(range(256)) * 9, "binary file"),
        (changed(IN_COLUMNS, 5, 0, ""), "row 6, column 1 .* no position"),
        ([*LONG, ["s0", 400.0, 0.5]], "row 482.* 's0' has a second value at 400"),
        ([["id", *(f"w{k}" for k in range(57))], *IN_ROWS[1:]], "58 headings for 61 columns"),
        (gzip.compress(text_of(IN_ROWS).encode())[:-40], "cut short"),
        ([*IN_ROWS, ["id", *(AXIS + 1)], IN_ROWS[1]], "row 10 starts a table with another axis"),
        ([row + row[1:] for row in IN_ROWS], "axis more than once.*column="),
        ([["X1", "a", "X2", "b"], *([x, y, x + 99, y] for x, y, *_ in IN_COLUMNS[1:])], "differs"),
        ([*([k, k] for k in range(120)), ["Data"], *IN_COLUMNS], "larger table from row 121"),
    ],
    ids=range(11),
)
def test_errors_name_the_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        dw.load(write(tmp_path / "bad.csv", content))


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(_refusals, "MOST_BYTES", 20_000)
    zeros = np.zeros((100, 200))
    write(tmp_path / "plain.csv", zeros)
    write(tmp_path / "packed.csv.gz", gzip.compress(text_of(zeros).encode()))
    np.savez_compressed(tmp_path / "arrays.npz", zeros)
    savemat(tmp_path / "arrays.mat", {"zeros": zeros}, do_compression=True)
    write_workbook(tmp_path / "book.xlsx", {"one": zeros[:10].tolist()})
    for path in tmp_path.iterdir():
        verb = "is" if path.name == "plain.csv" else "expands to"
        with pytest.raises(ValueError, match=f"{path.name} {verb} .* over the limit of 20 kB"):
            dw.load(path)


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_allocated(tmp_path):
    import openpyxl

    path = write_workbook(tmp_path / "book.xlsx", {"one": IN_ROWS})
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"].number_format = "0.00"
    book.save(path)
    assert len(dw.load(path)) == 8
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(ValueError, match="over the limit"):
        dw.load(path)


@pytest.mark.parametrize(("offset", "byte"), [(176, 99), (145, 8)], ids=["type", "complex flag"])
def test_mat_damage_that_would_crash_scipy_is_refused(tmp_path, offset, byte):
    savemat(path := tmp_path / "a.mat", {"X": SPECTRA, "wl": AXIS})
    content = bytearray(path.read_bytes())
    content[offset] = byte
    with pytest.raises(ValueError, match=r"a\.mat could not be read .* at byte"):
        dw.load(write(path, bytes(content)))


def valid_file(folder, name):
    path = folder / name
    if name.endswith(".xlsx"):
        write_workbook(path, {"one": IN_ROWS})
    elif name.endswith(".npy"):
        np.save(path, SPECTRA)
    elif name.endswith(".npz"):
        np.savez(path, spectra=SPECTRA, wavelength=AXIS)
    elif name.endswith(".mat"):
        savemat(path, {"spectra": SPECTRA, "wavelength": AXIS}, do_compression=True)
    elif name.endswith(".jdx"):
        write(path, block("1 A0J2K%Tj\n6B3%Tk3k5", 10))
    elif name.endswith(".txt"):
        write(path, "Title\n" + text_of(IN_COLUMNS, ";").replace(".", ","), "utf-16")
    else:
        write(path, TABLES[path.stem][:130])
    return path


def mutated(content, draw):
    content = bytearray(content)
    for _ in range(draw.choice([1, 1, 3, 12])):
        # Headings and format headers are at the start, so half of the damage goes there.
        start = draw.randrange(min(len(content), draw.choice([150, len(content)])) + 1)
        end = start + draw.choice([0, 1, 1, 8, 200, len(content)])
        pieces = [b"", b",", b"\n", b'"', b";", b"\t", b"-", b"e999", b"nan", b"#", b" ", b"\0"]
        content[start:end] = draw.choice([*pieces, draw.randbytes(1), content[start:end] * 2])
    return bytes(content)


def damage_a_member(path, original, draw):
    """Past the archive's checksums, so that the damage reaches the parser."""
    with zipfile.ZipFile(write(path, original)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = draw.choice([name for name in members if "sheet" in name or name.endswith(".npy")])
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in (members | {name: mutated(members[name], draw)}).items():
            archive.writestr(member, content)


FILES = [*(f"{name}.csv" for name in TABLES), "a.txt", "a.jdx", "a.xlsx", "a.npy", "a.npz", "a.mat"]


@pytest.mark.parametrize("name", FILES)
def test_mutated_files_give_data_or_an_error_that_names_the_file(tmp_path, name, seeds=range(80)):
    path = valid_file(tmp_path, name)
    original = path.read_bytes()
    assert len(dw.load(path)) > 0
    for seed in seeds:
        draw = random.Random(seed)
        if original.startswith(b"PK") and seed % 2:
            damage_a_member(path, original, draw)
        else:
            write(path, mutated(original, draw))
        try:
            data = dw.load(path)
        except ValueError as error:
            assert name in str(error), f"seed {seed}"
        else:
            assert data.values.shape[0] == len(data) > 0
