import doctest
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dowidgets import theory
from dowidgets.theory import __main__ as command
from dowidgets.theory._settings import SETTINGS
from tests import reference


def test_the_skew_normal_has_its_known_moments():
    sample, _ = SETTINGS["skew-normal-2"].draw(np.random.default_rng(0), 200_000, 50_000)
    regular, outliers = sample[:200_000], sample[200_000:]
    mean = np.sqrt(2 / np.pi) * np.array([10, 4]) / np.sqrt(1 + 10**2 + 4**2)
    assert regular.mean(axis=0) == pytest.approx(mean, abs=0.01)
    assert np.cov(regular.T) == pytest.approx(np.eye(2) - np.outer(mean, mean), abs=0.01)
    assert np.cov(outliers.T) == pytest.approx(np.eye(2) / 20, abs=0.002)


def test_the_sine_curves_have_lognormal_slopes():
    curves, t = SETTINGS["sine"].draw(np.random.default_rng(0), 2000, 100)
    lines = curves - np.sin(2 * np.pi * t)
    slopes = lines @ t / (t @ t)
    assert stats.kstest(slopes[:2000], stats.lognorm(1).cdf).pvalue > 0.01
    assert lines[2000:].std() == pytest.approx(1 / 20, rel=0.05)


def test_percentages_match_the_plain_reference():
    run = theory.simulate("lognormal", n=100, positions=[-3, 15], replications=8, seed=4)
    for index in range(8):
        regular = np.random.default_rng([4, 100, 10, index]).lognormal(size=90)
        for column, x in enumerate(run.positions):
            values = reference.univariate(np.append(regular, [x] * 10))
            flags = 100 * (values > reference.cutoff(values))
            assert run.found["do"][index, column] == pytest.approx(flags[90:].mean())
            assert run.false_alarms["do"][index, column] == pytest.approx(flags[:90].mean())


@pytest.mark.parametrize("setting", SETTINGS)
def test_far_outliers_are_found_and_central_ones_are_not(setting):
    centre = SETTINGS[setting].centre
    run = theory.simulate(setting, n=100, positions=[-500, centre, 500], replications=2)
    for found in run.found.values():
        assert found.mean(axis=0) == pytest.approx([100, 0, 100], abs=5)


def test_results_depend_on_the_seed_alone():
    def found(**options):
        return theory.simulate("skew-normal-2", n=60, positions=[-1.5, 3], **options).found["do"]

    first = found(replications=6, n_jobs=1)
    np.testing.assert_array_equal(found(replications=8, n_jobs=3)[:6], first)
    assert not np.array_equal(found(replications=6, seed=1), first)


def test_margins_are_student_intervals():
    run = theory.simulate("lognormal", positions=[-3, 20, 30], replications=40)
    do, ao = (run.found[measure][:, 1:].mean(axis=1) for measure in ("do", "ao"))
    long = run.summary().set_index("tail").loc["long"]
    interval = stats.ttest_rel(do, ao).confidence_interval()
    assert (long.lead - long.margin, long.lead + long.margin) == pytest.approx(tuple(interval))
    assert interval.low > 0
    row = run.to_frame().set_index(["measure", "position"]).loc["ao", 30]
    interval = stats.ttest_1samp(run.found["ao"][:, 2], 0).confidence_interval()
    assert (row.found - row.margin, row.found + row.margin) == pytest.approx(tuple(interval))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"setting": "normal"}, "'skew-normal-2'"),
        ({"n": 5}, "at least 20"),
        ({"replications": 0}, "at least 1"),
        ({"fraction": 0.001}, "no outlier"),
        ({"positions": []}, "empty"),
    ],
)
def test_bad_designs_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        theory.simulate(**({"setting": "lognormal"} | options))


def test_the_command_writes_tables_and_figures(tmp_path):
    arguments = ["lognormal=3", "sine=1", "--sizes", "40", "--seed", "2", "-o", tmp_path]
    done = subprocess.run(
        [sys.executable, "-m", "dowidgets.theory", *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "lead" in done.stdout
    assert "lognormal, n = 40" in done.stderr
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"curves.csv", "summary.csv", "lognormal.png", "sine.png"}
    curves = pd.read_csv(tmp_path / "curves.csv").query("fraction == 0.15")
    expected = theory.simulate("lognormal", n=40, fraction=0.15, replications=3, seed=2).to_frame()
    assert curves.found.to_numpy() == pytest.approx(expected.found.to_numpy(), abs=1e-3)


def test_an_interrupt_keeps_the_finished_panels(tmp_path, monkeypatch):
    def interrupted_at_the_second(setting, **options):
        if options["n"] == 50:
            raise KeyboardInterrupt
        return theory.simulate(setting, **options)

    monkeypatch.setattr(command, "simulate", interrupted_at_the_second)
    assert (
        command.main(["lognormal=3", "2", "--sizes", "40", "50", "--quiet", "-o", str(tmp_path)])
        == 130
    )
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert (set(summary.n), set(summary.replications)) == ({40}, {3})


@pytest.mark.parametrize(("argument", "message"), [("sin=3", "not one of"), ("0", "not a count")])
def test_the_command_explains_bad_arguments(argument, message, capsys):
    with pytest.raises(SystemExit):
        command.main([argument])
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("name", [name for name in theory.__all__ if name.islower()])
def test_docstring_examples(name):
    function = getattr(theory, name)
    (examples,) = doctest.DocTestFinder().find(function, globs={name: function})
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed


def test_half_found_is_interpolated_outwards_from_the_centre():
    positions = np.array([-6.0, -4, -2, 10, 20])
    found = {"do": np.array([[100.0, 80, 20, 0, 100]]), "ao": np.array([[100.0, 100, 60, 0, 40]])}
    summary = theory.Simulation("lognormal", 200, 0.1, 0, positions, found, found).summary()
    assert summary.do_half.tolist() == [-3, 15]
    assert summary.ao_half.isna().all()
