import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from dowidgets import theory
from tests.theory.functional import Q75, estimators, outlyingness

STEP = 1e-6
MODELS = {
    "normal": (stats.norm(), 2.1),
    "shifted and wide": (stats.norm(3, 2.5), 2.1),
    "t3": (stats.t(3), 1.2),
    "logistic": (stats.logistic(), 4.0),
    "cauchy": (stats.cauchy(), 2.1),
    "triangular": (stats.triang(0.5), 3.0),
    "lognormal": (stats.lognorm(1), 2.1),
}


@pytest.mark.parametrize(
    ("of", "expected"),
    [
        ("initial_above", [0.6918, -3.0246, 1.6410, 1.6410, 1.6410]),
        ("above", [0.5658, -1.8620, -0.1064, 1.2275, 3.5324]),
    ],
)
def test_values_at_the_standard_normal(of, expected):
    assert theory.influence([-2, 0.3, 1, 1.5, 3], of=of) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_formulas_are_the_derivatives_of_the_functional(model):
    clean, c = MODELS[model]
    before = estimators(clean, 0, 0, c)
    x = clean.ppf([0.01, 0.4, 0.7, 0.999])
    for z in clean.ppf([0.001, 0.2, 0.4, 0.6, 0.85, 0.9999]):
        after = estimators(clean, STEP, z, c)
        for name in before:
            slope = (after[name] - before[name]) / STEP
            found = theory.influence(z, of=name, distribution=clean, c=c)
            assert found == pytest.approx(slope, rel=1e-3, abs=1e-4), (name, z)
        slopes = (outlyingness(x, after) - outlyingness(x, before)) / STEP
        found = theory.outlyingness_influence(z, x, distribution=clean, c=c)
        assert found == pytest.approx(slopes, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("of", ["mean", "sd"])
def test_classical_estimators_match_their_derivatives(of):
    clean = stats.gamma(3)
    before = getattr(theory.population_scales(clean), of)
    after = getattr(theory.population_scales(clean, fraction=STEP, position=9), of)
    found = theory.influence(9, of=of, distribution=clean)
    assert found == pytest.approx((after - before) / STEP, rel=1e-4)


def printed_proposition_3(z, clean, c=2.1):
    """As the paper prints it, for a distribution centred at 0 and z > 0."""
    found = estimators(clean, 0, 0)
    start = found["initial_above"]
    alpha = quad(lambda x: min(x / c, 1) ** 2 * stats.norm.pdf(x), 0, 40, points=[c])[0]
    slope, moment = (
        quad(lambda x, k=k: x**k * 2 * x / start / c**2 * clean.pdf(x), 0, c * start)[0]
        for k in (0, 1)
    )
    mean_rho = alpha * (found["above"] / start) ** 2
    of_start, of_median = (
        theory.influence(z, of=of, distribution=clean) for of in ("initial_above", "median")
    )
    right = (2 / start * mean_rho - moment) * of_start - slope * of_median
    return (right + min(z / c, 1) ** 2 - alpha) * start**2 / (2 * alpha * found["above"])


def test_proposition_3_as_printed_holds_at_the_standard_normal_only():
    assert printed_proposition_3(3, stats.norm()) == pytest.approx(theory.influence(3))
    wide = stats.norm(0, 2)
    assert theory.influence(6, distribution=wide) == pytest.approx(2 * theory.influence(3))
    assert printed_proposition_3(6, wide) != pytest.approx(2 * theory.influence(3), rel=0.2)


def test_the_supplement_lacks_a_division_by_the_third_quartile():
    z = np.array([-2, 0.3, 3])
    peak, side = stats.norm.pdf([0, Q75])
    median = theory.influence(z, of="median")
    printed = ((z >= 0) * np.sign(z - Q75) + median * (peak - 2 * side)) / (2 * side)
    assert theory.influence(z, of="initial_above") == pytest.approx(printed / Q75)


def test_the_point_at_the_median_only_gains_outlyingness():
    found = theory.outlyingness_influence([-1, 1], 0)
    assert found == pytest.approx([np.sqrt(np.pi / 2)] * 2)


def test_shapes_broadcast():
    assert np.shape(theory.influence(1)) == ()
    assert theory.outlyingness_influence(np.ones(4), np.ones((3, 1))).shape == (3, 4)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"of": "s_a"}, ValueError, "one of 'above'"),
        ({"z": np.nan}, ValueError, "z must be finite"),
        ({"c": 0}, ValueError, "positive"),
        ({"distribution": stats.t}, TypeError, r"scipy.stats.t\(df\)"),
        ({"distribution": stats.poisson(3)}, TypeError, "continuous"),
        ({"distribution": [1.0, 2.0]}, TypeError, "half_scales"),
        ({"distribution": stats.norm(0, -1)}, ValueError, "valid scalar parameters"),
        ({"distribution": stats.t(2), "of": "sd"}, ValueError, "no finite variance"),
    ],
)
def test_bad_arguments_are_named(options, error, message):
    with pytest.raises(error, match=message):
        theory.influence(**({"z": 1} | options))


def test_the_papers_constant_gives_85_percent_efficiency():
    z = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    of_both = (theory.influence(z, of="above") + theory.influence(z, of="below")) / 2
    assert np.mean(theory.influence(z, of="sd") ** 2) / np.mean(of_both**2) == pytest.approx(
        0.85, abs=0.005
    )
