"""SNV and the Savitzky–Golay filter."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import savgol_filter

import dowidgets as dw
from tests.io.spectra_files import AXIS, NAMES, SAMPLE, SPECTRA

FRAME = pd.DataFrame(SPECTRA, index=NAMES, columns=AXIS)


def test_snv_ignores_missing_values_and_leaves_a_flat_spectrum_at_zero():
    values = SPECTRA.copy()
    values[0, 3], values[1] = np.nan, 0.1
    result = dw.load(values, snv=True).values
    centred = values - np.nanmean(values, axis=1, keepdims=True)
    others = [0, *range(2, 8)]
    expected = centred[others] / np.nanstd(values[others], axis=1, ddof=1, keepdims=True)
    np.testing.assert_allclose(result[others], expected)
    assert not result[1].any()


@pytest.mark.parametrize(("order", "derivative"), [(2, 0), (2, 1), (3, 2)])
def test_savitzky_golay_matches_scipy_on_an_even_axis(order, derivative):
    data = dw.load(FRAME, savgol=11, savgol_order=order, savgol_derivative=derivative)
    expected = savgol_filter(SPECTRA, 11, order, deriv=derivative, delta=2)
    np.testing.assert_allclose(data.values, expected, atol=1e-12)


def test_savitzky_golay_is_exact_for_a_parabola_on_an_uneven_descending_axis():
    axis = np.geomspace(90, 2, 30)
    values = np.array([axis**2, 3 * axis])
    values[1, 15] = np.nan
    slopes = dw.load(values, axis=axis, savgol=5).values
    np.testing.assert_allclose(slopes[0], 2 * axis)
    assert np.flatnonzero(np.isnan(slopes[1])).tolist() == [13, 14, 15, 16, 17]
    with pytest.raises(ValueError, match="number of points"):
        dw.load(values, savgol=31)
    with pytest.raises(ValueError, match="snv= is for spectra"):
        dw.load(SAMPLE, snv=True)
