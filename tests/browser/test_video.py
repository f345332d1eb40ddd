import pytest
from playwright.sync_api import expect

from tests.browser.panes import DARKEST, middle, pixels, place_of

# A block crosses the picture in frames 60 to 69.
CROSSING = """
frames = np.random.default_rng(0).integers(90, 110, (100, 24, 40), np.uint8)
for step in range(10):
    frames[60 + step, 4:8, 4 * step : 4 * step + 4] = 255
e = dw.explore(dw.Dataset(frames, kind="video", times=np.arange(100) / 25))
e.state.quantile = 0.9999
e
"""


def on_frame(out, index):
    expect(out.locator(".dow-panes")).to_have_attribute("data-index", str(index))


def test_scrubbing_moves_frame_heatmap_and_marker_together(lab):
    out = lab.show(CROSSING)
    timeline = out.locator(".dow-timeline .dow-surface")
    box = timeline.locator(".dow-shape-stretch").bounding_box()
    ends = [lab.point(timeline, share, 0)[0] for share in (0.6, 0.7)]
    assert [box["x"], box["x"] + box["width"]] == pytest.approx(ends, abs=1.5)

    ring = out.locator(".dow-shape-focus")
    lab.page.mouse.click(*lab.point(timeline, 0.105, 0.5))
    on_frame(out, 10)
    lab.settle()
    regular = middle(ring)
    lab.drag([lab.point(timeline, 0.105, 0.5), lab.point(timeline, 0.625, 0.5)])
    on_frame(out, 62)
    lab.settle()
    block = pytest.approx((10 / 40, 6 / 24), abs=0.01)
    assert place_of(DARKEST, pixels(out, "heat")) == block
    assert place_of((255, 255, 255, 255), pixels(out, "image")) == block
    assert middle(ring)[1] < regular[1] - 20
    expect(out.locator(".dow-image-heatmap")).to_contain_text("frame 62 at 2.48 s, flagged")

    lab.page.keyboard.press("ArrowRight")
    on_frame(out, 63)
    out.get_by_label("Previous frame").click()
    on_frame(out, 62)
    assert lab.value("e.state.focus") == 62

    # Away from the marker, a drag selects.
    lab.drag([lab.point(timeline, 0.305, 0.5), lab.point(timeline, 0.205, 0.5)])
    lab.until("e.state.selected == tuple(range(20, 31)) and e.state.focus in e.state.selected")
    box = timeline.locator(".dow-shape-brush").bounding_box()
    ends = [lab.point(timeline, share, 0)[0] for share in (0.2, 0.31)]
    assert [box["x"], box["x"] + box["width"]] == pytest.approx(ends, abs=1.5)
    lab.page.mouse.click(*lab.point(timeline, 0.905, 0.5))
    lab.until("e.state.selected == () and e.state.focus == 90")


def test_play_pause_and_the_end(lab):
    out = lab.show(CROSSING)
    lab.run("e.state.focus = 0")
    out.get_by_label("Frames a second").select_option("2")
    lab.until("e.heatmap.fps == 2")
    out.get_by_label("Play", exact=True).click()
    lab.until("e.state.focus > 0")
    out.locator(".dow-timeline .dow-surface").press("Space")
    lab.until("not e.heatmap.playing")
    paused = lab.value("e.state.focus")
    on_frame(out, paused)
    assert paused < 99

    lab.run("e.heatmap.playing = True")
    expect(out.get_by_label("Pause", exact=True)).to_be_visible()
    lab.run("e.state.focus = 65")  # choosing a frame elsewhere stops the film there
    expect(out.get_by_label("Play", exact=True)).to_be_visible()
    on_frame(out, 65)

    lab.run("e.heatmap.fps = 250; e.heatmap.playing = True")
    on_frame(out, 99)
    lab.until("not e.heatmap.playing")
    expect(out.locator(".dow-subject")).to_have_text("99")  # the list, which held still, follows


def test_a_slow_kernel_drops_frames_and_builds_no_backlog(lab):
    out = lab.show(CROSSING)
    lab.run(
        "import time\n"
        "e.state.focus, e.heatmap.fps, seen = 0, 60, []\n"
        "e.state.observe(lambda change: (seen.append(change.new), time.sleep(0.2)), 'focus')"
    )
    out.get_by_label("Play", exact=True).click()
    on_frame(out, 99)
    seen = lab.value("seen")
    assert seen == sorted(seen)
    assert len(seen) < 20


def test_the_main_panels_are_on_a_laptop_screen_together_and_reflow(lab):
    out = lab.show("e = dw.explore(dw.datasets.synthetic_video(40, shape=(32, 40))); e")
    parts = (".dow-pane", ".dow-shape-focus", ".dow-timeline", ".dow-pixel-sample", ".dow-tile")
    for part in parts:
        expect(out.locator(part).last).to_be_in_viewport(ratio=0.99)

    lab.viewport(860, 768)
    lab.settle()
    whole = out.locator(".dow-explorer").bounding_box()
    assert middle(out.locator(".dow-detail"))[1] > middle(out.locator(".dow-overview"))[1] + 200
    for part in parts:
        box = out.locator(part).last.bounding_box()
        assert box["x"] + box["width"] <= whole["x"] + whole["width"]
        assert box["y"] + box["height"] <= whole["y"] + whole["height"]


def test_missing_frames_and_a_batch_of_one_are_shown(lab):
    out = lab.show(
        "frames = np.random.default_rng(0).normal(size=(30, 12, 16, 3))\n"
        "frames[[0, 14, 29]] = np.nan\n"
        "result = dw.analyze(frames); view = dw.HeatmapViewer(result); view"
    )
    out.locator(".dow-timeline .dow-surface").press("End")
    on_frame(out, 29)
    assert not pixels(out, "heat")[..., 3].any()
    expect(out.locator(".dow-pixel-sample")).to_contain_text("missing")

    out = lab.show("dw.HeatmapViewer(result.score(frames[1:2] + 100), median=True)")
    assert (pixels(out, "heat") == DARKEST).all()
    expect(out).to_contain_text("reference median")
    expect(out.locator(".dow-pixel-sample")).to_contain_text("reference: 27 of 30")
