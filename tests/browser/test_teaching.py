import re

import pytest
from playwright.sync_api import expect


def drag_slider(lab, output, label, start, end):
    slider = output.get_by_label(label, exact=True)
    lab.drag([lab.point(slider, start, 0.5), lab.point(slider, end, 0.5)])


def test_contamination_follows_its_sliders_and_drags(lab):
    output = lab.show("view = dw.teaching.ContaminationPlayground(); view")
    status = output.locator(".dow-status")
    expect(status).to_contain_text(re.compile(r"upper.*DO ×1\.47"))
    places = [slider.bounding_box() for slider in output.get_by_role("slider").all()]

    drag_slider(lab, output, "Position", 0.85, -0.1)
    expect(status).to_contain_text(re.compile(r"lower.*DO ×1\.47"))
    drag_slider(lab, output, "Tuning c", 0.3, 1.1)
    expect(status).to_contain_text(re.compile(r"lower.*DO ×3\.40"))
    drag_slider(lab, output, "Fraction", 0.2, 1.1)
    expect(output.locator("svg").get_by_text("49% outliers")).to_be_visible()
    drag_slider(lab, output, "Skewness", 0.05, 1.1)
    lab.until("view.skewness == 1")
    output.get_by_label("Skewness").press("ArrowLeft")
    lab.until("(view.fraction, view.position, view.skewness, view.c) == (0.49, -8, 0.95, 6)")
    assert [slider.bounding_box() for slider in output.get_by_role("slider").all()] == places

    distribution, bias = output.locator(".dow-surface").all()
    lab.drag([lab.point(distribution, 0.2, 0.4), lab.point(distribution, 0.5, 0.4)])
    lab.page.mouse.click(*lab.point(bias, 21.5 / 52, 0.5))
    lab.until("abs(view.position) <= 0.05 and view.fraction == 0.2")
    expect(output.get_by_role("slider", name="Fraction")).to_have_value("0.2")

    output.get_by_role("button", name="Reset").click()
    expect(status).to_contain_text(re.compile(r"upper.*DO ×1\.47"))


def test_influence_follows_the_map_the_sliders_and_the_menus(lab):
    output = lab.show("view = dw.teaching.InfluencePlayground(); view")
    status, surface = output.locator(".dow-status"), output.locator("svg image")
    expect(status).to_contain_text("3.53 on the scale above")
    area = output.locator(".dow-surface").last
    assert surface.bounding_box() == pytest.approx(area.bounding_box(), abs=1.5)

    lab.drag([lab.point(area, 0.8, 0.2), lab.point(area, 0.25, 0.875)])
    lab.until("(view.z, view.x) == (-2, -3)")
    expect(status).to_contain_text("0.57 on the scale above")

    picture = surface.get_attribute("href")
    drag_slider(lab, output, "Tuning c", 0.3, -0.1)
    expect(surface).not_to_have_attribute("href", picture)
    drag_slider(lab, output, "z", 0.25, 1.1)
    drag_slider(lab, output, "x", 0.15, 1.1)
    lab.until("(view.z, view.x, view.c) == (4, 4, 0.5)")
    output.get_by_label("Estimator", exact=True).select_option(label="median")
    expect(status).to_contain_text("1.25 on the median")
    output.get_by_label("Distribution", exact=True).select_option(label="Laplace")
    expect(status).to_contain_text("1.00 on the median")


def test_the_curve_travels_through_the_map(lab):
    output = lab.show("view = dw.teaching.FOMPlayground(); view")
    status = output.locator(".dow-status")
    point = output.locator(".dow-plot").last.locator("path.dot").last
    expect(status).to_contain_text("regular")
    start = point.bounding_box()

    drag_slider(lab, output, "Shift", 0.5, 1.1)
    lab.until("view.shift == 2")
    lab.settle()
    expect(status).to_contain_text("shift outlier")
    assert point.bounding_box()["x"] > start["x"] + 150

    output.get_by_role("button", name="Reset").click()
    expect(status).to_contain_text("regular")
    curves = output.locator(".dow-surface").first
    lab.drag([lab.point(curves, 0.3, 0.4), lab.point(curves, 0.25, 0.875)])
    lab.until("view.bump_at == 0.25 and abs(view.analysis.values(0)[25, 0] + 3) < 0.1")
    lab.settle()
    expect(status).to_contain_text("local outlier")
    assert point.bounding_box()["y"] < start["y"] - 100

    drag_slider(lab, output, "Width", 0.05, 1.1)
    drag_slider(lab, output, "Reshape", 0.05, 1.1)
    lab.until("(view.bump_width, view.reshape) == (0.3, 1)")
