from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.panes import more_options
from tests.browser.reading import PLANTED, current_row, explore_planted

DARKEST = [92, 0, 11, 255]


def brush(lab, curves, low, high):
    lab.drag([(curves.across(low), curves.down(0.5)), (curves.across(high), curves.down(0.6))])


def test_a_brushed_range_reweights_every_view_and_can_be_undone(lab):
    output = explore_planted(lab)
    fom, curves, heatmap = reading.fom(output), reading.curves(output), reading.heatmap(output)
    bump, start = (heatmap.across(1044), heatmap.down(3.5 / 60)), fom.centre(3)
    brush(lab, curves, 1035, 1053)
    curves.button("Ignore").click()
    lab.until("len(e.state.ranges) == 1")
    assert lab.value("result.data.axis[e.analysis.weights == 0]") == list(range(1036, 1053, 2))
    assert 3 not in lab.value("e.flagged")
    expect(output.locator('[data-index="3"][data-flagged="true"]')).to_have_count(0)
    lab.settle()
    assert heatmap.pixel(*bump)[3] == 0
    assert fom.centre(3)[0] < start[0] - 20

    brush(lab, curves, 1021, 1071)
    curves.button("Only this").click()
    lab.until("(e.analysis.weights > 0).sum() == 25 - 9")
    expect(curves.panel.locator(".dow-shape-unused")).to_have_count(3)

    curves.button("Undo range").click()
    curves.button("Undo range").click()
    lab.until("e.state.ranges == ()")
    lab.settle()
    assert (heatmap.pixel(*bump), fom.centre(3)) == (DARKEST, start)


def test_a_range_that_leaves_nothing_is_refused_in_the_widget(lab):
    curves = reading.curves(lab.show(f"{PLANTED}; view = dw.CurveViewer(result); view"))
    expect(curves.legend).to_contain_text("most outlying")
    lab.drag([lab.point(curves.surface, 0.001, 0.5), lab.point(curves.surface, 1.01, 0.5)])
    curves.button("Ignore").click()
    expect(curves.panel.get_by_role("alert")).to_contain_text("no gridpoint in use")
    assert lab.value("view.state.ranges") == ()
    curves.button("Dismiss").click()
    expect(curves.panel.get_by_role("alert")).to_be_hidden()


def test_channel_picker_and_median(lab):
    code = "view = dw.CurveViewer(dw.analyze(awkward.planted(), derivatives=True)); view"
    curves = reading.curves(lab.show(f"{PLANTED}; {code}"))
    curves.panel.get_by_label("Channel").select_option(index=1)
    lab.until("view.channel == 1")
    expect(curves.panel.locator(".axislabel").last).to_have_text(
        lab.value("view.analysis.channels[1]")
    )
    curves.button("− median").click()
    lab.until("view.subtract_median")
    lab.settle()
    assert curves.lines("median").evaluate("line => line.getBBox().height") == 0


def test_heatmap_reads_out_focuses_sorts_and_caps(lab):
    output = explore_planted(lab)
    heatmap = reading.heatmap(output)
    bump = (heatmap.across(1044), heatmap.down(3.5 / 60))
    assert heatmap.pixel(*bump) == DARKEST
    lab.page.mouse.move(*bump)
    value = lab.value("float(result.local(3)[22])")
    expect(heatmap.tooltip).to_have_text(f"s3nm 1044DO {value:.3g}")
    expect(reading.fom(output).panel.locator(".dow-shape-hover")).to_have_count(1)
    lab.page.mouse.click(*bump)
    lab.until("e.state.focus == 3 and e.state.position == (22,)")
    expect(current_row(output)).to_contain_text("s3")

    with more_options(heatmap.panel) as options:
        options.get_by_label("Cap").press("End")
    lab.until("e.heatmap.cap == 50")
    expect(heatmap.legend).to_contain_text("≥ 50")
    lab.settle()
    assert heatmap.pixel(*bump)[0] > 200

    with more_options(heatmap.panel) as options:
        options.get_by_label("Order of rows").select_option("By CFO")
    lab.settle()
    assert heatmap.ticks("y")[0] == "s7"
    lab.page.mouse.click(bump[0], heatmap.down(0.5 / 60))
    lab.until("e.state.focus == 7")


def test_curves_and_heatmap_share_their_x_range(lab):
    output = explore_planted(lab)
    curves, heatmap = reading.curves(output), reading.heatmap(output)
    corners = [
        (heatmap.across(1030), heatmap.down(0.01)),
        (heatmap.across(1060), heatmap.down(0.2)),
    ]
    lab.drag(corners)
    lab.until("e.state.x_range and np.allclose(e.state.x_range, (1030, 1060), atol=0.6)")
    lab.settle()
    assert curves.ticks("x") == heatmap.ticks("x")
    assert abs(curves.across(1044) - heatmap.across(1044)) < 0.5
    rows = [int(tick.removeprefix("s")) for tick in heatmap.ticks("y")]
    assert len(rows) >= 2 and max(rows) <= 12  # the upper fifth of 60

    brush(lab, curves, 1039, 1049)
    curves.button("Zoom").click()
    lab.settle()
    assert heatmap.ticks("x") == ["1040", "1042", "1044", "1046", "1048"]
    heatmap.surface.dblclick()
    lab.until("e.state.x_range is None")


def test_density_groups_reversal_and_the_dark_theme(lab):
    output = explore_planted(lab)
    curves, heatmap = reading.curves(output), reading.heatmap(output)
    density = curves.panel.locator(".dow-density")
    highest = """(canvas) => {
        const { width, height } = canvas, box = canvas.getBoundingClientRect();
        const bytes = canvas.getContext("2d").getImageData(0, 0, width, height).data;
        const first = bytes.findIndex((byte, at) => at % 4 === 3 && byte) >> 2;
        return box.left + box.width * (first % width) / width;
    }"""
    expect(curves.legend).to_contain_text("60 curves")
    assert curves.across(1038) < density.evaluate(highest) < curves.across(1050)

    curves.button("Reverse the axis").click()
    lab.until("e.curves.reverse and e.heatmap.reverse")
    lab.settle()
    assert curves.across(1050) < density.evaluate(highest) < curves.across(1038)
    bump = (heatmap.across(1044), heatmap.down(3.5 / 60))
    assert bump[0] > heatmap.across(1100)
    assert heatmap.pixel(*bump) == DARKEST
    lab.page.mouse.click(*bump)
    lab.until("e.state.focus == 3 and e.state.position == (22,)")

    with more_options(curves.panel) as options:
        options.get_by_label("Groups").select_option("batch")
        options.get_by_label("All curves").click()
    expect(density).to_be_hidden()
    expect(curves.lines("median")).to_have_count(3)
    expect(reading.fom(output).legend).to_contain_text("batch")

    lab.theme("dark")
    lab.settle()
    assert max(heatmap.pixel(heatmap.across(1100), heatmap.down(30.5 / 60))[:3]) < 110
    assert heatmap.pixel(heatmap.across(1044), heatmap.down(3.5 / 60)) == [255, 224, 189, 255]
