"""Real data against the paper, the authors' program, and what is known about the samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dowidgets as dw

# mrfDepth rounds a constant of the one-step scale.
MRFDEPTH_FACTOR = 1.003946


def from_one(flags):
    return (np.flatnonzero(flags) + 1).tolist()


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


@pytest.mark.parametrize("seed", range(5))
def test_glass_flags_are_those_of_the_authors(real_data, seed):
    values = np.load(real_data / "paper/glass_with_derivative.npz")["values"]
    result = dw.analyze(values, weights=np.arange(750) >= 13, seed=seed)
    expected = [20, 22, 23, 28, 30, 31, 33, *range(57, 64), 76, *range(143, 181)]
    assert from_one(result.flags()) == expected
    assert result.fdo.argmax() + 1 == 30
    assert set(result.kinds()[142:174]) == {"local"}
    assert set(result.kinds()[56:63]) == {"both"}


def test_glass_with_finite_differences_needs_the_guards(real_data):
    values = np.load(real_data / "paper/glass_with_derivative.npz")["values"][..., 0]
    expected = [22, 23, 30, 33, 58, 59, 60, 62, 63, *range(143, 181)]
    assert from_one(dw.analyze(values, derivatives=True).flags()) == expected
    assert from_one(dw.analyze(dw.datasets.glass(), derivatives=True).flags()) == expected
    assert not dw.analyze(values, derivatives=True, max_ratio=None, min_scale=0).flags()[142:].any()


def test_octane_samples_with_alcohol(real_data):
    result = dw.analyze(real_data / "spectra/octane.xlsx")
    assert from_one(result.flags()) == [25, 26, 36, 37, 38, 39]


@pytest.mark.parametrize(
    ("measure", "rows"), [("do", [18, 103]), ("sdo", [18, 45, 99, 102, 280, 315])]
)
def test_bloodfat(real_data, measure, rows):
    values = dw.outlyingness(table(real_data / "paper/bloodfat.csv"), measure=measure)
    assert from_one(values > dw.cutoff(values)) == rows


def test_family_income(real_data):
    income = table(real_data / "paper/family_income.csv")
    assert_allclose(dw.half_scales(income), [48_432.5, 65_690.52, 28_351.26], atol=0.005)
    assert 1 / dw.outlyingness(income, 48_433.5, measure="sdo") == pytest.approx(42_650.8, abs=0.05)
    values = dw.outlyingness(income)
    assert dw.cutoff(values) == pytest.approx(5.87094, abs=5e-6)
    assert np.count_nonzero(values > dw.cutoff(values)) == 40


def test_univariate_agreement_with_mrfdepth(mrfdepth_output):
    income, do, sdo, ao = table(mrfdepth_output / "mrfdepth_income_first1000.csv").T
    assert_allclose(dw.outlyingness(income), do * MRFDEPTH_FACTOR, rtol=1e-6)
    assert_allclose(dw.outlyingness(income, measure="sdo"), sdo, rtol=2e-6)  # it uses 1.4826
    assert_allclose(dw.outlyingness(income, measure="ao"), ao, rtol=1e-9)


def test_bivariate_agreement_with_mrfdepth(real_data, mrfdepth_output):
    y = table(real_data / "paper/bloodfat.csv")
    do, cdo, sdo, ao = table(mrfdepth_output / "mrfdepth_bloodfat.csv").T
    assert_allclose(dw.outlyingness(y, method="componentwise"), cdo * MRFDEPTH_FACTOR, rtol=1e-6)
    # Both draw 20,000 of the 51,040 possible directions, but not the same ones.
    for measure, expected in {"do": do * MRFDEPTH_FACTOR, "sdo": sdo, "ao": ao}.items():
        assert_allclose(
            dw.outlyingness(y, measure=measure, n_directions=20_000), expected, rtol=3e-3
        )
