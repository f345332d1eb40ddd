"""The contour plot and the cutoff explorer of plain samples, by mouse and keyboard."""

import pytest
from playwright.sync_api import expect

ENGEL = "data = dw.datasets.engel()\n"


def spot(lab, output, plot, x, y):
    """The page coordinates of a data point, on the first plot of an output."""
    limits = lab.value(f"{plot}.limits")
    (left, right), (bottom, top) = limits["x"], limits["y"]
    surface = output.locator(".dow-surface").first
    return lab.point(surface, (x - left) / (right - left), (top - y) / (top - bottom))


def drag_slider(lab, output, to):
    slider = output.get_by_role("slider", name="Quantile of the cutoff").last
    share = slider.evaluate("(node) => node.value / node.max")
    lab.drag([lab.point(slider, share, 0.5), lab.point(slider, to, 0.5)])
    lab.settle()
    return lab.value("v.state.quantile")


def outlines(output):
    """The paths of the fills and the cutoff contour."""
    lines = output.locator(".bqplot").first.locator("path.line")
    return lines.evaluate_all("(paths) => paths.map((path) => path.getAttribute('d'))")


def test_dragging_adding_and_removing_points(lab):
    output = lab.show(ENGEL + "v = dw.ContourPlot(data); v")
    caption = output.locator(".dow-caption")
    expect(caption).to_contain_text("3 flagged")
    output.get_by_label("Move, add and remove points").click()
    lab.until("v.mode == 'edit'")
    lab.settle()
    plot, before = "v._panes[0].plot", outlines(output)

    mouse = lab.page.mouse
    mouse.move(*spot(lab, output, plot, *lab.value("data.values[137]")))
    mouse.down()
    mouse.move(*spot(lab, output, plot, 1000, 620), steps=10)
    expect(caption).to_contain_text("2 flagged")  # while the button is still down
    lab.until("abs(v.points[137][0] - 1000) < 15")
    score = lab.value("dw.outlyingness(np.array(v.points))[137]")
    expect(output.locator(".dow-strip")).to_contain_text(f"138: DO {score:.3g}")
    mouse.up()
    lab.settle()
    assert lab.value("v.points[137]") == pytest.approx((1000, 620), abs=15)
    assert outlines(output)[0] != before[0]

    mouse.click(*spot(lab, output, plot, 4000, 200))
    lab.until("len(v.points) == 236 and 235 in v.flagged")
    height = lab.value("v.points[235][1]")
    lab.page.keyboard.press("ArrowUp")
    lab.until(f"v.points[235][1] > {height}")
    lab.page.keyboard.press("Delete")
    lab.until("np.isnan(v.points[235]).all()")
    lab.page.keyboard.down("Shift")
    mouse.click(*spot(lab, output, plot, *lab.value("data.values[104]")))
    lab.page.keyboard.up("Shift")
    expect(output.locator(".dow-status")).to_contain_text("234 points")

    output.get_by_role("button", name="Reset", exact=True).click()
    lab.until("np.array_equal(v.points, data.values)")
    lab.settle()
    assert outlines(output)[:5] == before[:5]


def test_side_by_side_contours_follow_the_pointer_and_the_slider(lab):
    output = lab.show(ENGEL + "v = dw.explore(data); v")
    output.get_by_role("button", name="All", exact=True).click()
    expect(output.locator(".dow-caption")).to_have_count(3)
    lab.settle()
    lab.page.mouse.click(
        *spot(lab, output, "v.contour._panes[0].plot", *lab.value("data.values[58]"))
    )
    lab.until("v.state.selected == (58,)")
    expect(output.get_by_role("tooltip").first).to_contain_text("income (francs): 2,822.5")
    for name in ("DO", "SDO", "AO"):
        expect(output.locator(".dow-strip").get_by_text(f"59: {name} ")).to_be_visible()

    before = outlines(output)
    quantile = drag_slider(lab, output, 0.2)
    assert quantile < 0.95
    count = lab.value(f"int(dw.analyze(data).flags({quantile}).sum())")
    expect(output.locator(".dow-caption").first).to_contain_text(f"· {count} flagged")
    after = outlines(output)
    assert after[:5] == before[:5]
    assert after != before

    lab.reload()
    expect(lab.page.locator(".dow-caption").first).to_contain_text(f"· {count} flagged")
    lab.settle()


def test_column_pickers_swap_and_names_stay_text(lab):
    output = lab.show(
        "values = np.random.default_rng(0).lognormal(size=(60, 3))\n"
        "v = dw.ContourPlot(dw.Dataset(values, channels=['a', 'b', '<b>c</b>'])); v"
    )
    output.get_by_label("Up", exact=True).select_option(label="y: <b>c</b>")
    expect(output.locator(".axislabel", has_text="<b>c</b>").first).to_be_visible()
    output.get_by_label("Across").select_option(label="x: <b>c</b>")
    lab.until("v.columns == (2, 0)")
    expect(output.get_by_label("Up", exact=True)).to_have_value("y: a")
    output.get_by_label("Flags from").select_option(label="Flags: pair")
    expect(output.locator(".dow-status")).to_contain_text("flags from this pair")


def test_the_explorer_opens_the_chosen_gridpoint(lab):
    output = lab.show(
        "values = np.random.default_rng(0).lognormal(size=(40, 11, 2))\nv = dw.explore(values); v"
    )
    toggle = output.get_by_role("button", name="Contours")
    toggle.click()
    lab.until("'contour' in v.views")
    lab.settle()
    heatmap = output.locator(".dow-detail .dow-surface").last
    lab.page.mouse.click(*lab.point(heatmap, 8.5 / 11, 0.5))
    expect(output.locator(".dow-contour .dow-title")).to_have_text("Contours at gridpoint 8")
    assert lab.value("np.array_equal(v.contour.points, values[:, 8])")

    lab.settle()
    index = lab.value("int(values[:, 8, 0].argmax())")
    at = lab.value(f"v.contour._scene.placed[{index}]")
    lab.page.mouse.click(
        *spot(lab, output.locator(".dow-contour"), "v.contour._panes[0].plot", *at)
    )
    lab.until(f"v.state.focus == {index}")
    assert lab.value("v.state.position") == (8,)
    toggle.click()
    expect(output.get_by_text("Outlier map")).to_be_visible()


def test_a_pixel_of_colour_images_opens_with_room_to_draw(lab):
    output = lab.show("v = dw.explore(np.random.default_rng(0).lognormal(size=(30, 6, 5, 3))); v")
    output.get_by_role("button", name="Contours").click()
    expect(output.locator(".dow-contour .dow-title")).to_contain_text("Contours at row")
    lab.settle()
    assert output.locator(".dow-contour .dow-surface").first.bounding_box()["width"] > 200


def test_fences_follow_the_slider_and_can_be_selected_from(lab):
    output = lab.show(ENGEL + "x = data.values[:, 0]; v = dw.explore(x); v")
    plot = "v.cutoff._fences.plot"
    flagged = output.locator(".dow-fences tbody td:last-child")
    expect(flagged).to_have_text(["1", "1", "0"])

    quantile = drag_slider(lab, output, 0.2)
    counts = lab.value(
        f"[int(dw.analyze(x, measure=m).flags({quantile}).sum()) for m in ('do', 'sdo', 'ao')]"
    )
    assert min(counts) > 1
    expect(flagged).to_have_text([str(count) for count in counts])

    lab.drag([spot(lab, output, plot, 2100, 30), spot(lab, output, plot, 4000, 30)])
    lab.until("v.state.selected == tuple(np.flatnonzero((x > 2100) & (x < 4000)))")
    lab.page.mouse.click(*spot(lab, output, plot, lab.value("x.max()"), -20))
    lab.until("v.state.selected == (137,)")

    output.get_by_role("button", name="Log", exact=True).click()
    output.get_by_role("button", name="SDO").press("Enter")
    expect(output.get_by_text(f"{counts[1]} of 235 flagged by SDO")).to_be_visible()
    expect(output.locator(".dow-status").first).to_have_text(f"{counts[1]} flagged")
    expect(output.locator(".dow-list")).to_contain_text("by SDO")
    assert lab.value("v.cutoff.log")
