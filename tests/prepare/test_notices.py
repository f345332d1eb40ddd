import numpy as np
import pytest

import dowidgets as dw
from dowidgets.cli import main
from tests.prepare import scenes

OPTIONS = (
    "gain=True",
    "align=True",
    "detrend=True",
    "baseline=True",
    "msc=True",
    'mask="foreground"',
)


def named(result):
    return [option for option in OPTIONS if any(f"use {option}" in note for note in result.notes)]


@pytest.mark.parametrize(
    ("values", "name", "value"),
    [
        (scenes.gain_differs()[0], "gain", True),
        (scenes.spectra(gains=0.2), "gain", True),
        (scenes.shifted_parts(), "align", True),
        (scenes.shifted((300,))[0], "align", True),
        (scenes.shifted((400, 400), n=10)[0], "align", True),
        (scenes.drifting(), "detrend", True),
        (scenes.spectra(baselines=0.1), "baseline", True),
        (scenes.spectra(gains=0.3, offsets=0.08), "msc", True),
        (scenes.scalp_and_air(), "mask", "foreground"),
        (scenes.edge_voxels(), "mask", "foreground"),
    ],
)
def test_a_note_names_the_option_until_it_is_used(values, name, value):
    assert named(dw.analyze(values)) == [next(o for o in OPTIONS if o.startswith(name))]
    assert not named(dw.analyze(values, **{name: value}))


@pytest.mark.parametrize("n", [8, 30, 300])
@pytest.mark.parametrize("grid", [(20,), (500,), (6, 6), (64, 64), (12, 12, 12)])
def test_clean_data_gets_none(n, grid):
    noise = np.random.default_rng(n).normal(0, 0.2, (n, *grid))
    assert not named(dw.analyze(10 + scenes.texture(grid) + noise))
    assert not named(dw.analyze(noise))


def test_glass_gets_none():
    assert not named(dw.analyze(dw.datasets.glass()))


@pytest.mark.parametrize("path", ["spectra/octane.xlsx", "video/waving_trees"])
def test_octane_and_the_waving_trees_get_none(real_data, path):
    assert not named(dw.analyze(real_data / path))


def test_one_spike_in_the_air_is_a_finding_and_a_batch_follows_its_reference():
    values = scenes.edge_voxels()
    values[3:, 1] = 0
    assert not named(dw.analyze(values))
    values = scenes.gain_differs()[0]
    assert not named(dw.analyze(values).score(values))


def test_ignored_gridpoints_do_not_count():
    values, weights = scenes.spectra(), np.ones(400)
    values[:, :200] += scenes.spectra(baselines=0.1)[:, :200] * np.linspace(0.5, 1.5, 40)[:, None]
    weights[:200] = 0
    assert not named(dw.analyze(values, weights=weights))


def test_the_look_is_taken_late_and_is_bounded():
    class Counting:
        values = np.tile(scenes.gain_differs()[0], (10, 1, 1))
        shape, dtype, count = values.shape, values.dtype, 0

        def __getitem__(self, key):
            self.count += self.values[key].size
            return self.values[key]

    result = dw.analyze(stored := Counting())
    stored.count = 0
    assert named(result) == named(result) == ["gain=True"]
    assert 0 < stored.count < stored.values.size / 10

    unread = dw.analyze(stored)
    stored.values = None  # as when its disk has gone
    assert "400 images" in repr(unread)


def test_scan_names_the_flag(tmp_path, capsys):
    np.save(tmp_path / "a.npy", scenes.scalp_and_air())
    assert main(["scan", str(tmp_path / "a.npy")]) == 0
    assert "use --mask foreground." in capsys.readouterr().err


def test_times_that_are_all_alike_show_no_drift():
    assert not named(dw.analyze(dw.Dataset(scenes.drifting(), times=np.zeros(40))))


def test_curves_around_zero_have_no_gain():
    waves = np.cos(np.arange(50) + np.arange(40)[:, None])
    assert "gain=True" not in named(dw.analyze(np.linspace(-1, 1, 40)[:, None] * waves))
