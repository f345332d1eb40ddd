"""Each option uncovers the fault that its harmless difference hides."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dowidgets as dw
from dowidgets.prepare._blockwise import finite_median
from dowidgets.prepare._foreground import otsu
from tests.prepare import scenes
from tests.prepare.scenes import AXIS, FAULTY, PEAKS, N


@pytest.mark.parametrize(
    ("values", "option"),
    [
        (scenes.gain_differs()[0], {"gain": True}),
        (scenes.scalp_and_air(), {"mask": "foreground"}),
        (scenes.edge_voxels(), {"mask": "foreground"}),
        (scenes.drifting(), {"detrend": True}),
        (scenes.spectra(baselines=0.3), {"baseline": True}),
        (scenes.spectra(gains=0.2, offsets=0.2), {"msc": True}),
    ],
)
def test_the_fault_comes_first(values, option):
    assert dw.analyze(values).cfo.argmax() != FAULTY
    flagged = dw.analyze(values, **option).ranked()
    assert flagged[0] == FAULTY and len(flagged) <= 2


@pytest.mark.parametrize(
    ("name", "option", "flagged"),
    [
        ("gain_differs", {"gain": True}, "7"),
        ("shifted_parts", {"align": True}, "7"),
        ("scalp_and_air", {"mask": "foreground"}, "7"),
        ("edge_voxels.nii.gz", {"mask": "foreground"}, "40"),
    ],
)
def test_known_faults(real_data, name, option, flagged):
    if not (path := real_data.parent / "faults" / "imaging" / name).exists():
        pytest.skip("DOWIDGETS_TEST_DATA has no faults/ folder")
    result = dw.analyze(path, **option)
    assert [result.labels[i] for i in result.ranked()] == [flagged]


def test_the_real_bad_t1_comes_first_in_the_foreground(real_data):
    result = dw.analyze(real_data / "labelled" / "t1_slices", mask="foreground")
    assert result.labels[result.ranked()[0]] == "ilist13"


def test_the_median_and_the_threshold_match_plain_references():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(8, 50))
    assert_allclose(finite_median(values), np.median(values, axis=0))
    values[rng.random(values.shape) < 0.2] = np.nan
    assert_allclose(finite_median(values), np.nanmedian(values, axis=0))
    levels = np.concatenate([rng.integers(0, 30, 3000), rng.integers(20, 90, 1500)])
    within = [
        sum(p.var() * len(p) for p in (levels[levels <= t], levels[levels > t])) for t in range(89)
    ]
    assert otsu(levels) == np.argmin(within)


def test_gains_are_taken_over_the_object_and_kept_beside_the_users_own_column():
    gains = np.linspace(0.6, 1.4, N)
    heads = scenes.scalp_and_air().astype(float)
    values = np.where(heads > 90, heads * gains[:, None, None], heads)
    data = dw.load(dw.Dataset(values, metadata={"gain": ["high"] * N}), gain=True)
    assert_allclose(data.metadata["gain′"], gains, rtol=0.015)
    assert data.metadata["gain"][0] == "high"
    assert_allclose(data.values, values / data.metadata["gain′"][:, None, None])


def test_the_floor_of_whole_numbers_outlasts_a_gain():
    assert dw.analyze(scenes.gain_differs()[0], gain=True, derivatives=True).floors.min() == 0.5


def test_the_foreground_is_the_object_with_its_holes_on_any_background():
    heads = scenes.scalp_and_air()
    heads[:, 36:40, 36:40] = heads[:, :4, :4]
    for values in (heads, 255 - heads):
        result = dw.analyze(values, mask="foreground")
        used = result.weights > 0
        assert used[24:42, 24:42].all() and not used[:12].any()
        assert any("Ghosts" in note for note in result.notes)
    assert dw.analyze(heads, mask="auto").weights.all()
    airless = (
        400 + 30 * scenes.texture((20, 20)) + np.random.default_rng(0).normal(size=(9, 20, 20))
    )
    assert dw.analyze(airless, mask="foreground").weights.all()


def test_a_foreground_from_load_is_used_and_narrows_a_given_mask():
    data = dw.load(scenes.scalp_and_air(), mask="foreground")
    assert dw.analyze(data).ranked()[0] == FAULTY
    left = np.indices(data.grid)[1] < 32
    assert ((dw.analyze(data, mask=left).weights > 0) == left & data.templates["mask"]).all()
    with pytest.raises(ValueError, match="analyze takes other masks"):
        dw.load(data, mask="auto")


def test_a_drift_is_removed_by_the_times_and_an_outlier_does_not_tilt_it():
    times = np.cumsum(np.random.default_rng(0).uniform(0.1, 3, 30))
    values = np.multiply.outer(times, np.linspace(-1, 1, 20)) + np.arange(20)
    values[-1] += 500
    flat = dw.load(dw.Dataset(values, times=times), detrend=True).values
    assert np.ptp(flat[:-1], axis=0).max() < 0.01 * np.ptp(values[:-1], axis=0).max()
    with pytest.raises(ValueError, match="at least 9"):
        dw.load(values[:5], detrend=True)


def test_msc_matches_a_line_fitted_to_the_median():
    values = scenes.spectra(gains=0.2, offsets=0.2)
    slopes, offsets = np.polyfit(np.median(values, axis=0), values.T, 1)
    assert_allclose(dw.load(values, msc=True).values, ((values.T - offsets) / slopes).T, atol=1e-12)


@pytest.mark.parametrize("repeat", [1, 25])
def test_the_baseline_goes_and_the_peaks_stay_at_any_resolution(repeat):
    values = np.repeat(scenes.spectra(baselines=0.3)[:4], repeat, axis=1)
    values[0, 5] = np.nan
    corrected = dw.load(values, baseline=True).values
    assert np.argwhere(np.isnan(corrected)).tolist() == [[0, 5]]
    assert np.nanmax(np.abs(corrected - np.repeat(PEAKS, repeat))) < 0.05


def test_crop_goes_by_the_axis_in_either_direction():
    values, kept = scenes.spectra(), (AXIS >= 1200) & (AXIS <= 1500)
    data = dw.load(values[:, ::-1], axis=AXIS[::-1], crop=(1500, 1200))
    assert_allclose(data.values[:, ::-1], values[:, kept])
    assert_allclose(data.axis[::-1], AXIS[kept])
    assert dw.load(values, crop=(10, 12)).axis.tolist() == [10, 11, 12]
    with pytest.raises(ValueError, match="from 1000 to 1800"):
        dw.load(values, axis=AXIS, crop=(0, 10))


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"crop": 5}, "two ends"),
        ({"crop": (1, np.nan)}, "two ends"),
        ({"gain": "yes"}, "True or False"),
        ({"msc": True}, "is for spectra"),
        ({"baseline": True}, "is for spectra"),
        ({"crop": (1, 5)}, "is for spectra"),
        ({"gain": True, "kind": "sample"}, "does not fit"),
    ],
)
def test_what_cannot_apply_is_refused(option, message):
    with pytest.raises(ValueError, match=message):
        dw.load(scenes.drifting(), **option)
