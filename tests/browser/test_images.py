import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.panes import DARKEST, middle, more_options, pane, pixels, place_of

# 30 rows of 50 pixels that are twice as high as wide; image 7 has a spot at row 6, column 40.
SPOTTED = """
images = 100 + np.random.default_rng(0).uniform(-1, 1, size=(41, 30, 50))
images[7, 6, 40] = 250
mask = np.ones((30, 50), bool)
mask[24:, :10] = False
labels = [f"<b>{index}</b>" for index in range(41)]
result = dw.analyze(dw.Dataset(images, spacing=(2, 1), labels=labels), mask=mask)
view = dw.HeatmapViewer(result)
view
"""
SPOT = (40.5 / 50, 6.5 / 30)
WHITE = (255, 255, 255, 255)


def test_a_spot_appears_in_its_place_and_can_be_read_and_clicked(lab):
    out = lab.show(SPOTTED)
    heat = pixels(out, "heat")
    assert heat.shape[0] / heat.shape[1] == pytest.approx(60 / 50, abs=0.01)
    assert place_of(DARKEST, heat) == pytest.approx(SPOT, abs=0.005)
    assert place_of(WHITE, pixels(out, "image")) == pytest.approx(SPOT, abs=0.005)
    assert place_of((0, 0, 0, 0), heat) == pytest.approx((0.1, 0.9), abs=0.005)
    painted = np.array(Image.open(io.BytesIO(pane(out, "heat").screenshot())).convert("RGBA"))
    assert place_of(DARKEST, painted) == pytest.approx(SPOT, abs=0.01)
    assert len(np.unique(painted[-30:-10, 10:30].reshape(-1, 4), axis=0)) > 1  # hatched

    tooltip = out.locator(".dow-stage .dow-tooltip")
    lab.page.mouse.move(*lab.point(pane(out, "image"), *SPOT))
    median, local = lab.value("[np.median(images[:, 6, 40]), result.local(7)[6, 40]]")
    expect(tooltip.locator("div")).to_have_text(
        [f"DO {local:.0f}", "value 250", f"median {median:.4g}", "row 6, column 40"]
    )
    expect(out.locator(".dow-shape-pointer")).to_have_count(2)

    lab.page.mouse.click(*lab.point(pane(out, "heat"), 2.5 / 50, 27.5 / 30))
    lab.until("view.state.position == (27, 2)")
    expect(tooltip).to_contain_text("not in use")
    lab.page.keyboard.press("ArrowUp")
    lab.page.keyboard.press("ArrowRight")
    lab.until("view.state.position == (26, 3)")

    lab.run("view.state.position = (6, 40)")
    sample = out.locator(".dow-pixel-sample")
    expect(sample).to_contain_text("40 of 41 at row 6, column 40")
    expect(sample).to_contain_text("this image: 250 →")
    assert middle(sample.locator(".dow-shape-own"))[0] > lab.point(sample, 0.9, 0)[0]
    lab.page.mouse.click(*lab.point(sample.locator(".dow-surface"), 0.005, 0.5))
    lab.until("view.state.focus == images[:, 6, 40].argmin()")
    assert out.locator("b").count() == 0


def test_zoom_and_pan_are_shared_and_survive_a_reload(lab):
    out = lab.show(SPOTTED)
    lab.page.mouse.move(*lab.point(pane(out, "heat"), *SPOT))
    lab.page.keyboard.down("Control")
    for _ in range(4):
        lab.page.mouse.wheel(0, -100)
    lab.page.keyboard.up("Control")
    lab.until("view.zoom > 2.7")
    lab.settle()
    assert place_of(DARKEST, pixels(out, "heat")) == pytest.approx(SPOT, abs=0.01)

    lab.drag([lab.point(pane(out, "image"), 0.3, 0.6), lab.point(pane(out, "image"), 0.35, 0.7)])
    lab.settle()
    moved = pytest.approx((SPOT[0] + 0.05, SPOT[1] + 0.1), abs=0.015)
    assert place_of(DARKEST, pixels(out, "heat")) == moved
    assert place_of(WHITE, pixels(out, "image")) == moved

    lab.reload()
    pane(out, "heat").wait_for()
    lab.settle()
    assert place_of(DARKEST, pixels(out, "heat")) == moved
    out.get_by_label("Reset zoom").click()
    lab.until("view.zoom == 1")
    out.locator(".dow-stage .dow-surface").press("+")
    lab.until("view.zoom == 1.25 and view.center == (6, 40)")


def test_overlay_cap_median_and_channel_controls(lab):
    out = lab.show(
        "result = dw.analyze(dw.datasets.synthetic_video(30, shape=(24, 30)))\n"
        "view = dw.HeatmapViewer(result); view.state.focus = 20; view"
    )
    image, heat = pixels(out, "image"), pixels(out, "heat")
    assert image[0, 0, :3].tolist() == lab.value("result.data.values[20, 0, 0]")
    assert lab.value("view.cap") == 15

    out.get_by_label("Overlay").click()
    expect(out.get_by_label("Opacity").first).to_be_enabled()
    for key, opacity, expected in (("Home", 0, image), ("End", 1, heat)):
        with more_options(out):
            out.get_by_role("slider", name="Opacity").press(key)
        lab.until(f"view.opacity == {opacity}")
        lab.settle()
        assert pixels(out, "overlay")[0, 0].tolist() == expected[0, 0].tolist()

    expect(out.locator(".dow-legend")).to_contain_text("RGB")
    with more_options(out):
        out.get_by_role("slider", name="Cap").press("Home")
        out.get_by_role("button", name="Median").click()
        out.get_by_label("Channel").select_option(label="blue")
    lab.until("view.cap == 1 and view.median and view.channel == 2")
    lab.settle()
    dark = (pixels(out, "overlay") == DARKEST).all(axis=-1).mean()
    assert dark == pytest.approx(lab.value("(result.local(20) >= 1).mean()"), abs=0.03)
    median = pixels(out, "median")
    assert (median[..., 0] == median[..., 2]).all()
    assert median[0, 0, 0] > median[-1, 0, 0]  # the sky is bluer than the sand


def test_one_pixel_of_a_large_image_stays_visible_and_a_click_finds_it(lab):
    out = lab.show(
        "images = np.random.default_rng(0).integers(90, 110, (12, 500, 1500), np.uint8)\n"
        "images[3, 401, 77] = 255\n"
        "view = dw.HeatmapViewer(dw.analyze(images, min_scale=5))\n"
        "view.state.update(focus=3, position=(0, 0)); view"
    )
    spot = place_of(DARKEST, pixels(out, "heat"))
    assert spot == pytest.approx((77.5 / 1500, 401.5 / 500), abs=0.005)
    lab.page.mouse.click(*lab.point(pane(out, "heat"), *spot))
    lab.until("view.state.position == (401, 77)")


def test_the_gallery_holds_the_flagged_or_the_selected(lab):
    out = lab.show("e = dw.explore(dw.datasets.synthetic_video(80, shape=(24, 30))); e")
    tiles, ranked = out.locator(".dow-tile"), lab.value("e.analysis.ranked()")
    count = tiles.count()
    assert 3 <= count < len(ranked)
    expect(tiles).to_have_text([str(index) for index in ranked[:count]])
    out.get_by_label("Next thumbnails").click()
    expect(tiles.first).to_have_text(str(ranked[count]))
    tiles.nth(1).click()
    lab.until(f"e.state.focus == {ranked[count + 1]}")
    expect(tiles.nth(1)).to_have_attribute("aria-pressed", "true")

    lab.run("e.state.selected = (5, 9, 2)")
    expect(tiles).to_have_text(["5", "9", "2"])
    tiles.nth(2).press("Enter")
    lab.until("e.state.focus == 2 and e.state.selected == (5, 9, 2)")


def test_a_low_window_reaches_the_gallery_and_help_names_the_drags(lab):
    lab.viewport(1280, 720)
    out = lab.show("e = dw.explore(dw.datasets.synthetic_video(40, shape=(32, 40))); e")
    gallery, histogram = out.locator(".dow-gallery"), out.locator(".dow-pixel-sample")
    expect(gallery).to_be_hidden()
    with more_options(out.locator(".dow-image-heatmap")) as options:
        options.get_by_role("button", name="Prefer gallery", pressed=False).click()
    expect(histogram).to_be_hidden()
    tile = gallery.locator(".dow-tile").nth(1)
    tile.click()
    lab.until(f"e.state.focus == {tile.get_attribute('data-index')}")
    lab.page.keyboard.press("?")
    expect(out.locator(".dow-help")).to_contain_text("right button")
    expect(out.locator(".dow-help")).to_contain_text("select a stretch")
