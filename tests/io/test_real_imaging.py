"""Real scans and video, from their files, with default options."""

import numpy as np
import pytest

import dowidgets as dw
from tests.io.imaging_files import write_video


def flagged(result):
    return np.flatnonzero(result.flags()).tolist()


def test_the_man_among_the_waving_trees(real_data):
    result = dw.analyze(real_data / "video/waving_trees")
    assert result.data.values.shape == (287, 120, 160, 3)
    assert flagged(result) == list(range(243, 258))


def test_the_object_in_a_compressed_still_scene(real_data):
    assert flagged(dw.analyze(real_data / "video/still_scene_h264.mp4")) == list(range(150, 170))


@pytest.mark.parametrize("memory", [None, "5MB"])
def test_the_subject_whose_contrast_is_reversed(real_data, memory):
    result = dw.analyze(real_data / "mri/wager2008", memory=memory)
    assert (len(result), result.grid) == (30, (47, 56, 31))
    assert [result.labels[index] for index in flagged(result)] == ["con_00810016"]


def test_masked_slices_with_gradients(real_data):
    result = dw.analyze(real_data / "mri/oasis_slices", derivatives=True)
    assert (len(result), result.grid, len(result.channels)) == (11, (291, 216), 3)
    assert np.isfinite(result.cfo).all()
    assert result.weights[0, 0] == 0 < result.weights[145, 80]


def test_a_series_of_volumes(real_data):
    result = dw.analyze(real_data / "mri/fmri_4d.nii.gz")
    assert (len(result), result.grid) == (40, (10, 18, 10))
    assert result.data.times[-1] == pytest.approx(39 * 1.35)
    assert np.isfinite(result.cfo).all()


def test_an_avi_with_placeholder_frames_is_whole(real_data):
    result = dw.analyze(real_data / "video/shop.avi")
    assert (len(result), result.grid, result.data.notes) == (157, (144, 192), ())
    assert np.isfinite(result.cfo).all()


def test_grey_video_stored_as_rgb_by_projection(real_data, tmp_path):
    grey = dw.load(real_data / "video/waving_trees", frames="160:", size=24).values[..., 1]
    path = write_video(tmp_path / "grey.mkv", np.stack([grey] * 3, axis=-1), "ffv1", "bgr0")
    result, plain = dw.analyze(path, method="projection"), dw.analyze(grey)
    assert result.data.channels == ("red", "green", "blue")
    assert flagged(result) == flagged(plain)
    assert set(range(246 - 160, 255 - 160)) <= set(flagged(result))
