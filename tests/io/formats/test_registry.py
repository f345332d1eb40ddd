"""The table of formats, and which row takes a file."""

import gzip
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from dowidgets.io.formats._registry import FORMATS, format_of, format_of_all

PROJECT = Path(__file__).parents[3] / "pyproject.toml"


@pytest.mark.parametrize("form", FORMATS, ids=lambda form: form.name)
def test_a_row_is_complete(form):
    extras = tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]["optional-dependencies"]
    assert form.extra is None or form.extra in extras
    assert bool(form.read or form.read_all) != bool(form.remedy)
    assert form.family is None or not form.read
    assert set(form.preferred) <= set(form.suffixes)


def test_no_suffix_is_claimed_twice():
    suffixes = [suffix for form in FORMATS for suffix in form.suffixes]
    assert len(set(suffixes)) == len(suffixes)
    assert all(suffix.startswith(".") and suffix == suffix.lower() for suffix in suffixes)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"\x93NUMPY\x01\x00", "NumPy array"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"\xd0\xcf\x11\xe0", "workbook"),
        (b"##TITLE= water\n", "JCAMP-DX"),
        (b"1,2\n3,4\n", "delimited text"),
        ("1,2\n3,4\n".encode("utf-16"), "delimited text"),
        (gzip.compress(b"1,2\n3,4\n", mtime=0), "delimited text"),
        (bytes(range(256)), None),
    ],
    ids=["npy", "mat", "xls", "jcamp", "csv", "utf-16", "gzip", "binary"],
)
def test_content_decides_whatever_the_suffix(tmp_path, content, expected):
    (path := tmp_path / "a.dat").write_bytes(content)
    assert getattr(format_of(path), "name", None) == expected


def test_a_zip_archive_goes_by_its_members(tmp_path):
    np.savez(tmp_path / "a.npz", x=[1.0])
    assert format_of((tmp_path / "a.npz").rename(tmp_path / "a.xlsx")).name == "NumPy archive"


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("a.png b.TIF", "image"),
        ("a.npy b.npy", "NumPy array"),
        ("a.dow", "saved analysis"),
        ("a.npy", None),
        ("a.npy b.csv", None),
        ("a.dow b.dow", None),
    ],
)
def test_what_is_read_in_one_go(tmp_path, names, expected):
    paths = [tmp_path / name for name in names.split()]
    for path in paths:
        path.write_bytes(b"\x93NUMPY" * (path.suffix == ".npy"))
    assert getattr(format_of_all(list(map(format_of, paths))), "name", None) == expected


def test_the_table_imports_no_heavy_library():
    code = "import sys, dowidgets.io.formats._registry; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    heavy = {"pandas", "PIL", "nibabel", "av", "h5py", "zarr", "python_calamine", "scipy.io"}
    heavy |= {"pydicom", "nrrd"}
    assert not heavy & set(done.stdout.split())
