import contextlib
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import dowidgets as dw
from dowidgets.io.formats._collect import collect
from tests.io.imaging_files import numbered_frames, volumes, write_scans, write_video

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")


@pytest.fixture
def scratch(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def held(scratch, process="self"):
    """Scratch files that take up space, with or without a name."""
    links = []
    for descriptor in Path(f"/proc/{process}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            links.append(descriptor.readlink())
    return [*scratch.iterdir(), *(link for link in links if link.parent == scratch)]


def spill(frames, count=50, progress=False):
    shape = (count, 100, 100)
    return collect(frames, shape, np.dtype("f8"), remedy="shrink", memory=1, progress=progress)


@pytest.fixture(params=["scans", "images", "video"])
def source(request, tmp_path):
    if request.param == "scans":
        write_scans(tmp_path, volumes(12), ".nii.gz", ("RAS", "PIL"))
    elif request.param == "images":
        for index, image in enumerate(volumes(12, (6, 7, 3), "u1")):
            Image.fromarray(image).save(tmp_path / f"{index}.png")
    else:
        write_video(tmp_path / "a.mp4", numbered_frames(12))
    return tmp_path


@linux_only
def test_data_over_the_budget_goes_to_a_scratch_file_that_lasts_as_long_as_it(source, scratch):
    in_memory = dw.load(source).values
    assert not held(scratch)
    values = dw.load(source, memory=1000).values
    assert isinstance(values, np.memmap)
    assert_array_equal(np.asarray(values), in_memory, strict=True)
    assert len(held(scratch)) == 1
    del values
    assert not held(scratch)


def test_what_fits_nowhere_is_refused_with_the_options_that_help(source, scratch, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=1000))
    with pytest.raises(MemoryError, match=r"1 kB free.*memory=.*TMPDIR.*frames="):
        dw.load(source, memory=1000)


def test_an_enormous_frame_is_refused_before_it_is_made(tmp_path):
    Image.new("L", (4, 4)).save(tmp_path / "a.png")
    with pytest.raises(MemoryError, match=r"takes 100 TB.*size="):
        dw.load(tmp_path, size=10_000_000)


@linux_only
def test_an_interrupt_frees_the_scratch_space(scratch):
    def frames():
        yield np.ones((100, 100))
        assert held(scratch)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        spill(frames())
    assert not held(scratch)


@linux_only
def test_a_disk_that_fills_is_explained_and_freed(scratch, monkeypatch):
    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: open("/dev/full", "wb"))  # noqa: SIM115
    with pytest.raises(OSError, match=r"filled up while decoding.*TMPDIR"):
        spill(np.ones((100, 100)) for _ in range(50))


@linux_only
def test_a_kill_leaves_nothing(scratch):
    code = """
import numpy as np
from dowidgets.io.formats._collect import collect
def frames():
    yield np.ones(10_000)
    input("writing\\n")
collect(frames(), (2, 10_000), np.dtype("f8"), remedy="", memory=1, progress=False)
"""
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", code], stdin=pipe, stdout=pipe) as child:
        assert child.stdout.readline() == b"writing\n"
        assert held(scratch, child.pid)
        child.kill()
    assert not list(scratch.iterdir())


def test_decoding_to_scratch_does_not_grow_resident_memory(scratch):
    process, frame = psutil.Process(), np.ones((100, 100))
    before = process.memory_info().rss
    values = spill((frame for _ in range(1250)), 1250)
    assert process.memory_info().rss - before < values.nbytes / 5


def test_progress_is_shown(scratch, capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "ipywidgets", raising=False)
    spill((np.ones((100, 100)) for _ in range(50)), progress=True)
    assert "Reading" in capsys.readouterr().err
