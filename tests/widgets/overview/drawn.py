"""What the page draws from the outlier map's traits."""

import numpy as np


def flagged_across(fom, cut):
    drawn = fom._flags.candidates
    return np.array(drawn["across"])[np.array(drawn["rank"]) < cut["flagged"]]


def assert_across(fom, shares, fdo):
    expected = fom._plot.pixels(fdo, 0)[0] / fom._plot.size[0]
    np.testing.assert_allclose(shares, expected, atol=5.1e-5)


def assert_triangles_at(fom, fdo):
    assert_across(fom, flagged_across(fom, fom._flags.cut), fdo)
