"""A picture shows what is so, and a gesture means what was under it."""

from contextlib import nullcontext

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.panes import middle, more_options, pane
from tests.browser.reading import explore_planted
from tests.browser.test_video import CROSSING, on_frame


@pytest.mark.parametrize("busy", [False, True])
def test_two_views_of_different_sizes_each_have_their_marks_in_place(lab, busy):
    explore_planted(lab)
    lab.viewport(1500, 1900)
    views = lab.page.locator(".dow-explorer")
    try:
        with lab.busy() if busy else nullcontext():
            lab.command("notebook:create-output-view")
            expect(views).to_have_count(2)
            views.last.evaluate("(node) => (node.style.width = '880px')")
            lab.command("docmanager:open", path="test.ipynb")
        cutoff = lab.value("result.cutoff()")
        for used in views.all():
            with lab.busy() if busy else nullcontext():
                for picture in (reading.fom(used), reading.histogram(used)):
                    picture.surface.hover(position={"x": 3, "y": 3})
            lab.settle()
            for view in views.all():
                fom, histogram = reading.fom(view), reading.histogram(view)
                ring = middle(fom.panel.locator(".dow-shape-focus"))
                assert ring == pytest.approx(fom.centre(7), abs=2)
                name = middle(fom.panel.locator(".dow-named-focus"))
                assert np.hypot(*np.subtract(name, ring)) < 40
                line = middle(histogram.panel.locator(".dow-shape-cutoff"))[0]
                assert line == pytest.approx(histogram.across(cutoff), abs=2)
    finally:
        tab = lab.page.locator(".lm-TabBar-tab", has_text="Output View")
        tab.locator(".lm-TabBar-tabCloseIcon").click()
        lab.command("docmanager:open", path="test.ipynb")


def test_a_click_hits_what_was_on_show_though_the_kernel_has_since_redrawn(lab):
    output = explore_planted(lab)
    fom, heatmap, keys = reading.fom(output), reading.heatmap(output), lab.page.keyboard
    point, row = fom.centre(3), lab.point(heatmap.surface, 0.5, 40.5 / 60)
    with lab.busy():
        fom.button("Log").click()
        fom.surface.press("+")
        lab.page.mouse.click(*point)
        keys.press("r")
        with more_options(heatmap.panel) as options:
            options.get_by_label("Order of rows").select_option("By CFO")
        lab.page.mouse.click(*row)
        keys.press("k")
    assert lab.value("e.state.verdicts") == ((3, "reject", ""), (40, "keep", ""))


@pytest.mark.parametrize("busy", [False, True])
def test_scores_of_zero_are_drawn_at_zero(lab, busy):
    output = lab.show("x = np.ones((20, 50)); x[3, 10:20] = 2; e = dw.explore(x); e")
    expect(output.locator(".dow-notes").first).to_contain_text("spectra are duplicates")
    fom, histogram = reading.fom(output), reading.histogram(output)

    def zero(picture, axis):
        tick = picture.panel.locator(".axis").nth(axis).locator(".tick")
        where = "(n) => [n.getScreenCTM().e, n.getScreenCTM().f]"
        return tick.filter(has=lab.page.get_by_text("0", exact=True)).evaluate(where)[axis]

    for log in (False, True):
        assert lab.value("(e.fom.log, e.cutoff.log)") == (log, log)
        assert fom.centre(0) == pytest.approx((zero(fom, 0), zero(fom, 1)), abs=1.5)
        lab.page.mouse.move(zero(histogram, 0) + 1, histogram.down(0.8))
        expect(histogram.tooltip).to_have_text("CFO 0Click to select 19")
        with lab.busy() if busy else nullcontext():
            for picture in (fom, histogram):
                picture.button("Log").click()
        lab.answered()
        lab.settle()


@pytest.mark.parametrize("busy", [False, True])
def test_a_double_click_resets_the_zoom_and_nothing_else(lab, busy):
    output = lab.show(CROSSING)
    lab.run("e.state.update(selected=[61, 62], focus=62); e.heatmap.zoom = 3")
    fom = reading.fom(output)
    fom.surface.press("+")
    lab.answered()
    shown = "(e.state.selected, e.state.focus, e.state.position, e.heatmap.follow_peak)"
    before = lab.value(shown)
    with lab.busy() if busy else nullcontext():
        lab.page.mouse.dblclick(*lab.point(pane(output, "image"), 0.8, 0.8))
        lab.page.mouse.dblclick(*lab.point(fom.surface, 0.9, 0.9))
    lab.answered()
    assert lab.value("(e.heatmap.zoom, e.fom._window)") == (1, None)
    assert lab.value(shown) == before
    assert before[-1]


@pytest.mark.parametrize("busy", [False, True])
def test_the_timeline_keeps_the_gap_of_removed_frames(lab, busy):
    output = lab.show(CROSSING)
    lab.run("e.state.judge(range(60, 70), 'reject')")
    rerun = output.get_by_role("button", name="Re-run without 10")
    rerun.wait_for()
    with lab.busy() if busy else nullcontext():
        rerun.click()
    timeline = output.locator(".dow-timeline .dow-surface")
    gap = timeline.locator(".dow-shape-unused")
    gap.wait_for()
    lab.settle()
    box, ends = gap.bounding_box(), [lab.point(timeline, share, 0)[0] for share in (0.6, 0.7)]
    assert [box["x"], box["x"] + box["width"]] == pytest.approx(ends, abs=1.5)
    expect(output.locator(".dow-image-heatmap .dow-legend")).to_contain_text("removed")
    with lab.busy() if busy else nullcontext():
        lab.page.mouse.click(*lab.point(timeline, 0.705, 0.5))
    on_frame(output, 60)
    expect(output.locator(".dow-image-heatmap")).to_contain_text("frame 70 at 2.80 s")
    with lab.busy() if busy else nullcontext():
        lab.page.keyboard.press("ArrowLeft")
    expect(output.locator(".dow-image-heatmap")).to_contain_text("frame 59 at")
