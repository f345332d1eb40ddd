import numpy as np
import pytest
from scipy import stats

import dowidgets as dw
from dowidgets import theory
from tests import reference
from tests.theory.functional import Q75, estimators, ideal_sample

SYMMETRIC = {"normal": stats.norm(), "t3": stats.t(3, 5, 2), "laplace": stats.laplace()}
SCALE_OF = {"do": "above", "sdo": "mad", "ao": "ao_above"}


def test_explosion_at_the_standard_normal():
    found = theory.explosion_bias([0.05, 0.10, 0.15, 0.20])
    assert found == pytest.approx([1.2015, 1.4733, 1.8728, 2.5714], abs=1e-4)


@pytest.mark.parametrize("c", [0.5, 2.1, 6])
@pytest.mark.parametrize("name", SYMMETRIC)
def test_the_propositions_are_attained_by_the_functional(name, c):
    clean, fraction = SYMMETRIC[name], 0.15
    far, central = (
        estimators(clean, fraction, z, c)["above"] for z in (500, clean.ppf(0.5 / (1 - fraction)))
    )
    assert theory.explosion_bias(fraction, distribution=clean, c=c) == pytest.approx(far, rel=1e-6)
    assert theory.implosion_bias(fraction, distribution=clean, c=c) == pytest.approx(central)


@pytest.mark.parametrize("fraction", [0.05, 0.2])
@pytest.mark.parametrize("name", SYMMETRIC)
def test_no_point_mass_beats_the_bias_curves(name, fraction):
    clean = SYMMETRIC[name]
    edges = clean.ppf(0.5 + np.array([-0.5, 0.5]) * fraction / (1 - fraction))
    positions = [-1e6, *clean.ppf(np.linspace(0.004, 0.996, 60)), *edges, 1e6]
    swept = [theory.population_scales(clean, fraction=fraction, position=z) for z in positions]
    for measure, field in SCALE_OF.items():
        scales = [getattr(each, field) for each in swept]
        options = {"measure": measure, "distribution": clean}
        assert theory.explosion_bias(fraction, **options) == pytest.approx(max(scales), rel=5e-3)
        assert theory.implosion_bias(fraction, **options) == pytest.approx(min(scales), rel=5e-3)


def test_spread_out_contamination_stays_between_the_curves():
    rng = np.random.default_rng(0)
    regular = ideal_sample(stats.norm(), 0, 0, size=1800)
    low, high = theory.implosion_bias(0.1), theory.explosion_bias(0.1)
    for _ in range(100):
        outliers = rng.choice(rng.normal(scale=2, size=3), 200) + rng.normal(size=200) / 20
        _, above, below = reference.half_scales(np.concatenate([regular, outliers]))
        assert low < min(above, below) <= max(above, below) < high


@pytest.mark.parametrize("measure", SCALE_OF)
def test_every_scale_is_one_at_the_clean_normal(measure):
    assert theory.explosion_bias(0, measure=measure) == pytest.approx(1)
    assert theory.implosion_bias(0, measure=measure) == pytest.approx(1)


def test_breakdown():
    assert theory.explosion_bias([0.25, 0.4]).tolist() == [np.inf, np.inf]
    assert theory.explosion_bias(0.25, measure="ao") == np.inf
    assert theory.implosion_bias([0.25, 0.4]).tolist() == [0, 0]
    assert 0 < theory.implosion_bias(0.2499) < 1e-3
    assert 3 < theory.explosion_bias(0.49, measure="sdo") < np.inf


def test_the_ao_scale_explodes_faster():
    fractions = np.linspace(0.02, 0.24, 12)
    assert (theory.explosion_bias(fractions, measure="ao") > theory.explosion_bias(fractions)).all()


@pytest.mark.parametrize(
    ("clean", "fraction", "z"),
    [
        (stats.logistic(), 0.1, 50),
        (stats.logistic(), 0.2, -1.3),
        (stats.lognorm(1), 0, 0),
        (stats.lognorm(1), 0.1, -0.1),
        (stats.lognorm(1), 0.1, -9),
        (stats.uniform(), 0.05, 1.2),
    ],
)
def test_population_scales_are_the_limits_of_the_sample_scales(clean, fraction, z):
    sample = ideal_sample(clean, fraction, z)
    scales = theory.population_scales(clean, fraction=fraction, position=z)
    expected = (*reference.half_scales(sample), stats.median_abs_deviation(sample) / Q75)
    found = (scales.median, scales.above, scales.below, scales.mad)
    assert found == pytest.approx(expected, rel=1e-3)
    assert (scales.mean, scales.sd) == pytest.approx((sample.mean(), sample.std()), rel=1e-2)
    one_away = np.median(sample) + np.array([1, -1])
    whiskers = 1 / dw.outlyingness(sample, one_away, measure="ao", max_ratio=None, min_scale=0)
    assert (scales.ao_above, scales.ao_below) == pytest.approx(whiskers / 2.698, rel=2e-2)


def test_a_large_constant_gives_the_semi_deviation():
    scales = theory.population_scales(stats.laplace(), c=1e4)
    assert scales.above == pytest.approx(np.sqrt(2))


@pytest.mark.parametrize("name", ["norm", "Normal"])
def test_both_scipy_interfaces(name):
    if not hasattr(stats, name):
        pytest.skip("this SciPy has only the older interface")
    distribution = stats.norm if name == "norm" else stats.Normal()
    found = theory.population_scales(distribution, fraction=0.1, position=4)
    assert found == pytest.approx(theory.population_scales(fraction=0.1, position=4))
    assert theory.explosion_bias(0.1, distribution=distribution) == pytest.approx(found.above)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fraction": 10}, "10% as 0.1"),
        ({"fraction": [0.1, np.nan]}, "not nan"),
        ({"measure": "mad"}, "'sdo'"),
        ({"distribution": stats.gamma(4)}, "is skewed"),
        ({"distribution": stats.arcsine()}, "rises away"),
    ],
)
def test_what_the_propositions_do_not_cover_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        theory.explosion_bias(**({"fraction": 0.1} | options))
