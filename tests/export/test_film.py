import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage

import dowidgets as dw
from dowidgets._palette import LIGHT, RAMP

SPOT, BRIGHT = 7, 3


@pytest.fixture(scope="module")
def result():
    """Grey frames of 20 × 40. One has a white spot high on the right, and one is all brighter."""
    frames = np.random.default_rng(0).normal(100, 2, (12, 20, 40))
    frames[SPOT, 2:6, 28:32] = 250
    frames[BRIGHT] += 12
    labels = [f"$\\bad{{{index}$" for index in range(12)]
    return dw.analyze(dw.Dataset(frames, kind="video", times=np.arange(12) / 5, labels=labels))


def near(picture, colour):
    return np.abs(picture.astype(int) - list(bytes.fromhex(colour[1:]))).max(axis=-1) < 40


def largest_patch(mask):
    patches, _ = ndimage.label(mask)
    return ndimage.find_objects(patches)[np.bincount(patches.ravel())[1:].argmax()]


@pytest.mark.parametrize("name", ["film.mp4", "film.gif"])
def test_the_film_shows_frame_heatmap_and_marker_at_the_pace_of_the_source(tmp_path, result, name):
    dw.export.film(result, tmp_path / name)
    film = dw.load(tmp_path / name)
    assert_allclose(film.times, result.data.times, atol=1e-6)
    rows, columns = film.grid
    own, heat, fom = np.split(film.values[:, : rows * 3 // 4], [columns // 3, columns * 5 // 8], 2)

    panel = largest_patch(own[0].max(axis=-1) < 220)
    height, width = (side.stop - side.start for side in panel)
    assert width / height == pytest.approx(2, rel=0.03)
    spot = largest_patch(own[SPOT][panel].min(axis=-1) > 240)
    row, column = ((side.start + side.stop) / 2 for side in spot)
    assert_allclose((row / height, column / width), (4 / 20, 30 / 40), atol=0.02)
    assert own[BRIGHT][panel].mean() > own[0][panel].mean() + 10

    dark = near(heat[SPOT], RAMP[-1]) & ~near(heat[0], RAMP[-1])
    assert dark.sum() == pytest.approx(height * width * 16 / 800, rel=0.3)
    assert ndimage.center_of_mass(dark)[0] == pytest.approx(panel[0].start + row, abs=8)

    rings = {i: ndimage.center_of_mass(near(fom[i], LIGHT.focus)) for i in (0, BRIGHT, SPOT)}
    assert rings[SPOT][0] < rings[0][0] - 50
    assert rings[BRIGHT][1] > rings[0][1] + 50


def test_selected_volumes_as_a_slide_show(tmp_path):
    result = dw.analyze(dw.datasets.synthetic_scans(20, shape=(16, 20, 14)))
    dw.export.film(result, tmp_path / "a.gif", selected=[4, 0, 10], plane="coronal")
    assert dw.load(tmp_path / "a.gif").times.tolist() == [0, 0.5, 1]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.avi", {}, r"\.mp4 or \.gif"),
        ("a.gif", {"fps": 0}, "fps must be"),
        ("a.gif", {"selected": []}, "picks no function"),
        ("a.mp4", {"plane": "axial"}, "plane is for volumes"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, result, name, options, message):
    with pytest.raises(ValueError, match=message):
        dw.export.film(result, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_a_failure_leaves_the_old_film(tmp_path, result, monkeypatch):
    (tmp_path / "a.mp4").write_bytes(b"old")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(ImportError, match="'video' extra"):
        dw.export.film(result, tmp_path / "a.mp4")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
