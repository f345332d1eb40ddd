import numpy as np
import pytest
from numpy.testing import assert_allclose

import dowidgets as dw
from dowidgets.compute._constants import ALPHA
from dowidgets.compute._samples import _PIECE
from dowidgets.compute.scales._columns import LONGEST_NETWORK
from tests import reference

SIZES = [3, 4, 5, 6, 16, 17, 50, 633, LONGEST_NETWORK, LONGEST_NETWORK + 1, 20_000]
SHAPES = {
    "skewed": lambda rng, n: rng.lognormal(size=n),
    "tied": lambda rng, n: np.r_[0, 9, rng.poisson(2, n - 2)].astype(float),
    "mostly one value": lambda rng, n: np.r_[
        -1, 1, rng.normal(size=n - 2) * (rng.random(n - 2) < 0.3)
    ],
    "sorted": lambda rng, n: np.sort(rng.normal(size=n)),
    "descending": lambda rng, n: np.arange(n, 0.0, -1),
}


def test_alpha():
    assert pytest.approx(0.1062476468, abs=1e-10) == ALPHA


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", SIZES)
def test_matches_the_reference(n, shape):
    y = SHAPES[shape](np.random.default_rng(n), n)
    for ratio, floor in [(None, 0), (3, 0), (1.1, 0), (3, 0.7)]:
        guards = {"max_ratio": ratio, "min_scale": floor}
        assert_allclose(dw.half_scales(y, **guards), reference.half_scales(y, **guards), rtol=1e-9)
        assert_allclose(dw.outlyingness(y, **guards), reference.univariate(y, **guards), rtol=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [51, 20_000])
def test_the_automatic_floor_is_half_the_resolution(n, shape):
    y = SHAPES[shape](np.random.default_rng(1), n)
    floor = np.diff(np.unique(y)).min() / 2
    assert_allclose(dw.outlyingness(y), reference.univariate(y, 3, floor), rtol=1e-9)


def test_a_sample_of_several_pieces():
    y = np.random.default_rng(3).lognormal(size=2 * _PIECE + 5)
    assert_allclose(dw.outlyingness(y), reference.univariate(y, 3), rtol=1e-9)


@pytest.mark.parametrize("n", [40, 20_001])
def test_sdo_is_distance_over_the_mad(n):
    y = np.random.default_rng(n).lognormal(size=n)
    deviations = np.abs(y - np.median(y))
    expected = deviations / np.median(deviations) * reference.Q75
    assert_allclose(dw.outlyingness(y, measure="sdo"), expected, rtol=1e-9)


@pytest.mark.parametrize("measure", ["do", "sdo", "ao"])
@pytest.mark.parametrize("n", [40, 20_000])
def test_missing_values_are_left_out(n, measure):
    y = np.random.default_rng(n).lognormal(size=n)
    y[::7] = np.nan
    found, seen = dw.outlyingness(y, measure=measure), ~np.isnan(y)
    assert np.isnan(found[~seen]).all()
    assert_allclose(found[seen], dw.outlyingness(y[seen], measure=measure), rtol=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_affine_maps_sign_flips_and_row_order_change_nothing(seed):
    rng = np.random.default_rng(seed)
    y = rng.gamma(2, size=rng.integers(5, 200))
    order, factor = rng.permutation(len(y)), 10.0 ** rng.integers(-200, 200)
    for measure in ("do", "sdo", "ao"):
        expected = dw.outlyingness(y, measure=measure, min_scale=0)[order]
        for changed in (y, -y, 3 * y - 40, factor * y):
            found = dw.outlyingness(changed[order], measure=measure, min_scale=0)
            assert_allclose(found, expected, rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_the_unguarded_scales_break_down_at_a_quarter(seed):
    def above(count, position):
        y = np.random.default_rng(seed).normal(size=400)
        y[:count] = position(y[count:])
        return dw.half_scales(y, max_ratio=None, min_scale=0).above

    def far(clean):
        return 1e12

    def just_above_the_middle(clean):
        return np.sort(clean)[199] + 1e-12

    assert above(99, far) < 20
    assert above(101, far) > 1e11
    assert above(96, just_above_the_middle) > 1e-4
    assert above(101, just_above_the_middle) < 1e-11


def test_new_points_keep_their_shape():
    y = np.random.default_rng(0).lognormal(size=99)
    median, above, below = dw.half_scales(y)
    points = [[median + 2 * above, median], [median - 3 * below, np.nan]]
    assert_allclose(dw.outlyingness(y, points), [[2, 0], [3, np.nan]])
    assert dw.outlyingness(y, median + above) == pytest.approx(1)
    assert dw.outlyingness(y, []).shape == (0,)


def test_cutoff_matches_the_reference_and_ignores_nan():
    values = np.random.default_rng(0).lognormal(size=101)
    for quantile in (0.5, 0.995, 0.9999):
        expected = reference.cutoff(values, quantile)
        assert dw.cutoff([*values, np.nan], quantile) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("tied", [0.0, 0.3, 0.7, 1.1, 13.0])
def test_a_tied_majority_is_never_flagged(tied):
    assert tied <= dw.cutoff([tied] * 6 + [20, 30]) < 20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dw.outlyingness([1, 2]), "Too few observations"),
        (lambda: dw.outlyingness([]), "Too few observations"),
        (lambda: dw.outlyingness([1, np.nan, np.nan, 2]), "without missing values"),
        (lambda: dw.outlyingness([np.nan] * 5), "without missing values"),
        (lambda: dw.outlyingness([4] * 9), "constant"),
        (lambda: dw.outlyingness([1, 2, np.inf, 4]), "infinite value in the sample, in row 2"),
        (lambda: dw.outlyingness([1, 2, "3", 4]), r"text in the sample at index \[2\]"),
        (lambda: dw.outlyingness([[1, 2], [3], [4, 5]]), "ragged"),
        (lambda: dw.outlyingness(np.eye(4)), 'method="componentwise"'),
        (lambda: dw.outlyingness(np.ones((5, 2, 2))), "use analyze"),
        (lambda: dw.outlyingness(np.eye(5, 2), [1, 2, 3]), "2 columns"),
        (lambda: dw.outlyingness([1, 2, 4], measure="DO"), "measure must be one of"),
        (lambda: dw.outlyingness([1, 2, 4], max_ratio=0.5), "max_ratio"),
        (lambda: dw.outlyingness([1, 2, 4], min_scale=-1), "min_scale"),
        (lambda: dw.outlyingness([1, 2, 4], min_scale=[1, 2]), "min_scale has 2 entries"),
        (lambda: dw.outlyingness([1, 2, 4], n_directions=0), "n_directions"),
        (lambda: dw.outlyingness([1, 2, 4], seed=None), "seed"),
        (lambda: dw.cutoff([1, 2, 4], 99.5), "between 0 and 1"),
        (lambda: dw.cutoff([1, -2, 4]), "never negative"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
