import nibabel
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage

import dowidgets as dw
from dowidgets.prepare._resampling import moved, taps
from tests.prepare.scenes import FAULTY, shifted, shifted_parts, texture


def found_shifts(data):
    return np.transpose([column for name, column in data.metadata.items() if "shift" in name])


def worst_error(data, shifts):
    errors = found_shifts(data) - shifts
    return np.abs(errors - np.median(errors, axis=0)).max()


@pytest.mark.parametrize(
    ("grid", "reach", "blur"),
    [
        ((300,), 9, 3),
        ((48, 56), 4, 2),
        ((48, 56), 4, 0.5),
        ((300, 260), 20, 1),
        ((28, 30, 26), 2, 1.5),
    ],
)
def test_known_shifts_are_recovered_to_a_tenth_whatever_the_gain(grid, reach, blur):
    values, shifts = shifted(grid, n=10, reach=reach, blur=blur)
    values = (values.T * np.linspace(0.7, 1.4, 10) + np.arange(10)).T
    data = dw.load(values, align=True)
    assert worst_error(data, shifts) < 0.1
    assert np.abs(np.median(found_shifts(data), axis=0)).max() < 0.1


def test_a_defect_and_a_hole_do_not_pull_a_colour_frame():
    values, shifts = shifted((64, 64), n=10)
    values = np.stack([values, 2 * values, values + 5], axis=-1)
    values[2, 10:25, 10:25], values[3, 30:50, 20:40] = 0, np.nan
    data = dw.load(values, kind="video", align=True)
    assert worst_error(data, shifts) < 0.1
    assert np.isnan(data.values[3, 10:-10, 10:-10, 0]).sum() == 400


@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.int16])
def test_resampling_matches_a_plain_filter_and_what_moves_in_is_missing(dtype):
    image = np.random.default_rng(0).integers(0, 200, (12, 15, 3)).astype(dtype)
    result = moved(image, np.array([2.3, -3.4]), [0, 1], np.dtype(np.float32))
    expected = image.astype(float)
    for axis, (steps, rest) in enumerate([(2, 0.3), (-3, -0.4)]):
        widths = [(1, 1) if other == axis else (0, 0) for other in range(3)]
        padded = np.pad(expected, widths, "reflect", reflect_type="odd")
        expected = np.delete(ndimage.correlate1d(padded, taps(rest), axis), [0, -1], axis)
        expected = np.roll(expected, -steps, axis)
    expected[-2:], expected[:, :3] = np.nan, np.nan
    assert_allclose(result, expected, atol=1e-3)


@pytest.mark.parametrize("fraction", [-0.5, -0.2, 0, 0.35, 0.5])
def test_every_fraction_keeps_the_level_and_the_same_share_of_noise(fraction):
    weights = np.array(taps(fraction))
    assert_allclose(
        [weights.sum(), weights @ [-1, 0, 1], weights @ weights], [1, fraction, 0.5], atol=1e-12
    )


def test_a_notch_stands_out_on_saturated_white_once_the_floor_is_raised():
    values = shifted_parts()
    assert dw.analyze(values).cfo.argmax() != FAULTY
    result = dw.analyze(values, align=True)
    assert result.ranked()[0] == FAULTY and result.cfo[FAULTY] > 3 * np.sort(result.cfo)[-2]
    assert 0.5 < result.floors[0] <= 0.05 * 152
    assert result.without([0]).floors == pytest.approx(result.floors)
    assert dw.analyze(values, align=True, min_scale=0.1).floors == pytest.approx([0.1])


def test_curves_keep_a_low_floor_so_that_a_small_peak_shows():
    rng, places = np.random.default_rng(0), np.arange(200)
    values = np.exp(-(((places - rng.normal(60, 3, (40, 1))) / 6) ** 2)) * rng.normal(
        1, 0.05, (40, 1)
    )
    values[FAULTY, 140:145] += 0.02
    assert dw.analyze(values + rng.normal(0, 0.002, values.shape), align=True).ranked()[0] == FAULTY


def test_noise_is_not_moved_and_stripes_only_across():
    rng = np.random.default_rng(0)
    noise = dw.load(rng.normal(size=(20, 32, 32)), align=True)
    assert np.nanmax(np.abs(found_shifts(noise))) < 1
    across = rng.uniform(-2, 2, 12)
    stripes = np.sin((np.arange(64) - across[:, None, None]) / 2) * np.ones((64, 1))
    assert worst_error(dw.load(stripes, align=True), np.column_stack([0 * across, across])) < 0.1


def test_a_thin_slab_is_moved_in_its_plane_and_a_tiny_grid_is_refused():
    values, shifts = shifted((40, 40), n=8)
    data = dw.load(np.repeat(values[..., None], 5, axis=-1), align=True)
    assert worst_error(data, np.column_stack([shifts, np.zeros(8)])) < 0.1
    with pytest.raises(ValueError, match="at least 8 gridpoints"):
        dw.load(values[:, :5, :5], align=True)


def test_an_exported_map_overlays_its_source(tmp_path):
    scene, affine = 100 + 10 * texture((40, 44, 36)), np.diag([-2.0, 2, 2, 1])
    rng = np.random.default_rng(0)
    for index, shift in enumerate([*rng.integers(-1, 2, (9, 3)), (4, -3, 2)]):
        volume = np.roll(scene, shift, (0, 1, 2))[6:-6, 6:-6, 6:-6] + rng.normal(
            0, 0.5, (28, 32, 24)
        )
        volume[9, 20, 11] += 60 * (index == 9)
        nibabel.save(nibabel.Nifti1Image(volume, affine), tmp_path / f"s{index}.nii")
    dw.analyze(tmp_path, align=True).save(tmp_path / "a.dow")
    dw.export.nifti(dw.open_analysis(tmp_path / "a.dow"), tmp_path / "map.nii", selected=[9])
    written = nibabel.load(tmp_path / "map.nii")
    assert np.unravel_index(np.nanargmax(written.get_fdata()), written.shape) == (9, 20, 11)
    assert_allclose(written.affine, affine)
