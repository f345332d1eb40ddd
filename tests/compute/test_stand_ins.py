"""Stand-ins agree with their kernels, and spare a first picture the compiler."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute._moments import PEAK, PEAK_AT
from dowidgets.compute._options import Options
from dowidgets.compute.projection._directions import draw
from dowidgets.compute.scales._columns import column_statistics
from dowidgets.compute.stand_ins import _switch
from dowidgets.compute.stand_ins._switch import compile_put_off, first_look, standing_in
from tests.compute.projection.test_projection import HARD_CASES, skewed
from tests.compute.scales.test_kernels import awkward_columns


@pytest.fixture(autouse=True)
def cold(monkeypatch):
    monkeypatch.setattr(_switch, "_is_compiled", lambda _: False)
    monkeypatch.setattr(_switch, "_put_off", {})


@pytest.mark.parametrize("n", [1, 2, 3, 4, 17, 200])
def test_columns(n):
    columns = awkward_columns(np.random.default_rng(n), n)
    with first_look(), standing_in(True):
        found = column_statistics(columns, ratio_limit=3)
    assert _switch._put_off
    assert_allclose(found, column_statistics(columns, ratio_limit=3), rtol=1e-12)


@pytest.mark.parametrize("channels", [2, 3])
@pytest.mark.parametrize("n", [4, 12, 33, 150])
def test_the_directions_are_the_same(n, channels):
    x = skewed(n, 5, n, channels).swapaxes(1, 2)
    x[1], x[2, 1], x[3, :, 3:] = np.round(x[1]), 2 * x[2, 0], 1
    x[4, :, 0] = np.nan
    arguments = (
        x,
        np.ones((5, channels)),
        np.full((5, channels), 1.7),
        Options(seed=5),
        np.arange(5),
    )
    with first_look(), standing_in(True):
        found = draw(*arguments)
    assert_array_equal(found.counts, draw(*arguments).counts)
    assert_allclose(found.directions, draw(*arguments).directions, atol=1e-13)


@pytest.mark.parametrize("method", ["projection", "componentwise"])
@pytest.mark.parametrize("case", [case for case in HARD_CASES if case != "five channels"])
def test_an_analysis(case, method):
    x = HARD_CASES[case](skewed(5, 60 + len(case), 9, 3))
    x[:, 3] = x[0, 3]
    options = {"channel_axis": -1, "method": method, "weights": np.arange(9.0)}
    expected = dw.analyze(x, **options)
    assert not _switch._put_off
    with first_look():
        found = dw.analyze(x, **options)
    assert _switch._put_off
    assert_allclose(found.local(slice(None)), expected.local(slice(None)), rtol=1e-3, atol=1e-5)
    ours, theirs = found._findings.moments, expected._findings.moments
    rtol, atol = (1e-4, 1e-5) if method == "projection" else (1e-12, 0)
    assert_allclose(ours[:PEAK_AT], theirs[:PEAK_AT], rtol=rtol, atol=atol)
    clear = theirs[PEAK] > 100 * atol
    assert_array_equal(ours[PEAK_AT, clear], theirs[PEAK_AT, clear])


@pytest.mark.parametrize("measure", ["do", "sdo"])
def test_as_many_functions_as_the_kernels_would_count(measure):
    x = skewed(1, 200, 5, 2)
    expected = dw.analyze(x, channel_axis=-1, measure=measure)
    with first_look():
        found = dw.analyze(x, channel_axis=-1, measure=measure)
    assert_allclose(found.local(slice(None)), expected.local(slice(None)), rtol=1e-3, atol=1e-5)
    assert_array_equal(found._findings.guards, expected._findings.guards)


def test_work_that_is_large_or_has_many_channels_waits_for_the_kernels():
    with first_look():
        dw.analyze(skewed(0, 30, 4, 4), channel_axis=-1)
        dw.analyze(skewed(0, 5, 400, 2), channel_axis=-1, n_directions=30_000)
    assert not _switch._put_off


def test_what_was_put_off_is_compiled_as_it_will_be_called():
    x = skewed(0, 30, 4, 2)
    with first_look():
        dw.analyze(x, channel_axis=-1)
    kernels = [kernel for kernel, _ in _switch._put_off]
    compile_put_off()
    compiled = [list(kernel.signatures) for kernel in kernels]
    dw.analyze(x, channel_axis=-1)
    assert all(compiled)
    assert compiled == [kernel.signatures for kernel in kernels]
    assert not _switch._put_off


@pytest.mark.parametrize("cached", [False, True])
def test_a_first_picture_compiles_nothing_and_uses_kernels_that_are_on_disk(cached, tmp_path):
    code = (
        "import dowidgets as dw\n"
        "from dowidgets.compute.stand_ins._switch import _put_off\n"
        "x = dw.datasets.glass().values[:40, 99:160]\n"
        "dw.explore(x, derivatives=True)._repr_mimebundle_()\n"
        "print(bool(_put_off))"
    )
    dw.analyze(skewed(0, 30, 4, 2), channel_axis=-1)
    environment = os.environ | ({} if cached else {"NUMBA_CACHE_DIR": str(tmp_path)})
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == [str(not cached)], done.stderr
    assert "compiling" not in done.stderr
