"""No output destroys an input or a good file. Windows' rules are simulated."""

import errno
import io
import json
import ntpath
import os
import shutil
import stat
import sys
import tempfile
import zipfile
from pathlib import Path, PurePosixPath, PureWindowsPath

import h5py
import nibabel
import numba
import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal
from PIL import Image

import dowidgets as dw
from dowidgets import _atomic
from dowidgets.analysis._dow_file import relative_name
from dowidgets.cli import main
from dowidgets.commands import _notebooks, _terminal
from dowidgets.compute import _jit
from dowidgets.data._scratch import allocate
from dowidgets.engine._dask import _handle
from dowidgets.io.formats import _dow
from tests.export import samples

VALUES = samples.curve_values(20)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs pipes, links or /proc")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_atomic, "_SECONDS_BETWEEN_TRIES", (0, 0))


def spectra(folder="spectra"):
    Path(folder).mkdir()
    for i, curve in enumerate(VALUES[:12]):
        points = "".join(f"{400 + j},{value}\n" for j, value in enumerate(curve))
        Path(folder, f"s{i}.csv").write_text("nm,abs\n" + points)


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", ["spectra", "spectra/*", "spectra/s?.csv", "."])
@pytest.mark.parametrize("flag", ["--csv", "--json", "--report", "--save"])
def test_scan_refuses_to_overwrite_a_file_that_it_found(source, flag, capsys):
    spectra()
    before = everything()
    assert main(["scan", source, flag, "spectra/../spectra/s3.csv"]) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert everything() == before


def test_scan_replaces_its_own_table_among_the_spectra_but_not_as_the_input():
    spectra()
    for _ in range(2):
        assert main(["scan", "spectra", "--csv", "spectra/out.csv"]) == 0
    assert main(["scan", "spectra/out.csv", "--csv", "spectra/out.csv"]) == 2
    assert main(["scan", "spectra", "--csv", "a", "--json", "./a"]) == 2


def test_no_export_overwrites_a_source_a_mask_a_store_or_a_reference():
    spectra()
    np.save("mask.npy", np.arange(60) > 3)
    np.save("x.npy", VALUES)
    zarr.create_array("x.zarr", data=VALUES)
    with h5py.File("x.h5", "w") as file:
        file["x"] = VALUES
    os.link("spectra/s3.csv", "link.csv")
    result, before = dw.analyze("spectra", mask="mask.npy", snv=True), everything()
    cases = [
        *((result.without([3]), path) for path in ("spectra/s3.csv", "link.csv", "mask.npy")),
        (result.score(dw.Dataset(VALUES)), "spectra/s0.csv"),
        (dw.analyze(np.load("x.npy", mmap_mode="r"), snv=True), "x.npy"),
        (dw.analyze(h5py.File("x.h5")["x"]), "x.h5"),
        (dw.analyze(zarr.open_array("x.zarr", mode="r")), "x.zarr/zarr.json"),
        (dw.analyze("x.zarr"), "x.zarr/c/0/0"),
    ]
    for analysis, path in cases:
        for export in (dw.export.csv, dw.export.report, dw.Analysis.save):
            with pytest.raises(FileExistsError, match="would overwrite the input"):
                export(analysis, path)
    assert everything() == before


def test_maps_films_and_stores_overwrite_no_input():
    frames = np.random.default_rng(0).integers(255, size=(9, 12, 12), dtype="u1")
    first, *rest = map(Image.fromarray, frames)
    first.save("a.gif", save_all=True, append_images=rest)
    nibabel.save(nibabel.Nifti1Image(np.stack([frames] * 9, -1).T.copy(), np.eye(4)), "a.nii")
    dw.analyze(VALUES, store="do.zarr").save("a.dow")
    before = everything()
    for write in (
        lambda: dw.export.film(dw.analyze("a.gif"), "a.gif"),
        lambda: dw.export.nifti(dw.analyze("a.nii"), "a.nii"),
        lambda: dw.analyze("do.zarr", store="do.zarr"),
        lambda: dw.export.csv(dw.open_analysis("a.dow"), "a.dow"),
    ):
        with pytest.raises(FileExistsError, match="would overwrite the input"):
            write()
    assert everything() == before


def test_no_export_overwrites_a_table_of_metadata_or_the_other_half_of_a_scan():
    spectra()
    Path("spectra/lots.csv").write_text("file,lot\n" + "".join(f"s{i},L{i}\n" for i in range(12)))
    volumes = np.random.default_rng(0).normal(size=(5, 6, 7, 9))
    nibabel.save(nibabel.Nifti1Pair(volumes, np.eye(4)), "a.img")
    before = everything()
    assert dw.load("spectra").origin.files[-2:] == ("s11.csv", "lots.csv")
    for source, path in (("spectra", "spectra/lots.csv"), ("a.hdr", "a.img")):
        for flag in ("--csv", "--json"):
            assert main(["scan", source, flag, path]) == 2
    assert everything() == before


def export_hdf5(values):
    with h5py.File("x.h5", "w") as file:
        file["x"] = values


def one_value_off(values):
    return np.where(values == values[7, 7], 0.5, values)


@pytest.mark.parametrize(
    "change", [lambda x: x[:15], lambda x: x[::-1], lambda x: x[:, ::-1], one_value_off]
)
def test_a_changed_source_is_not_saved_over_a_good_file(change):
    export_hdf5(VALUES)
    result = dw.analyze("x.h5", derivatives=True)
    result.save("a.dow")
    export_hdf5(change(VALUES))
    before = everything()
    with pytest.raises(ValueError, match="changed"):
        result.save("a.dow")
    assert everything() == before
    export_hdf5(VALUES)
    result.save("a.dow")


def test_a_moved_store_is_not_saved_as_zeros():
    result = dw.analyze(zarr.create_array("x.zarr", data=VALUES))
    result.save("a.dow")
    os.rename("x.zarr", "moved.zarr")
    with pytest.raises(ValueError, match="moved or changed"):
        result.save("a.dow")
    assert_array_equal(dw.open_analysis("a.dow").data.values, VALUES)


@pytest.mark.parametrize("dtype", ["?", "u1", ">i2", "f2", ">f4", "f8", np.longdouble])
@pytest.mark.parametrize("shape", [(40,), (40, 2), (12, 7, 6, 3)])
def test_the_checksum_is_that_of_the_values_however_they_are_cut(dtype, shape, monkeypatch):
    values = np.asfortranarray(np.random.default_rng(0).integers(2, size=shape), dtype)
    monkeypatch.setattr(_dow, "_BYTES_AT_ONCE", 50)
    dw.analyze(dw.Dataset(values, kind="images" if len(shape) > 2 else "sample")).save("a.dow")
    opened = dw.open_analysis("a.dow")
    opened.save("b.dow")
    opened.data.values.flat[-1] = not opened.data.values.flat[-1]
    with pytest.raises(ValueError, match="changed"):
        opened.save("b.dow")


def test_the_checksum_is_as_documented():
    dw.analyze(VALUES).save("a.dow")
    bits = VALUES.view("u8").tolist()
    total = sum((2 * k + 1) * n for part in (map(sum, bits), bits[0]) for k, n in enumerate(part))
    assert manifest("a.dow")["checksum"] == f"{total % 2**64:016x}"


def manifest(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))["parts"][0]


def test_a_store_is_found_from_the_file_even_after_both_have_moved():
    Path("project/reviews").mkdir(parents=True)
    dw.analyze(VALUES, store="project/do.zarr").save("project/reviews/a.dow")
    assert manifest("project/reviews/a.dow")["store"]["path"] == "../do.zarr"
    shutil.move("project", "moved")
    assert dw.open_analysis("moved/reviews/a.dow")._findings.field.store.open() is not None
    assert relative_name(PurePosixPath("/home/ann/do.zarr"), PurePosixPath("/tmp")) == "do.zarr"
    assert relative_name(PureWindowsPath("D:/a/do.zarr"), PureWindowsPath("C:/a")) == "do.zarr"


@on_linux
def test_a_pipe_and_a_descriptor_are_written_to_and_stay():
    result = dw.analyze(VALUES)
    dw.export.csv(result, "plain.csv")
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        dw.export.csv(result, "pipe")
        assert reader.read() == Path("plain.csv").read_bytes()
    assert stat.S_ISFIFO(os.stat("pipe").st_mode)
    with open("log", "wb", buffering=0) as log:
        log.write(b"earlier\n")
        dw.export.csv(result, f"/dev/fd/{log.fileno()}")
    assert Path("log").read_bytes() == b"earlier\n" + Path("plain.csv").read_bytes()


@on_linux
def test_a_replaced_file_keeps_its_mode_and_its_links_and_is_on_disk_first(monkeypatch):
    Path("a.csv").write_text("old")
    Path("a.csv").chmod(0o640)
    Path("latest.csv").symlink_to("a.csv")
    synced = []
    monkeypatch.setattr(os, "fsync", lambda _: synced.append(Path("a.csv").read_text()))
    dw.export.csv(samples.curves(), "latest.csv")
    assert synced == ["old"]
    assert Path("latest.csv").is_symlink()
    assert b"label" in Path("a.csv").read_bytes()
    assert stat.S_IMODE(Path("a.csv").stat().st_mode) == 0o640


def test_a_read_only_file_is_not_replaced(monkeypatch):
    Path("a.csv").write_text("mine")
    monkeypatch.setattr(os, "access", lambda *_: False)  # permissions do not stop root
    with pytest.raises(PermissionError, match="read-only"):
        dw.export.csv(samples.curves(), "a.csv")


def test_a_summary_cannot_steer_the_terminal(monkeypatch):
    text = "\x1b[31m"
    labels = [f"{text}{i}" for i in range(20)]
    data = dw.Dataset(VALUES, labels=labels, metadata={text: labels}, notes=text, axis_name=text)
    result = dw.analyze(data.replace(axis=np.arange(60))).without([3])
    result.save("a.dow")
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    sys.stdout.isatty = lambda: True
    assert main(["scan", "a.dow", "--csv", "-"]) == 0
    for shown in (repr(result.data), repr(result), sys.stdout.getvalue()):
        assert "[31m" in shown
        assert "\x1b" not in shown


def test_open_takes_the_patterns_and_masks_that_scan_takes(monkeypatch):
    Path("in [1]").mkdir()
    monkeypatch.chdir("in [1]")
    spectra("run [2]")
    cells = []
    monkeypatch.setattr(_notebooks, "serve", lambda _, code, __: cells.extend(code))
    assert main(["open", "run [2]/*.csv"]) == main(["open", ".", "--mask", "foreground"]) == 0
    exec(cells[0].replace("explore(", "load("), namespace := {})
    assert len(namespace["explorer"]) == 12


@on_linux
@pytest.mark.parametrize("room", [True, False])
def test_windows_saves_over_a_large_opened_file(room, monkeypatch):
    def replace(source, target, replace=os.replace):
        if f"{target}\n" in Path("/proc/self/maps").read_text():
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    values = np.random.default_rng(0).normal(size=(100, 2000))
    dw.analyze(values).save("a.dow")
    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(_dow, "_MAPPING_LOCKS", True)
    if not room:
        monkeypatch.setattr(_dow, "allocate", lambda *_: None)
    opened = dw.open_analysis("a.dow", memory="1MB").with_review(verdicts=[(1, "reject")])
    assert isinstance(opened.data.values, np.memmap)
    if room:
        opened.save("a.dow")
    else:
        with pytest.raises(PermissionError, match=r"in use.*another name"):
            opened.save("a.dow")
    again = dw.open_analysis("a.dow")
    assert (len(again.review.verdicts), os.listdir()) == (room, ["a.dow"])
    assert_array_equal(again.data.values, values)


def test_windows_waits_for_a_virus_scanner(monkeypatch):
    refusals = [PermissionError()] * 2

    def replace(source, target, replace=os.replace):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace)
    dw.export.csv(samples.curves(), "a.csv")
    assert os.listdir() == ["a.csv"]


def test_windows_tries_an_unwritable_folder_once(monkeypatch):
    """There `tempfile` takes a refusal for a clash of names, and tries two billion others."""

    def refusing(path, *arguments, open=os.open, **options):
        if "denied" in str(path):
            raise PermissionError(errno.EACCES, "Access is denied")
        return open(path, *arguments, **options)

    Path("denied").mkdir()
    monkeypatch.setenv("TMPDIR", "denied")
    monkeypatch.setattr(os, "open", refusing)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("would hang"))
    assert _notebooks._first_writable(Path("denied"), Path("fine")).name == "fine"
    assert allocate((9,), np.dtype(float), 0) is None
    with pytest.raises(PermissionError, match=r"Cannot write in .*denied"):
        dw.export.csv(samples.curves(), "denied/a.csv")


def test_windows_caches_kernels_elsewhere_if_the_package_is_unwritable(monkeypatch, tmp_path):
    def writable(folder):
        if folder.name == "__pycache__":
            raise PermissionError

    tried, temporary_file = [], tempfile.TemporaryFile
    monkeypatch.setattr(_jit, "require_writable", writable)
    monkeypatch.setattr(_jit, "_cache_setting", _jit._cache_setting.__wrapped__)
    monkeypatch.setattr(_jit.platformdirs, "user_cache_dir", lambda *_, **__: str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(
        tempfile, "TemporaryFile", lambda dir: tried.append(dir) or temporary_file()
    )
    _jit.kernel(lambda: 0)
    assert [Path(folder).parent for folder in tried] == [tmp_path]
    assert numba.config.CACHE_DIR == ""


def test_windows_scratch_files_are_not_named_to_workers(monkeypatch):
    def named(**options):
        return tempfile.NamedTemporaryFile(**options | {"dir": Path.cwd()}, delete=False)

    monkeypatch.setattr(tempfile, "TemporaryFile", named)
    for i, volume in enumerate(np.random.default_rng(0).normal(size=(6, 9, 9, 9))):
        nibabel.save(nibabel.Nifti1Image(volume, np.eye(4)), f"s{i}.nii.gz")
    decoded = dw.load("s*.nii.gz", memory="20kB").values
    for array in (allocate((9, 9), np.dtype(float), 0), decoded):
        assert isinstance(array, np.memmap)
        assert _handle(array[1:]) is None


@on_linux
def test_a_map_whose_file_was_replaced_is_not_named_to_workers():
    np.save("x.npy", VALUES)
    mapped = np.load("x.npy", mmap_mode="r")
    assert_array_equal(_handle(mapped)[:], VALUES)
    np.save("other.npy", VALUES + 1)
    os.replace("other.npy", "x.npy")
    assert _handle(mapped) is None


def test_windows_two_drives_give_a_report_without_paths(monkeypatch, tmp_path):
    for folder in ("c", "d"):
        spectra(folder)
    monkeypatch.setattr(os.path, "commonpath", lambda _: ntpath.commonpath(["C:/a", "D:/a"]))
    assert main(["scan", "c", "d", "--report", "a.html"]) == 0
    page = Path("a.html").read_text(encoding="utf-8")
    assert "d/s3.csv" in page
    assert tmp_path.name not in page


@pytest.mark.parametrize("words", [["--csv", "-"], []])
def test_windows_redirected_output_is_utf8(words, monkeypatch):
    dw.analyze(dw.Dataset(VALUES, labels=[f"λ{i}" for i in range(20)])).save("a.dow")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n"))
    assert main(["scan", "a.dow", *words]) == 0
    assert "\r\nλ3".encode() in sys.stdout.buffer.getvalue()
    assert b"\r\r" not in sys.stdout.buffer.getvalue()


def test_windows_tells_a_closed_pipe_from_a_bad_name(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    invalid = errno.EINVAL, os.strerror(errno.EINVAL)
    assert _terminal.is_closed_pipe(OSError(*invalid))
    assert not _terminal.is_closed_pipe(OSError(*invalid, "what?.csv"))


def test_windows_device_names_are_not_given_to_maps():
    data = samples.images().data
    dw.export.nifti(dw.analyze(data.replace(labels=["aux.1", *range(29)])), ".", selected=[0])
    assert os.listdir() == ["aux_1_do.nii.gz"]
