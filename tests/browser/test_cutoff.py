from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.reading import PLANTED, slider

GLASS = "e = dw.explore(dw.datasets.glass(), derivatives=True); e"


def test_dragging_moves_the_ellipse_and_the_flags_before_the_release(lab):
    output = lab.show(GLASS)
    fom, mouse = reading.fom(output), lab.page.mouse
    expect(fom.points("flagged")).to_have_count(lab.value("len(e.flagged)"))
    width = fom.lines("cutoff").bounding_box()["width"]
    mouse.move(*lab.point(slider(output), 0.55, 0.5))
    mouse.down()
    mouse.move(*lab.point(slider(output), -0.1, 0.5), steps=20)
    lab.until("e.state.quantile == 0.5")
    expect(fom.points("flagged")).to_have_count(90)
    expect(reading.histogram(output).legend).to_contain_text("90 flagged")
    expect(output.locator(".dow-explorer > .dow-chrome .dow-status")).to_have_text("90 flagged")
    assert fom.lines("cutoff").bounding_box()["width"] < 0.7 * width
    mouse.move(*lab.point(slider(output), 1.1, 0.5), steps=20)
    mouse.up()
    lab.until("e.state.quantile == 0.9999")

    output.get_by_role("button", name="0.995").click()
    lab.until("e.state.quantile == 0.995")
    slider(output).press("ArrowRight")
    lab.until("0.995 < e.state.quantile < 0.9955")


def test_the_page_follows_the_slider_while_the_kernel_is_busy(lab):
    output = reading.explore_planted(lab)
    fom, histogram = reading.fom(output), reading.histogram(output)
    width = fom.lines("cutoff").bounding_box()["width"]
    cutoff = lab.value("result.cutoff(0.5)")
    with lab.busy():
        lab.drag([lab.point(slider(output), 0.55, 0.5), lab.point(slider(output), -0.1, 0.5)])
        expect(fom.points("flagged")).to_have_count(30)
        expect(histogram.legend).to_contain_text("30 flagged")
        expect(histogram.panel.locator(".dow-shape-label")).to_have_text(f"CFO > {cutoff:.3g}")
        expect(output.locator(".dow-explorer > .dow-chrome .dow-status")).to_have_text("30 flagged")
        assert fom.lines("cutoff").bounding_box()["width"] < 0.9 * width
    assert lab.value("e.state.quantile") == 0.5
    radius = lab.value("result.ellipse(0.5)[0].max()")
    box = fom.lines("cutoff").bounding_box()
    assert abs(box["x"] + box["width"] - fom.across(radius)) < 3

    lab.run("e.state.quantile = 0.99123")  # the page lets go of its own idea
    expect(fom.points("flagged")).to_have_count(lab.value("len(e.flagged)"))


def test_a_drag_builds_no_backlog_for_a_slow_kernel(lab):
    output = lab.show(f"{PLANTED}; view = dw.CutoffExplorer(result); view")
    lab.run(
        "import pathlib, time; seen = []\n"
        "def stall(change):\n"
        "    seen.append(change.new)\n"
        "    while not pathlib.Path('released').exists(): time.sleep(0.01)\n"
        "view.state.observe(stall, 'quantile')"
    )
    lab.drag([lab.point(slider(output), 0.1, 0.5), lab.point(slider(output), 1.1, 0.5)], steps=40)
    (lab.folder / "released").touch()
    lab.until("view.state.quantile == 0.9999")
    # Of 40 moves, the first two and the last; more only if the page has to lose patience.
    assert lab.value("len(seen)") < 10


def test_the_slider_ends_on_the_kernels_quantile_when_a_cell_set_it_meanwhile(lab):
    output = lab.show(f"{PLANTED}; view = dw.CutoffExplorer(result); view")
    lab.start(
        "import pathlib, time; print('waiting')\n"
        "while not pathlib.Path('pressed').exists(): time.sleep(0.01)\n"
        "view.state.quantile = 0.8"
    )
    expect(lab.page.locator(".jp-OutputArea").last).to_contain_text("waiting")
    slider(output).press("Home")
    (lab.folder / "pressed").touch()
    lab.finish()
    lab.settle()
    assert slider(output).get_attribute("aria-valuetext") == str(lab.value("view.state.quantile"))


def test_alone_it_switches_to_fdo_and_a_bar_selects(lab):
    histogram = reading.histogram(lab.show(f"{PLANTED}; view = dw.CutoffExplorer(result); view"))
    histogram.button("fDO").click()
    cutoff = lab.value("dw.cutoff(result.fdo)")
    expect(histogram.panel.locator(".dow-shape-label")).to_have_text(f"fDO > {cutoff:.3g}")
    lab.settle()
    line = histogram.panel.locator(".dow-shape-cutoff").bounding_box()
    assert abs(line["x"] + line["width"] / 2 - histogram.across(cutoff)) < 1.5
    lab.page.mouse.click(histogram.across(lab.value("result.fdo[7]")), histogram.down(0.9))
    lab.until("view.state.selected == (7,)")
