"""The explorer's header, drawers and layout."""

from playwright.sync_api import expect

from tests.browser.reading import current_row, explore_planted, slider
from tests.browser.test_appearance import faults

# Each kind of data, and the picture of the focused one.
KINDS = {
    "awkward.planted()": ".dow-detail .dow-surface",
    "spectral_maps.specimen()": '[aria-label^="Curves over"]',
    "dw.datasets.synthetic_scans(12, shape=(26, 32))": ".dow-stage",
    "dw.datasets.synthetic_scans(12, shape=(13, 16, 12))": ".dow-stage",
    "dw.datasets.synthetic_video(30, shape=(24, 32))": ".dow-stage",
    "dw.datasets.engel()": ".dow-detail .dow-surface",
    "dw.datasets.engel().values[:, 0]": ".dow-detail .dow-surface",
}


def test_list_map_and_detail_are_in_view_on_a_small_laptop(lab):
    lab.run("from tests import spectral_maps; from tests.widgets import awkward")
    for data, picture in KINDS.items():
        lab.clear()
        lab.viewport(1280, 720)
        expect(lab.page.locator("#filebrowser")).to_be_visible()
        output = lab.show(f"dw.explore({data})")
        expect(output.locator(".dow-explorer")).to_be_in_viewport(ratio=0.995)
        parts = [output.get_by_role("listbox"), output.locator(picture).first]
        if "engel" not in data:
            parts.append(output.get_by_label("Functional outlier map"))
        for part in parts:
            expect(part).to_be_in_viewport(ratio=0.995)
            box = part.bounding_box()
            assert min(box["width"], box["height"]) > 110, (data, box)
        assert faults(lab, output) == [], data


def test_help_opens_and_closes_by_mouse_and_keys(lab):
    output, keys = explore_planted(lab), lab.page.keyboard
    drawer, button = output.locator(".dow-drawer"), output.get_by_role("button", name="?")
    expect(slider(output)).to_have_count(1)
    current_row(output).click()
    keys.press("?")
    expect(drawer).to_contain_text("how outlying it is overall")
    expect(button).to_have_attribute("aria-expanded", "true")
    keys.press("r")  # the keys are the drawer's now
    keys.press("Escape")
    expect(drawer).to_be_hidden()
    expect(output.get_by_role("listbox")).to_be_focused()

    keys.type("nwhy?\n")
    lab.until("e.state.verdicts == ((7, '', 'why?'),) and e.drawer is None")
    button.click()
    drawer.get_by_role("button", name="Close the drawer").click()
    expect(drawer).to_be_hidden()
    expect(button).to_be_focused()
    lab.run("e.drawer = 'help'")
    expect(drawer).to_be_visible()
