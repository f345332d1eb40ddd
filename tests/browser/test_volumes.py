import nibabel
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.panes import DARKEST, middle, more_options, pane, pixels, place_of

# In RAS order: 12 × 16 × 10 voxels of 3 × 3 × 4 mm. The spot is to the left, front and top.
AFFINE = np.array([[3, 0, 0, -18], [0, 3, 0, -24], [0, 0, 4, -20], [0, 0, 0, 1]], float)
SPOT = (2, 12, 8)
PLACES = {
    "axial": (2.5 / 12, 1 - 12.5 / 16),
    "coronal": (2.5 / 12, 1 - 8.5 / 10),
    "sagittal": (12.5 / 16, 1 - 8.5 / 10),
}


def write_scans(folder, orientation):
    volumes = np.random.default_rng(0).uniform(99, 101, (21, 12, 16, 10))
    volumes[(7, *SPOT)] = 200
    turn = nibabel.orientations.ornt_transform(
        *map(nibabel.orientations.axcodes2ornt, ("RAS", orientation))
    )
    folder.mkdir(exist_ok=True)
    for index, volume in enumerate(volumes):
        nibabel.Nifti1Image(volume, AFFINE).as_reoriented(turn).to_filename(folder / f"{index}.nii")


@pytest.mark.parametrize("orientation", ["RAS", "ILP"])
def test_a_spot_on_the_left_is_drawn_on_the_side_marked_left(lab, orientation):
    write_scans(lab.folder / orientation, orientation)
    out = lab.show(f"e = dw.explore('{orientation}/*.nii'); e.state.focus = 7; e")
    for name, place in PLACES.items():
        assert place_of(DARKEST, pixels(out, f"{name} heat")) == pytest.approx(place, abs=0.01)
    height, width, _ = pixels(out, "coronal heat").shape
    assert height / width == pytest.approx(40 / 36, abs=0.02)

    axial = pane(out, "axial image")
    for letter, place in {"L": (0, 0.5), "R": (1, 0.5), "A": (0.5, 0), "P": (0.5, 1)}.items():
        label = out.locator(".dow-shape-side", has_text=letter).first
        assert middle(label) == pytest.approx(lab.point(axial, *place), abs=10)
    expect(out.locator(".dow-pixel-sample")).to_contain_text("(x −12, y 12, z 12 mm)")


def test_slices_are_linked_and_jump_to_the_peak(lab):
    write_scans(lab.folder / "RAS", "RAS")
    out = lab.show("view = dw.HeatmapViewer('RAS/*.nii'); view.state.focus = 7; view")
    axial = pane(out, "axial image")
    lab.drag([lab.point(axial, 0.5, 0.5), lab.point(axial, 9.5 / 12, 1 - 3.5 / 16)])
    lab.until("view.state.position == (9, 3, 8)")
    captions = out.locator(".dow-shape-caption", has_text="mm")
    expect(captions).to_have_text(["z 12 mm", "y −15 mm", "x 9 mm"])
    assert not (pixels(out, "coronal heat") == DARKEST).all(axis=-1).any()
    upright_hair = out.locator(".dow-shape-hair").first
    assert middle(upright_hair)[0] == pytest.approx(lab.point(axial, 9.5 / 12, 0)[0], abs=1.5)

    lab.page.keyboard.press("ArrowUp")
    lab.page.keyboard.press("PageDown")
    lab.until("view.state.position == (9, 4, 7)")

    out.get_by_label("Go to peak").click()
    lab.until(f"view.state.position == {SPOT}")
    expect(captions).to_have_text(["z 12 mm", "y 12 mm", "x −12 mm"])
    assert place_of(DARKEST, pixels(out, "coronal heat")) == pytest.approx(
        PLACES["coronal"], abs=0.01
    )


def test_one_slice_a_mosaic_the_levels_and_the_dark_theme(lab):
    write_scans(lab.folder / "RAS", "RAS")
    out = lab.show("e = dw.explore('RAS/*.nii'); e.state.focus = 7; view = e.heatmap; e")
    panel = out.locator(".dow-image-heatmap")
    tools = panel.locator(".dow-head button:visible, .dow-head select:visible")
    places = [tool.bounding_box() for tool in tools.all()]
    small = pane(out, "coronal image").bounding_box()["width"]
    panel.get_by_label("Slices", exact=True).select_option("Coronal")
    expect(out.locator(".dow-pane")).to_have_count(2)
    picture = pane(out, "coronal image")
    assert picture.bounding_box()["width"] > 1.3 * small

    picture.hover()
    read_out = panel.locator(".dow-stage .dow-tooltip")
    expect(read_out).to_contain_text("voxel")
    box = picture.bounding_box()
    assert read_out.bounding_box()["y"] > box["y"] + box["height"]

    low, high = lab.value("view._scene.shading.ends")
    x, y = middle(picture)
    lab.page.mouse.down(button="right")
    lab.page.mouse.move(x + 60, y, steps=3)
    lab.page.mouse.up(button="right")
    lab.answered()
    wide = lab.value("view.levels")
    assert wide[0] < low < high < wide[1]
    grey = pixels(out, "coronal image")[..., 0].mean()
    panel.get_by_label("Window and level").click()
    expect(panel.locator(".dow-adjusts")).to_be_visible()
    lab.drag([(x, y), (x, y - 40)])
    lab.answered()
    assert np.subtract(lab.value("view.levels"), wide) == pytest.approx(
        0.2 * np.ptp(wide), rel=0.05
    )
    assert pixels(out, "coronal image")[..., 0].mean() < grey - 30
    assert lab.value("view.state.position") == SPOT
    with more_options(panel) as options:
        options.get_by_label("Fit this one").click()
    lab.until("view.levels == 'focus'")

    panel.get_by_label("Overlay").click()
    panel.get_by_label("Mosaic").click()
    expect(pane(out, "coronal 12")).to_be_visible()
    first = out.locator(".dow-pane").first
    level = int(first.get_attribute("data-name").split()[-1])
    lab.page.mouse.click(*lab.point(first, 9.5 / 12, 1 - 3.5 / 10))
    lab.until(f"view.state.position == (9, {level}, 3)")
    assert [tool.bounding_box() for tool in tools.all()] == places

    lab.run("view.mosaic, view.mode = False, 'side'; e.state.zoom_to_peak()")
    lab.theme("dark")
    lab.until("view._scene.dark")
    lab.settle()
    heat = pixels(out, "coronal heat")
    assert np.median(heat[..., :3]) < 60
    assert (heat == (255, 224, 189, 255)).all(axis=-1).any()
