from playwright.sync_api import expect

import dowidgets as dw
from dowidgets._palette import DARK, DARK_RAMPS, LIGHT, RAMP, SEQUENCE
from tests import spectral_maps
from tests.browser.test_report import show  # noqa: F401

INCLUSION, SPIKE = spectral_maps.faults()
COLOURS = """(canvas, [x, y, side]) => {
    const box = canvas.getBoundingClientRect(), scale = canvas.width / box.width;
    const [left, top] = [x - box.left, y - box.top].map((at) => (at - side / 2) * scale);
    const { data } = canvas.getContext("2d").getImageData(left, top, side, side);
    const hex = (at) => [...data.slice(at, at + 3)].map((v) => v.toString(16).padStart(2, "0"));
    return Array.from({ length: data.length / 4 }, (_, i) => `#${hex(4 * i).join("")}`);
}"""


def test_the_map_in_the_explorer(lab):
    output = lab.show("from tests.spectral_maps import specimen; e = dw.explore(specimen()); e")
    lab.run("e.suspects")
    lab.settle()
    panel = output.locator(".dow-specimen")
    surface, legend = panel.locator(".dow-surface"), panel.locator(".dow-legend")

    def at(column, row):
        """By the ticks that the user reads, and not by what the kernel believes."""
        first, second = (
            panel.locator(".tick")
            .filter(has=lab.page.get_by_text(text, exact=True))
            .locator("line")
            for text in ("0", "20")
        )
        top, box = first.bounding_box()["y"], surface.bounding_box()
        cell = (second.bounding_box()["y"] - top) / 8
        return box["x"] + box["width"] / 2 + (column - 14.5) * cell, top + (row - 8) * cell

    def colours(column, row, side=1):
        return set(surface.locator("canvas").evaluate(COLOURS, [*at(column, row), side]))

    assert colours(5, 15) == {RAMP[-1]}
    assert LIGHT.ink in colours(5, 15, 20)
    lab.page.mouse.click(*at(21, 4))
    lab.until("e.state.focus == 4 * 30 + 21")
    expect(panel.get_by_role("tooltip")).to_contain_text("X (µm) 152.5 · Y (µm) -10")
    expect(output.locator('.dow-ranking [data-index="141"]')).to_be_visible()
    for key in ("ArrowDown", "ArrowLeft", "r"):
        lab.page.keyboard.press(key)
    lab.until("e.state.verdicts == ((5 * 30 + 20, 'reject', ''),)")

    lab.drag([at(1.5, 9.5), at(4.5, 11.5)])
    lab.until("e.state.selected == (302, 303, 304, 332, 333, 334)")
    expect(legend).to_contain_text("selected")
    lab.settle()
    assert LIGHT.selected in colours(3, 11.5, 8)

    panel.get_by_text("Value", exact=True).click()
    curves = output.locator(".dow-detail > .dow-panel:not(.dow-specimen) .dow-surface").first
    lab.page.mouse.click(*lab.point(curves, 30.5 / 40, 0.02))
    expect(panel.locator("output")).to_have_text("1300")
    lab.settle()
    assert colours(21, 4) | colours(22, 5) >= {SEQUENCE[-1]}
    panel.get_by_role("slider").press("ArrowLeft")
    lab.until("e.state.position == (29,)")

    panel.get_by_text("Score", exact=True).click()
    lab.theme("dark")
    lab.settle()
    assert colours(5, 15) == {DARK_RAMPS.ramp[-1]}
    assert DARK.ink in colours(5, 15, 20)
    surface.press("+")
    panel.get_by_role("button", name="Reset zoom").click()
    expect(panel.get_by_role("button", name="Reset zoom")).to_be_disabled()
    output.get_by_role("button", name="Heatmap").click()
    expect(panel).to_be_hidden()
    expect(output.locator(".dow-raster")).to_be_visible()


def test_the_map_in_the_report(show):  # noqa: F811
    page = show(dw.analyze(spectral_maps.specimen()))
    page.locator(f'tr[data-index="{INCLUSION[0]}"]').click()
    (image := page.locator("#specimen image")).scroll_into_view_if_needed()
    box = image.bounding_box()
    assert abs(box["width"] / box["height"] - 1.5) < 0.02
    page.mouse.click(box["x"] + box["width"] * 5.5 / 30, box["y"] + box["height"] * 15.5 / 20)
    expect(page.locator("#detail h2")).to_have_text(f"curve {SPIKE}")
