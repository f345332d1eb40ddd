import errno
import json
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.io.formats import _dow as _file_format

VERSION_1 = Path(__file__).with_name("version_1.dow")


def curves():
    x = np.random.default_rng(0).gamma(3, size=(12, 20))
    x[2, 3] = np.nan
    metadata = {
        "operator": np.array(["=1+1", "試料", None, *"abcdefghi"], object),
        "batch": np.array(list("xxxxxxyyyyyy")),
        "brix": np.arange(12) / 3,
        "day": np.datetime64("2024-01-01") + np.arange(12),
    }
    labels = [f"<b>{i}</b>" for i in range(12)]
    data = dw.Dataset(
        x, axis=np.arange(20) * 2.5, labels=labels, metadata=metadata, notes=["A note."]
    )
    result = dw.analyze(
        data, derivatives=True, weights=np.arange(20), mask=np.arange(20) != 9, seed=7
    )
    return result.with_review(verdicts=[(4, "reject", "bent\n")], quantile=0.9, view={"focus": 4})


def volumes():
    x = np.random.default_rng(0).integers(999, size=(9, 4, 5, 6)).astype(">i2")
    data = dw.Dataset(x, affine=np.diag([2, 2, 3, 1]), spacing=(2, 2, 3), times=np.arange(9))
    return dw.analyze(data, measure="sdo", max_ratio=None, min_scale=[2])


CASES = {
    "curves": curves,
    "volumes": volumes,
    "scored": lambda: curves().score(np.ones((2, 20))).with_review(verdicts=[(1, "keep")]),
    "sample": lambda: dw.analyze(np.random.default_rng(0).normal(size=(30, 2)), kind="sample"),
    "map not kept": lambda: dw.analyze(
        np.random.default_rng(0).normal(size=(9, 50, 60)), memory=9e4
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_everything_comes_back(case, tmp_path):
    saved = CASES[case]()
    saved.save(tmp_path / "a.dow")
    opened = dw.open_analysis(tmp_path / "a.dow")
    pd.testing.assert_frame_equal(opened.to_frame(), saved.to_frame())
    assert (opened.options, opened.review, repr(opened)) == (
        saved.options,
        saved.review,
        repr(saved),
    )
    unsaved = {"_recall": None}  # the call that made each, which for one is the opening
    np.testing.assert_equal(vars(opened.data) | unsaved, vars(saved.data) | unsaved)
    assert_array_equal(opened.weights, saved.weights)
    assert_array_equal(opened.local(1), saved.local(1))
    assert_array_equal(opened.scales(), saved.scales())
    new = saved.data.values[:2] + 1
    assert_array_equal(opened.score(new).cfo, saved.score(new).cfo)
    assert [path.name for path in tmp_path.iterdir()] == ["a.dow"]


def test_a_large_file_stays_on_disk_and_can_be_saved_over_itself(tmp_path, monkeypatch):
    saved = dw.analyze(np.random.default_rng(0).normal(size=(10, 200, 300)))
    with monkeypatch.context() as patch:
        patch.setattr(_file_format, "_BYTES_AT_ONCE", 100_000)
        saved.save(tmp_path / "a.dow")
    opened = dw.open_analysis(tmp_path / "a.dow", memory="1MB")
    assert isinstance(opened.data.values, np.memmap)
    opened.with_review(quantile=0.9).save(tmp_path / "a.dow")
    for result in (opened, dw.open_analysis(tmp_path / "a.dow")):
        assert_array_equal(result.values(9), saved.values(9))
        assert_array_equal(result.local(9), saved.local(9))


def test_a_file_of_version_1_opens_whole():
    opened = dw.open_analysis(VERSION_1)
    first = opened.reference
    assert first.review == (((4, "reject", "bent\n"),), 0.9, {"focus": 4})
    assert opened.review.verdicts == ((1, "keep", ""),)
    assert first.labels[3] == "<b>3</b>"
    assert first.data.metadata["operator"][:3].tolist() == ["=1+1", "試料", None]
    assert (first.options["seed"], first.data.axis[2], first.weights[9]) == (7, 5, 0)
    assert_allclose(first.score(first.data).cfo, first.cfo, rtol=1e-5)
    assert_allclose(first.score(opened.data).cfo, opened.cfo, rtol=1e-5)


def test_a_file_of_version_2_opens_whole():
    opened = dw.open_analysis(VERSION_1.with_name("version_2.dow"))
    first = opened.reference
    assert (len(first.cfo), len(opened.cfo), opened.rule) == (22, 4, "checks")
    assert opened.review.verdicts == ((2, "reject", "spike"),)
    assert first.removed[0][:4] == ("a4", "reject", "noisy", 1)
    assert first.data.preprocessing == ({"gain": True},)
    assert_allclose(opened.cutoff(), 3.028225, rtol=1e-6)
    assert_allclose(opened.checks().score, [2.066741, 0.916892, 13.986132, 1.078062], rtol=1e-5)
    assert opened.checks().flags().tolist() == [False, False, True, False]
    assert_allclose(first.score(opened.data).cfo, opened.cfo, rtol=1e-5)


def test_a_seed_draws_the_directions_that_saved_files_rely_on():
    opened = dw.open_analysis(VERSION_1.with_name("version_1_drawn_directions.dow"))
    assert opened.options["n_directions"] == 5
    assert_allclose(opened.score(opened.data).local(slice(None)), opened.local(slice(None)), 1e-4)


def test_damage_is_reported_or_harmless(tmp_path):
    saved, path, rng = curves(), tmp_path / "a.dow", np.random.default_rng(0)
    saved.save(path)
    whole, refused = path.read_bytes(), 0
    for trial in range(200):
        content = bytearray(whole)
        content[rng.integers(len(whole))] ^= 1 << rng.integers(8)
        path.write_bytes(content[: rng.integers(len(whole))] if trial % 10 == 0 else content)
        try:
            opened = dw.open_analysis(path)
        except ValueError as error:
            assert "damaged" in str(error)
            refused += 1
        else:
            pd.testing.assert_frame_equal(opened.to_frame(), saved.to_frame())
            assert_array_equal(opened.local(slice(None)), saved.local(slice(None)))
    assert refused > 100


def rewritten(source, target, name, write):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for member in old.namelist():
            with new.open(member, "w") as file:
                write(file, old.read(member)) if member == name else file.write(old.read(member))
    return target


def test_a_newer_file_asks_for_an_upgrade(tmp_path):
    def bump(file, content):
        file.write(json.dumps(json.loads(content) | {"version": 3}).encode())

    with pytest.raises(ValueError, match=r"newer dowidgets.*Upgrade"):
        dw.open_analysis(rewritten(VERSION_1, tmp_path / "new.dow", "manifest.json", bump))


def test_a_pickle_is_never_loaded(tmp_path):
    def pickled(file, _):
        np.save(file, np.array([{}], object))

    with pytest.raises(ValueError, match="not a plain array"):
        dw.open_analysis(rewritten(VERSION_1, tmp_path / "a.dow", "0/values.npy", pickled))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits")
def test_a_failing_disk_leaves_the_old_file_whole(tmp_path):
    import resource

    path, result = tmp_path / "a.dow", curves()
    path.write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, limits[1]))
    try:
        with pytest.raises(OSError) as failure:
            result.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert failure.value.errno == errno.EFBIG
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_kill_while_writing_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "a.dow"
    path.write_bytes(VERSION_1.read_bytes())
    code = (
        "import os, sys, zipfile, dowidgets as dw\n"
        "zipfile.ZipFile.writestr = lambda *_: os.kill(os.getpid(), 9)\n"
        "dw.open_analysis(sys.argv[1]).save(sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", code, path]).returncode == -signal.SIGKILL
    assert path.read_bytes() == VERSION_1.read_bytes()
