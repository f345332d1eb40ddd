"""The explorer's layout, on ordinary and on awkward data."""

import pytest
from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.reading import current_row, explore_planted

# Text that sticks out of its panel, or lies over other text.
_FAULTS = """(explorer) => {
    const faults = [];
    const texts = ".tick text, .axislabel, .dow-shape-label, .dow-title, .dow-tools > *, .dow-key";
    for (const panel of explorer.querySelectorAll(".dow-panel")) {
        const room = panel.getBoundingClientRect();
        const boxes = [...panel.querySelectorAll(texts)]
            .map((node) => [node.textContent, node.getBoundingClientRect()])
            .filter(([, box]) => box.width);
        boxes.forEach(([text, a], index) => {
            if (a.left < room.left - 1 || a.right > room.right + 1 || a.bottom > room.bottom + 1)
                faults.push(`clipped: ${text}`);
            for (const [other, b] of boxes.slice(index + 1)) {
                const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
                const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
                if (across > 2 && down > 3) faults.push(`overlap: ${text}, ${other}`);
            }
        });
    }
    const output = explorer.closest(".jp-OutputArea-output");
    if (output.scrollWidth > output.clientWidth) faults.push("scrolls sideways");
    return faults;
}"""


def faults(lab, output):
    lab.settle()
    return output.locator(".dow-explorer").evaluate(_FAULTS)


def explore_case(lab, case):
    return lab.show(f"from tests.widgets import awkward; e = dw.explore(awkward.{case}()); e")


def test_it_fits_a_laptop_and_reflows_when_narrow(lab):
    output = lab.show("dw.explore(dw.datasets.glass(), derivatives=True)")
    expect(output.locator(".dow-explorer")).to_be_in_viewport(ratio=0.995)
    fom, curves = reading.fom(output), reading.curves(output)
    assert fom.panel.locator(".dow-shape-label").count() >= 5
    for width, beside in ((1366, True), (1920, True), (1000, False), (800, False)):
        lab.viewport(width, 768 if beside else 1700)
        assert faults(lab, output) == []
        left, right = fom.panel.bounding_box(), curves.panel.bounding_box()
        assert (right["x"] >= left["x"] + left["width"]) == beside
        assert (right["y"] < left["y"] + left["height"]) == beside


def test_colours_follow_the_theme(lab):
    output = explore_planted(lab)
    triangle = reading.fom(output).points("flagged").first
    expect(triangle).to_have_css("fill", "rgb(208, 52, 44)")
    lab.theme("dark")
    expect(triangle).to_have_css("fill", "rgb(255, 107, 94)")
    expect(output.locator(".axislabel").first).to_have_css("fill", "rgb(154, 165, 177)")
    expect(output.locator(".dow-explorer")).to_have_css("background-color", "rgb(17, 17, 17)")


@pytest.mark.parametrize(
    ("case", "says"),
    [
        ("five", "5 curves of 80 points"),
        ("none_flagged", "None flagged"),
        ("third_flagged", "30 flagged"),
        ("gappy", "unused"),
        ("one_scored", "against a reference of 200"),
    ],
)
def test_awkward_data_is_laid_out_cleanly(lab, case, says):
    output = explore_case(lab, case)
    expect(output).to_contain_text(says)
    expect(current_row(output)).to_be_visible()
    lab.run("e.state.selected = range(len(e.analysis))")
    assert faults(lab, output) == []


def test_one_absurd_outlier_leaves_the_rest_readable(lab):
    output = explore_case(lab, "far_out")
    fom = reading.fom(output)
    expect(fom.button("Log")).to_have_attribute("aria-pressed", "true")
    assert fom.lines("cutoff").bounding_box()["height"] > 100
    assert faults(lab, output) == []


def test_labels_are_text_and_fit(lab):
    output = explore_case(lab, "strange_labels")
    lab.run("e.fom.color_by = '<i>site</i>'; e.state.update(focus=4, selected=range(6))")
    assert faults(lab, output) == []
    fom = reading.fom(output)
    lab.page.mouse.move(*fom.centre(4))
    expect(fom.tooltip).to_contain_text("<img src=x onerror=console.error(1)>")
    expect(output.locator('[data-index="3"]')).to_contain_text("Образец №7")
    expect(output.locator(".dow-explorer").locator("img, u, b:has-text('bold')")).to_have_count(0)


def test_fifty_thousand_are_thinned_on_the_page_and_whole_in_the_kernel(lab):
    output = explore_case(lab, "many")
    fom = reading.fom(output)
    expect(fom.legend).to_contain_text("thinned")
    assert fom.points("dots").count() <= 2000
    expect(fom.points("flagged")).to_have_count(lab.value("len(e.flagged)"))
    lab.drag([lab.point(fom.surface, 0.99, 0.01), lab.point(fom.surface, -0.05, 1.05)])
    lab.until("len(e.state.selected) == 50_000")

    rows = output.get_by_role("listbox")
    rows.hover()
    lab.page.mouse.wheel(0, 2_000_000)
    least = lab.value("e.analysis.cfo.argmin()")
    expect(rows.locator(f'[data-index="{least}"]')).to_be_in_viewport()
    assert faults(lab, output) == []
