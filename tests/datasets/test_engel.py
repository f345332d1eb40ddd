import numpy as np

import dowidgets as dw


def test_engel_is_the_published_sample():
    data = dw.datasets.engel()
    assert data.description == "235 observations of 2 variables"
    assert (data.labels[0], data.labels[-1]) == ("1", "235")
    np.testing.assert_allclose(data.values[0], [420.157650843928, 255.839424594576])
    np.testing.assert_allclose(data.values.mean(axis=0), [982.473, 624.150], atol=1e-3)
