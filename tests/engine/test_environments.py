import _thread
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.engine._blocks import Block


def glass_cfo(_=None):
    return dw.analyze(dw.datasets.glass(), derivatives=True, n_jobs=2).cfo


def test_several_python_threads_at_once():
    expected = glass_cfo()
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(glass_cfo, range(8)):
            assert_array_equal(found, expected)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_after_a_fork():
    expected, context = glass_cfo(), multiprocessing.get_context("fork")
    results = context.Queue()
    child = context.Process(target=lambda: results.put(glass_cfo()), daemon=True)
    child.start()
    assert_array_equal(results.get(timeout=120), expected)
    child.join()


def test_a_generic_processor_with_nowhere_to_cache(tmp_path):
    package = tmp_path / "dowidgets"
    shutil.copytree(Path(dw.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not stop root, but a file where a folder is needed stops everyone.
    (blocked := package / "compute/__pycache__").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {
        "NUMBA_CPU_NAME": "generic",
        "HOME": str(blocked),
        "XDG_CACHE_HOME": str(blocked),
    }
    code = (
        "import dowidgets as dw, numpy as np\n"
        "np.save('cfo.npy', dw.analyze(dw.datasets.glass(), derivatives=True).cfo)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("compiling") == 1
    assert not list(tmp_path.rglob("*.nbi"))
    assert_allclose(np.load(tmp_path / "cfo.npy"), glass_cfo(), rtol=1e-5)


def test_computing_loads_no_widget_or_plotting_library():
    code = (
        "import sys, dowidgets as dw\n"
        "print(dw.analyze(dw.datasets.glass(), derivatives=True), *sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "numba" in loaded.split()
    heavy = {"ipywidgets", "anywidget", "bqplot", "matplotlib", "pandas", "scipy.stats", "dask"}
    assert not heavy & set(loaded.split())


@pytest.fixture
def interruptible():
    """A process that was started in the background ignores interrupts."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_stops_the_remaining_blocks(n_jobs, monkeypatch):
    x, started, run = np.random.default_rng(0).normal(size=(500, 4000, 3)), [], Block.run

    def interrupted(block):
        started.append(block)
        if block.box[0].start == 0:
            _thread.interrupt_main()
        return run(block)

    monkeypatch.setattr(Block, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        dw.analyze(x, n_jobs=n_jobs)
    for thread in threading.enumerate():
        if thread.name.startswith("dowidgets"):
            thread.join()
    assert sum(block.box[0].stop - block.box[0].start for block in started) < 1000


def test_progress_shows_the_time_left_and_can_be_silenced(capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "ipywidgets", raising=False)
    x = np.random.default_rng(0).normal(size=(50, 100))
    dw.analyze(x, progress=False)
    assert capsys.readouterr().err == ""
    dw.analyze(x, progress=True)
    assert "left" in capsys.readouterr().err.partition("Analysing")[2]
