import nibabel
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.panes import DARKEST, middle, pane, pixels, place_of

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
