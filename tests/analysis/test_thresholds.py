"""Each stated limit, from just inside and just outside."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dowidgets as dw
from dowidgets.compute._outlier_map import OutlierMap


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_batch_may_be_off_the_axis_by_half_a_step(sign):
    data = dw.Dataset(noise(20, 30), axis=4.0 * np.arange(30))
    result = dw.analyze(data)
    assert_array_equal(result.score(data.replace(axis=data.axis + sign * 1.9)).cfo, result.cfo)
    with pytest.raises(ValueError, match="not on the reference's axis"):
        result.score(data.replace(axis=data.axis + sign * 2.1))


def test_a_batch_may_be_off_the_grid_by_half_the_smallest_voxel():
    def scans(shift):
        affine = np.diag([4.0, 2, 4, 1])
        affine[0, 3] = shift
        return dw.Dataset(noise(12, 5, 6, 7), affine=affine)

    result = dw.analyze(scans(0))
    assert_array_equal(result.score(scans(0.9)).cfo, result.cfo)
    with pytest.raises(ValueError, match="Register"):
        result.score(scans(1.1))


def test_the_automatic_mask_takes_what_at_least_half_have():
    filled = np.arange(21)
    x = (5 + noise(20, 21)) * (np.arange(20)[:, None] < filled)
    assert_array_equal(dw.analyze(x, mask="auto").weights > 0, filled >= 10)


def test_the_kinds_are_sectors_of_22_and_a_half_degrees():
    spread = np.exp(np.linspace(-0.5, 0.5, 41))
    angles = np.radians([22, 23, 67, 68])
    fdo, vdo = 3 * (1 + np.cos(angles)), 0.2 * (1 + np.sin(angles))
    kinds = OutlierMap(3 * spread, 0.2 * spread, plain=False).kinds(fdo, vdo, 0.995)
    assert kinds.tolist() == ["shift", "both", "both", "local"]


def test_the_flagged_have_a_kind_at_any_quantile():
    result = dw.analyze(noise(60, 30))
    assert result.flags(0.7).sum() > result.flags().sum()
    assert_array_equal(result.kinds(0.7) != "", result.flags(0.7))


def test_a_sample_under_twenty_gets_a_caution():
    cautioned = [any("rough" in note for note in dw.analyze(noise(n, 30)).notes) for n in (19, 20)]
    assert cautioned == [True, False]


def test_a_function_without_values_has_no_peak():
    x = noise(20, 30)
    x[4] = np.nan
    assert_array_equal(np.isnan(dw.analyze(x).peak_do), np.arange(20) == 4)
