import numpy as np
import pytest
from numpy.testing import assert_allclose

import dowidgets as dw
from dowidgets.compute.scales._medcouple import medcouple


def plain_medcouple(y):
    z = np.sort(y) - np.median(y)
    above, below = z[z >= 0][:, None], z[z <= 0]
    with np.errstate(invalid="ignore"):
        kernel = (above + below) / (above - below)
    if ties := np.count_nonzero(z == 0):
        kernel[:ties, -ties:] = np.sign(np.add.outer(range(ties), range(ties)) - ties + 1)
    return np.median(kernel)


def plain_ao(y):
    skew, median = plain_medcouple(y), np.median(y)
    if skew < 0:
        return plain_ao(-y)
    first, third = np.percentile(y, [25, 75], method="hazen")
    reach = 1.5 * (third - first)
    inside = y[(y >= first - reach * np.exp(-4 * skew)) & (y <= third + reach * np.exp(3 * skew))]
    return (y - median) / (np.where(y > median, inside.max(), inside.min()) - median)


def test_medcouple_matches_its_definition():
    rng = np.random.default_rng(0)
    for n in [*range(1, 60), 200, 201, 1000, 1001]:
        for y in (rng.lognormal(size=n), -rng.poisson(1.5, n), rng.integers(2, size=n), np.ones(n)):
            assert medcouple(y) == pytest.approx(plain_medcouple(y), abs=1e-12)


def test_medcouple_of_a_sample_whose_pairs_would_not_fit_in_memory():
    y = np.random.default_rng(0).exponential(size=400_000)
    assert medcouple(y) == pytest.approx(1 / 3, abs=0.01)  # the exponential's own value


@pytest.mark.parametrize("n", [9, 10, 101, 400])
@pytest.mark.parametrize("sign", [1, -1])
def test_ao_matches_its_definition(n, sign):
    y = sign * np.random.default_rng(n).lognormal(size=n)
    assert_allclose(dw.outlyingness(y, measure="ao", min_scale=0), plain_ao(y), rtol=1e-9)
