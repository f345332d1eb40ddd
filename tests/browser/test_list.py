from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.reading import current_row


def test_search_filter_range_card_and_verdicts_in_the_map(lab):
    output, keys = reading.explore_planted(lab), lab.page.keyboard
    order = lab.value("(e.suspects, e._ruling.order)")[1]
    rows, progress = (
        output.get_by_role("listbox").get_by_role("option"),
        output.locator(".dow-list .dow-title"),
    )
    fom, card = reading.fom(output), output.get_by_label("In focus")
    due = lab.value("len(e.flagged) + len(e.suspects)")
    expect(progress).to_have_text(f"0 of {due} judged")

    output.locator(f'[data-index="{order[1]}"]').click()
    output.locator(f'[data-index="{order[5]}"]').click(modifiers=["Shift"])
    lab.until(f"e.state.selected == {tuple(order[1:6])}")
    output.locator(f'[data-index="{order[2]}"]').click(modifiers=["Shift"])
    output.locator(f'[data-index="{order[7]}"]').click(modifiers=["Control"])
    lab.until(f"e.state.selected == {(*order[1:3], order[7])}")

    output.get_by_label("Show", exact=True).select_option("unjudged")
    output.locator(f'[data-index="{order[0]}"]').click()
    for key in ("r", "ArrowDown", "k", "ArrowDown"):
        keys.press(key)
    expect(current_row(output)).to_have_attribute("data-index", str(order[2]))
    expect(progress).to_have_text(f"2 of {due} judged")
    assert lab.value("(e.show, e.state.verdicts)") == (
        "unjudged",
        tuple(sorted([(order[0], "reject", ""), (order[1], "keep", "")])),
    )
    for verdict, index in (("reject", order[0]), ("keep", order[1])):
        sign, (x, y) = fom.points(verdict).bounding_box(), fom.centre(index)
        assert 0 < sign["x"] + sign["width"] / 2 - x < 9
        assert 0 < y - sign["y"] - sign["height"] / 2 < 9
    expect(fom.legend).to_contain_text("rejected")

    lab.run("e.show = 'rejected'")
    expect(rows).to_have_count(1)
    lab.run("e.show = 'all'")
    keys.press("/")
    keys.type("S3 rk")  # neither letter may give a verdict
    expect(rows).to_have_count(0)
    for _ in " rk":
        keys.press("Backspace")
    keys.press("Enter")
    expect(rows).to_have_count(11)
    expect(card.locator("bdi").first).to_have_text("s3")
    expect(card).to_contain_text("flagged: a narrow peak near 1044 nm")
    expect(card).to_contain_text(f"CFO{lab.value('result.cfo[3]'):.3g}")
    assert lab.value("(e.search, len(e.state.verdicts))") == ("S3", 2)

    card.get_by_role("button", name="Details").click()
    expect(card.get_by_text("mass")).to_be_in_viewport(ratio=1)
    card.get_by_role("button", name="Zoom to peak").click()
    lab.until("e.state.x_range and e.state.x_range[0] < 1044 < e.state.x_range[1] < 1100")
