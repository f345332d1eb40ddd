import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import dowidgets as dw
from dowidgets._palette import RAMP
from tests import hidden_faults
from tests.export import samples
from tests.export.samples import MARKUP, SHIFTED, SPIKE_AT, SPIKED


@pytest.fixture
def show(running_lab, tmp_path):
    """Write a report and open it offline. Any error, or request for something else, fails."""
    context = running_lab.page.context.browser.new_context(offline=True)
    page, trouble, path = context.new_page(), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda asked: asked.url == path.as_uri() or trouble.append(asked.url))

    def show(result, **options):
        dw.export.report(result, path, **options)
        page.goto(path.as_uri())
        page.locator("#chart .plot > svg").wait_for()
        return page

    yield show
    context.close()
    assert not trouble


def click_point(page, index, section="#chart"):
    point = page.locator(f'{section} .outlier[data-index="{index}"]')
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def darkest_place(locator):
    """Where an element is darkest red on screen, as shares from its left and its top."""
    pixels = np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB")).astype(int)
    rows, columns = np.nonzero(np.abs(pixels - list(bytes.fromhex(RAMP[-1][1:]))).max(-1) < 12)
    assert len(rows)
    return (columns.mean() + 0.5) / pixels.shape[1], (rows.mean() + 0.5) / pixels.shape[0]


def test_clicking_a_flagged_point_shows_its_curve_and_heatmap(show):
    result = samples.curves().with_review(verdicts=[(SPIKED, "reject", "cosmic ray")])
    page = show(result, cap=15)
    expect(page.locator("#chart .outlier")).to_have_count(int(result.flags().sum()))
    for index in (SHIFTED, SPIKED):
        click_point(page, index)
        expect(page.locator("#detail h2")).to_have_text(f"s{index}")
        expect(page.locator('tr[aria-current="true"] th')).to_have_text(f"s{index}")
    expect(page.locator("#detail .badge.reject")).to_be_visible()
    expect(page.locator("#detail blockquote")).to_have_text("cosmic ray")
    strip = page.locator("#detail .strip")
    assert darkest_place(strip)[0] == pytest.approx(SPIKE_AT / 59, abs=0.01)

    box = strip.bounding_box()
    across = [box["x"] + box["width"] * point / 59 for point in (SPIKE_AT - 5, SPIKE_AT + 5)]
    page.mouse.move(sum(across) / 2, box["y"] - 60)
    expect(page.locator("#detail .tooltip")).to_contain_text("at 1170")
    page.mouse.move(across[0], box["y"] - 60)
    page.mouse.down()
    page.mouse.move(across[1], box["y"] - 60, steps=3)
    page.mouse.up()
    assert darkest_place(strip)[0] == pytest.approx(0.5, abs=0.02)
    page.get_by_role("button", name="Subtract median").click()
    expect(page.locator("#detail .plot")).to_contain_text("value − median")
    page.get_by_role("button", name="Show all").click()
    assert darkest_place(strip)[0] == pytest.approx(SPIKE_AT / 59, abs=0.01)


def test_the_table_and_the_heatmap_choose_too(show):
    result = samples.curves()
    page, order = show(result), np.argsort(-result.cfo)
    page.locator("tr[data-index]").nth(2).click()
    expect(page.locator("#detail h2")).to_have_text(f"s{order[2]}")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#detail h2")).to_have_text(f"s{order[3]}")
    picture = page.locator("#overview image:visible")
    picture.scroll_into_view_if_needed()
    box = picture.bounding_box()
    page.mouse.click(box["x"] + 50, box["y"] + box["height"] * (SPIKED + 0.5) / 40)
    expect(page.locator("#detail h2")).to_have_text(f"s{SPIKED}")


@pytest.mark.parametrize("text", MARKUP)
def test_markup_stays_text(show, text):
    names = {
        "axis_name": text,
        "value_name": text,
        "notes": [text],
        "metadata": {text: [text] * 40},
    }
    data = dw.Dataset(samples.curve_values(), labels=[text] * 40, **names)
    page = show(dw.analyze(data).with_review(verdicts=[(SPIKED, "keep", text)]), title=text)
    click_point(page, SPIKED)
    places = ["h1", "#detail h2", "#detail blockquote", "tbody th", "#notes li", "#detail .title"]
    for selector in places:
        expect(page.locator(selector).first).to_have_text(text)
    expect(page.locator(".facts div").last).to_have_text(text + text)
    assert page.title().startswith(text)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_images_and_volumes_show_the_spot_where_it_is(show):
    page = show(samples.images())
    click_point(page, 7)
    assert darkest_place(page.locator(".heat img:visible")) == pytest.approx(
        (0.85, 0.225), abs=0.02
    )
    for flipped in (False, True):
        page = show(samples.volumes(flipped))
        click_point(page, 5)
        expect(page.locator(".heat")).to_have_count(3)
        assert darkest_place(page.locator(".heat img:visible").first) == pytest.approx(
            (0.85, 0.21), abs=0.02
        )
        expect(page.locator(".heat .right").first).to_have_text("R")
        frame, ring = (page.locator(f".own {part}").first.bounding_box() for part in ("img", "i"))
        assert (ring["x"] + 10 - frame["x"]) / frame["width"] == pytest.approx(0.85, abs=0.02)


def test_video_has_a_timeline_and_fits_a_narrow_window(show):
    page = show(dw.analyze(dw.datasets.synthetic_video(50, shape=(32, 40))))
    expect(page.locator("#overview h2")).to_have_text("CFO over time")
    click_point(page, 0, "#overview")
    expect(page.locator("#detail h2")).to_have_text("frame 0")
    page.set_viewport_size({"width": 420, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("columns", [1, 2, 3])
def test_a_plain_sample_shows_which_variable_is_off(show, columns):
    page = show(samples.table(columns))
    click_point(page, 9)
    expect(page.locator(".variables li")).to_have_count(columns)
    expect(page.locator(".variables li:has(.triangle) b")).to_have_text("25")


def test_a_scored_batch_is_shown_over_its_reference(show):
    page = show(samples.curves().score(samples.curve_values()[SPIKED]))
    expect(page.locator(".masthead")).to_contain_text("against a reference of 40 curves")
    assert page.locator("#chart .dots.reference").get_attribute("d").count("M") == 40
    expect(page.locator("#detail .curve.outlying")).to_have_count(1)


def test_it_follows_a_dark_scheme_and_prints_light(show):
    page = show(dw.analyze(hidden_faults.spectra()))
    assert page.locator("#overview .margin-suspects").get_attribute("d").count("M") == 3
    expect(page.locator("#overview .legend")).to_contain_text("also suspect")
    page.locator("tr[data-index]").last.click()  # a regular one
    for media, dark in (("screen", True), ("print", False)):
        page.emulate_media(media=media, color_scheme="dark")
        for part in ("#ranking", "#overview image:visible", "#detail image:visible"):
            picture = Image.open(io.BytesIO(page.locator(part).screenshot())).convert("L")
            assert (np.median(picture) < 80) == dark
