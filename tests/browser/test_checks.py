import re

from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.panes import more_options
from tests.browser.reading import current_row, slider
from tests.hidden_faults import DIP, LOWER, PATCH, PEAK, SPIKE

SPECTRA = "from tests import hidden_faults as h; e = dw.explore(h.spectra()); e"


def standing(output, name):
    return output.locator(f'[role=option][data-standing="{name}"]')


def test_a_hidden_peak_is_listed_explained_and_shown(lab):
    output = lab.show(SPECTRA)
    expect(output).to_contain_text("3 also suspect")
    row = output.locator(f'[role=option][data-index="{PEAK}"]')
    expect(row).to_contain_text("narrow peak near 1450 nm")
    expect(standing(output, "flagged").first).to_contain_text("lower throughout")
    assert lab.value("e.suspects") == [PEAK, DIP, SPIKE]
    assert PEAK not in lab.value("e.flagged")
    clipped = "(all) => all.filter((node) => node.scrollWidth > node.clientWidth).length"
    assert output.locator("[role=option] small").evaluate_all(clipped) == 0

    curves, heatmap = reading.curves(output), reading.heatmap(output)
    expected = curves.panel.get_by_label("Expected", exact=True)
    expect(expected).to_have_attribute("aria-pressed", "false")
    row.click()
    expect(expected).to_have_attribute("aria-pressed", "true")
    expect(curves.legend).to_contain_text("expected")
    curves.button("− expected").click()
    lab.settle()
    peak = curves.lines("stretches").bounding_box()
    assert peak["x"] < curves.across(1450) < peak["x"] + peak["width"]
    assert peak["height"] > 0.5 * curves.surface.bounding_box()["height"]

    heatmap.button("Unexplained").click()
    expect(heatmap.legend).to_contain_text("unexplained")
    lab.settle()
    red, _, blue, _ = heatmap.pixel(heatmap.across(1450), heatmap.down((PEAK + 0.5) / 60))
    assert red > 2 * blue
    red, _, blue, _ = heatmap.pixel(heatmap.across(1250), heatmap.down((DIP + 0.5) / 60))
    assert blue > 2 * red


def test_the_switch_lets_the_checks_decide_and_the_slider_moves_both(lab):
    output = lab.show(SPECTRA)
    expect(standing(output, "suspect")).to_have_count(3)
    slider(output).focus()
    lab.page.keyboard.press("Home")
    lab.until("e.state.quantile == 0.5")
    assert lab.value("len(e.suspects)") > 3
    expect(standing(output, "suspect")).to_have_count(lab.value("len(e.suspects)"))
    lab.run("e.state.quantile = 0.995")

    output.get_by_role("button", name="Settings").click()
    output.get_by_label("Flags", exact=True).select_option("By checks")
    output.get_by_role("button", name="Apply", exact=True).click()
    lab.page.keyboard.press("Escape")
    expect(output).to_contain_text("4 flagged")
    expect(standing(output, "suspect")).to_have_count(0)
    expect(reading.fom(output).points("flagged")).to_have_count(4)
    expect(reading.histogram(output).legend).to_contain_text("4 flagged")
    assert lab.value("e.flagged") == [PEAK, DIP, SPIKE, LOWER]
    assert lab.value("e.analysis.rule") == "checks"


def test_keys_pressed_before_the_checks_arrive_go_by_the_list_that_was_on_show(lab):
    lab.run(
        "import threading; from dowidgets.analysis import _result; go = threading.Event()\n"
        "usual = _result.gather_evidence\n"
        "_result.gather_evidence = lambda *given: go.wait() and usual(*given)"
    )
    try:
        output = lab.show(SPECTRA)
        expect(output).to_contain_text("Checking…")
        standing(output, "flagged").last.click()
        lab.answered()
        following = int(standing(output, "regular").first.get_attribute("data-index"))
        lab.start(
            "import os, time\n"
            "while not os.path.exists('go'): time.sleep(0.01)\n"
            "go.set(); e.suspects"
        )
        current_row(output).locator("xpath=../..").focus()
        lab.page.keyboard.press("ArrowDown")
        lab.page.keyboard.press("r")
        (lab.folder / "go").touch()
        lab.finish()
        expect(output).to_contain_text("3 also suspect")
        lab.until(f"e.state.verdicts == (({following}, 'reject', ''),)")
    finally:
        lab.run("go.set(); _result.gather_evidence = usual")


def test_a_hidden_patch_shows_beside_the_expected_image(lab):
    output = lab.show("from tests import hidden_faults as h; e = dw.explore(h.images()); e")
    row = output.locator(f'[role=option][data-index="{PATCH}"][data-standing="suspect"]')
    expect(row).to_have_attribute("title", re.compile("a dark patch at row 40, column 62"))
    row.click()
    stage = output.locator(".dow-stage")
    expect(stage).to_contain_text("expected")
    expect(stage).to_contain_text("unexplained")
    lab.until("e.state.position == (40, 62)")
    middle = """(canvas) => [...canvas.getContext("2d").getImageData(62, 40, 1, 1).data]"""
    red, _, blue, _ = stage.locator("canvas").last.evaluate(middle)
    assert blue > 2 * red
    with more_options(output.locator(".dow-image-heatmap")) as options:
        options.get_by_label("Unexplained").click()
    expect(stage).not_to_contain_text("expected")
