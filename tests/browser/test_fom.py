import itertools
import re

from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.reading import PLANTED, current_row, explore_planted


def test_click_and_shift_click_reach_the_traits_and_the_other_views(lab):
    output = explore_planted(lab)
    fom, curves, heatmap = reading.fom(output), reading.curves(output), reading.heatmap(output)
    lab.page.mouse.click(*fom.centre(3))
    lab.until("e.state.selected == (3,) and e.state.focus == 3")
    expect(current_row(output)).to_contain_text("s3")
    expect(curves.legend).to_contain_text("s3")
    expect(fom.tooltip).to_contain_text(re.compile(r"flagged: .* near 104\d nm"))
    lab.settle()
    stretch = curves.lines("stretches").bounding_box()
    assert (
        stretch["x"] < curves.across(1040) < curves.across(1048) < stretch["x"] + stretch["width"]
    )
    row = heatmap.panel.locator(".dow-shape-row-focus").bounding_box()
    assert row["y"] < heatmap.down(3.5 / 60) < row["y"] + row["height"]

    lab.page.keyboard.down("Shift")
    lab.page.mouse.click(*fom.centre(7))
    lab.until("e.state.selected == (3, 7) and e.state.focus == 7")
    expect(fom.points("selected")).to_have_count(2)
    expect(curves.lines("others")).to_have_count(1)
    expect(heatmap.panel.locator(".dow-gutter-selected i")).to_have_count(2)
    lab.page.mouse.click(*fom.centre(3))
    lab.page.keyboard.up("Shift")
    lab.until("e.state.selected == (7,)")

    lab.page.mouse.click(*lab.point(fom.surface, 0.7, 0.4))
    lab.until("e.state.selected == ()")
    expect(fom.points("selected")).to_have_count(0)
    expect(fom.tooltip).to_be_hidden()


def test_box_and_lasso_select(lab):
    output = explore_planted(lab)
    fom = reading.fom(output)
    lab.drag([(fom.across(2), fom.down(0.01)), lab.point(fom.surface, 1.1, 1.05)])
    lab.until("e.state.selected == (3, 7) and e.state.focus == 7")
    expect(output.locator('[role=option][aria-selected="true"]')).to_have_count(2)

    # The triangle's bounding box holds every point, the triangle itself all but 7.
    fom.button("Select with a lasso").click()
    lab.until("e.fom.mode == 'lasso'")
    lab.settle()
    corners = [(0.005, 0.995), (0.005, 0.005), (0.995, 0.005)]
    lab.drag([lab.point(fom.surface, *corner) for corner in [*corners, (0.4, 0.995)]])
    lab.until("set(range(60)) - set(e.state.selected) == {7}")
    expect(reading.curves(output).legend).to_contain_text("40 of 58 more")


def test_alone_it_zooms_pans_and_resets(lab):
    fom = reading.fom(lab.show(f"{PLANTED}; view = dw.FOMScatter(result); view"))
    whole = fom.ticks("x")
    lab.page.mouse.move(*fom.centre(7))
    lab.page.keyboard.down("Control")
    for _ in range(4):
        lab.page.mouse.wheel(0, -100)
    lab.page.keyboard.up("Control")
    expect(fom.points("dots")).to_have_count(1)
    fom.button("Reset zoom").click()
    expect(fom.points("dots")).to_have_count(60)

    fom.button("Pan and zoom").click()
    lab.settle()
    before = fom.centre(3)
    lab.drag([lab.point(fom.surface, 0.5, 0.5), lab.point(fom.surface, 0.55, 0.5)])
    lab.settle()
    assert abs(fom.centre(3)[0] - before[0] - 0.05 * fom.surface.bounding_box()["width"]) < 1.5
    for _ in range(5):
        lab.page.keyboard.press("+")
    expect(fom.points("dots")).to_have_count(0)
    lab.page.keyboard.press("0")
    expect(fom.points("dots")).to_have_count(60)
    lab.settle()
    assert fom.ticks("x") == whole


def test_log_axes_and_colours(lab):
    fom = reading.fom(lab.show(f"{PLANTED}; view = dw.FOMScatter(result); view"))
    fom.button("Log").click()
    lab.until("view.log")
    lab.settle()
    assert fom.ticks("x") == ["1", "2", "5"]
    lab.page.mouse.click(*fom.centre(3))
    lab.until("view.state.focus == 3")

    fom.panel.get_by_label("Colour by").select_option("batch")
    lab.until("view.color_by == 'batch'")
    expect(fom.legend).to_contain_text("batch:abc")
    lab.settle()
    fills = fom.points("dots").evaluate_all("all => all.map(n => n.style.fill)")
    assert [len(list(run)) for _, run in itertools.groupby(fills)] == [20, 20, 20]


def test_labels_of_broad_letters_are_not_clipped(lab):
    output = lab.show(
        "x = np.random.default_rng(0).normal(size=(30, 40))\n"
        "x[12] += 9\n"
        "x[20, :4] += 30\n"
        "labels = [f'OASIS-TRT-20-{n}Slice121' for n in range(20)]\n"
        "labels += [f'OASIS-TRT-20-WM{n}Slice121' for n in range(10)]\n"
        "dw.FOMScatter(dw.Dataset(x, labels=labels))"
    )
    for text in ("…12", "…WM0"):
        label = output.locator(".dow-shape-label", has_text=text)
        assert label.evaluate("(node) => node.scrollWidth <= node.clientWidth")
