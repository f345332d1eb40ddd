import gc
import threading
import weakref

import numpy as np
import pytest
import traitlets
from ipywidgets.widgets.widget import _instances

import dowidgets as dw


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def pixels(view, name):
    (pane,) = (pane for pane in view._stage.picture["panes"] if pane["name"] == name)
    return np.frombuffer(pane["rgba"], np.uint8).reshape(*pane["shape"], 4)


@pytest.fixture(scope="module")
def scans():
    return dw.analyze(dw.datasets.synthetic_scans(20, shape=(16, 20, 14)))


@pytest.fixture
def opened():
    views = []

    def open_view(data, **options):
        views.append(dw.HeatmapViewer(data, **options))
        return views[-1]

    yield open_view
    assert [view.error for view in views if view.error] == []
    for view in views:
        view.close()


@pytest.fixture
def reads(monkeypatch):
    """The number of gridpoints times functions in each answer of an analysis."""
    sizes = []

    def spy(name):
        original = getattr(dw.Analysis, name)

        def method(self, *arguments):
            answer = original(self, *arguments)
            sizes.append(np.size(answer.median if name == "scales" else answer))
            return answer

        monkeypatch.setattr(dw.Analysis, name, method)

    for name in ("local", "values", "scales"):
        spy(name)
    return sizes


def test_only_what_is_on_screen_is_read(scans, opened, reads):
    view = opened(scans, median=True)
    view.state.focus = 3
    assert max(reads) == 16 * 20
    view.state.position = (8, 10, 7)
    reads.clear()
    view.zoom = 4
    assert max(reads) <= 5 * 6
    view.gallery = False
    reads.clear()
    view.cap = 3
    assert reads == []


def test_a_set_beyond_the_memory_budget_looks_the_same(opened, tmp_path):
    data = dw.datasets.synthetic_scans(20, shape=(32, 40, 28))
    np.save(tmp_path / "scans.npy", data.values)
    on_disk = data.replace(values=np.load(tmp_path / "scans.npy", mmap_mode="r"))
    results = dw.analyze(data), dw.analyze(on_disk, memory="4MB")
    assert results[1]._findings.field.kept is None
    kept, streamed = (opened(result, median=True) for result in results)
    kept.state.focus = streamed.state.focus = 4
    assert kept._stage.picture == streamed._stage.picture


def test_no_more_is_sent_than_the_screen_can_show(opened):
    view = opened(noise(6, 600, 900))
    for pane in view._stage.picture["panes"]:
        assert pane["shape"] == (pane["box"][3], pane["box"][2])


def test_the_position_follows_the_peak_until_one_is_chosen(scans, opened):
    view = opened(scans)
    view.state.focus = 4
    assert view.state.position == scans.peak(4)
    view.state.position = (1, 2, 3)
    view.state.focus = 10
    assert (view.state.position, view.follow_peak) == ((1, 2, 3), False)
    view.zoom, view.center = 4, (0, 0, 0)
    view.follow_peak = True
    assert view.state.position == view.center == scans.peak(10)


def test_a_batch_is_shown_against_the_reference(opened):
    reference = dw.analyze(noise(31, 8, 9))
    view = opened(reference.score(noise(1, 8, 9) + 9), median=True, diverging=False)
    own = opened(reference, median=True, diverging=False)
    assert np.array_equal(pixels(view, "median"), pixels(own, "median"))
    assert (pixels(view, "image") == 255).all()
    assert view._sample.axes["x"].label.startswith("reference: all 31 at row")
    bars = view._sample._bars
    assert bars.x[np.ravel(bars.y) > 0].max() < 5


def test_a_wild_value_is_left_off_the_sample_and_counted(opened):
    images = noise(30, 8, 9)
    images[2, 3, 4] = 1e9
    view = opened(images)
    assert view._sample.axes["x"].label == "29 of 30 at row 3, column 4"
    assert view._sample.limits["x"][1] < 5


def test_missing_functions_and_pixels_are_drawn_as_such(opened):
    images = noise(12, 8, 9)
    images[5] = images[:, 0, 0] = np.nan
    view = opened(images, median=True)
    view.state.update(focus=5, position=(0, 0), selected=(4, 5))
    assert not pixels(view, "image")[..., 3].any()
    assert not pixels(view, "heat")[..., 3].any()
    assert view._sample.surface.shapes[-1]["text"] == "this image: missing"


@pytest.mark.parametrize("grid", [(1, 7), (7, 1), (1, 1), (5, 1, 6), (2, 2, 2)])
def test_thin_grids_can_be_shown_and_zoomed(opened, grid):
    view = opened(dw.analyze(noise(9, *grid), channel_axis=None), zoom=50, mode="overlay")
    assert all(min(pane["shape"]) >= 1 for pane in view._stage.picture["panes"])


def test_channels_are_chosen_by_index_or_name(opened):
    result = dw.analyze(dw.Dataset(noise(12, 8, 9, 2), channels=("T1", "T2")))
    view = opened(result, channel="T2", diverging=False)
    assert view.channel == 1
    brightest = pixels(view, "image")[..., 0].argmax()
    assert brightest == result.values(view._shown)[..., 1].argmax()
    with pytest.raises(traitlets.TraitError, match="T1, T2"):
        view.channel = "PD"
    with pytest.raises(traitlets.TraitError, match="2 numbers"):
        view.center = (1, 2, 3)


def test_a_long_film_keeps_its_one_flagged_frame_on_the_timeline(opened):
    frames = noise(20_000, 5, 6)
    frames[12_345] += 50
    view = opened(frames, state=dw.ViewState(quantile=1 - 1e-12))
    timeline = view._timeline
    assert len(timeline._line.x) < 1000
    assert timeline._line.x[timeline._line.y.argmax()] == 12_345
    (stretch,) = timeline._stretches
    assert stretch["style"]["left"] == pytest.approx(timeline.size[0] * 12_345 / 20_000, abs=1)


def test_the_explorer_reopens_with_the_view_as_it_was_left(scans, tmp_path):
    first = dw.explore(scans)
    first.state.update(focus=4, position=(3, 4, 5))
    first.heatmap.mode, first.heatmap.zoom, first.heatmap.center = "overlay", 2, (4, 5, 6)
    first.save(tmp_path / "left.dow")
    second = dw.explore(tmp_path / "left.dow")
    assert second.heatmap._stage.picture == first.heatmap._stage.picture
    first.close()
    second.close()


def test_closing_frees_the_analysis_and_the_parts_that_are_switched_off():
    before = set(_instances)
    result = dw.analyze(noise(12, 8, 9))
    view, alive = dw.HeatmapViewer(result, gallery=False, timeline=False), weakref.ref(result)
    view.close()
    del result
    gc.collect()
    assert alive() is None
    assert set(_instances) == before


@pytest.mark.parametrize(
    ("path", "options"),
    [
        ("mri/wager2008/*.hdr", {}),
        ("mri/oasis_slices", {"derivatives": True}),
        ("mri/fmri_4d.nii.gz", {}),
        ("video/shop.avi", {"size": 48}),
    ],
)
def test_real_files_open_at_a_dark_peak(real_data, opened, path, options):
    view = opened(dw.analyze(str(real_data / path), **options))
    view.cap = min(15, view.analysis.peak_do[view._shown])
    heatmaps = [pane["name"] for pane in view._stage.picture["panes"] if "heat" in pane["name"]]
    assert len(heatmaps) == (1 if len(view.analysis.grid) == 2 else 3)
    for name in heatmaps:
        assert (pixels(view, name) == (92, 0, 11, 255)).all(axis=-1).any()


@pytest.mark.parametrize("ending", ["silence", "close", "timeline"])
def test_a_film_sends_no_frames_to_a_page_that_is_gone(opened, ending):
    view = opened(noise(500, 5, 6), fps=5, state=dw.ViewState(focus=0))
    view.playing = True
    others = set(threading.enumerate())
    view._timeline._receive({"type": "kept up"})
    threads = set(threading.enumerate()) - others
    if ending == "close":
        view.close()
    elif ending == "timeline":
        view.timeline = False
        assert not view.playing
    for thread in threads:
        thread.join(30)
        assert not thread.is_alive()
    assert view.state.focus < 5


def test_a_function_that_the_shared_range_would_hide_widens_it(opened):
    images = 100 + noise(20, 30, 30)
    images[3] = 60 + 5 * images[3] - 500
    images[6, :5] += 50  # a part that is too bright is meant to look it
    view = opened(images, state=dw.ViewState(focus=1))
    shared = view._scene.shading
    view.state.focus = 6
    assert view._scene.shading == shared
    view.state.focus = 3
    assert (pixels(view, "image")[..., 0] == 0).mean() < 0.01
    assert view._scene.shading.high == shared.high
    view.levels = "focus"
    assert view._scene.shading.ends == pytest.approx(np.percentile(images[3], (0.5, 99.5)))
    view.levels = np.array([50, 70])
    expected = np.clip((images[3] - 50) / 20, 0, 1) * 255
    assert pixels(view, "image")[..., 0] == pytest.approx(expected, abs=0.51)


def test_wagers_subject_16_is_not_clipped(real_data, opened):
    view = opened(str(real_data / "mri/wager2008/*.hdr"), state=dw.ViewState(focus=15))
    values, (low, high) = view.analysis.values(15), view._scene.shading.ends
    values = values[np.isfinite(values) & (values != 0)]
    assert view._scene.shading.signed
    assert ((values < low) | (values > high)).mean() < 0.05


def test_only_values_that_spread_both_ways_from_zero_diverge(opened):
    contrasts = noise(12, 40, 40)
    contrasts[:, :25] = 0  # outside the brain
    ct = 30 + 20 * noise(12, 40, 40)
    ct[:, :12] -= 1030  # air
    ct[:, -3:] += 1200  # bone
    views = [opened(images) for images in (contrasts, ct, 100 + contrasts)]
    assert [view._scene.shading.signed for view in views] == [True, False, False]
    red, _, blue, _ = pixels(views[0], "image").astype(int).transpose(2, 0, 1)
    values = contrasts[views[0]._shown]
    assert (red > blue)[values > 0.3].all() and (blue > red)[values < -0.3].all()
    views[0].levels = (1, 3)
    assert not views[0]._scene.shading.signed


def test_a_mosaic_holds_the_slice_of_the_position_and_reads_no_others(scans, opened, reads):
    view = opened(scans, mosaic=5, plane=1, gallery=False)
    assert view.plane == "coronal"
    reads.clear()
    view.state.position = (8, 9, 7)
    levels = [pane.level for pane in view._stage.panes]
    assert len(set(levels)) == 5 and 9 in levels and levels == sorted(levels)
    assert max(reads) <= 16 * 20
    mosaic = pixels(view, "coronal 9")
    view.mosaic, view.mode = False, "overlay"
    assert np.array_equal(pixels(view, "coronal overlay"), mosaic)
    view.mosaic = 1000
    assert len(view._stage.panes) <= 20


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"levels": (3, 1)}, "low < high"),
        ({"levels": "fit"}, "'focus'"),
        ({"levels": (0, np.inf)}, "low < high"),
        ({"plane": "axial"}, "for volumes"),
        ({"mosaic": True}, "for volumes"),
        ({"mosaic": "yes"}, "a number of slices"),
    ],
)
def test_bad_options_are_refused(options, says):
    with pytest.raises(traitlets.TraitError, match=says):
        dw.HeatmapViewer(noise(8, 6, 7), **options)


def test_the_exported_mosaic_has_the_slices_of_the_view(scans, opened):
    view = opened(scans, mosaic=4, state=dw.ViewState(focus=4))
    titles = [ax.get_title() for ax in dw.export.heatmap(scans, 4, mosaic=4).axes[:4]]
    names = [shape["text"] for shape in view._stage.shapes if shape["kind"] == "level"]
    assert titles == [f"{name} mm" for name in names]


def test_thumbnails_follow_the_levels(opened, scans):
    view = opened(scans)

    def brightness():
        return np.frombuffer(view._gallery.tiles[0]["rgba"], np.uint8).mean()

    shared, (low, high) = brightness(), view._scene.shading.ends
    view.levels = (low, 5 * high)
    assert brightness() < shared - 5
    view.levels = None
    assert brightness() == shared
