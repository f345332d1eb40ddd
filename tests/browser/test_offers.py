from playwright.sync_api import expect

from tests.browser.reading import current_row

OPEN = "from tests.prepare import scenes\ne = dw.explore(scenes.{})\ne"


def test_one_click_aligns_and_keeps_the_review(lab):
    output = lab.show(OPEN.format("shifted_parts()"))
    offer = output.locator(".dow-offers .dow-banner:not(.dow-caution)")
    expect(offer).to_contain_text("Position accounts for about")
    current_row(output).click()
    lab.page.keyboard.press("r")
    output.get_by_label("Note", exact=True).fill("askew")
    lab.page.keyboard.press("Enter")
    lab.until("e.state.verdicts and e.state.verdicts[0][1:] == ('reject', 'askew')")
    review = "e.state.verdicts, e.state.selected, e.state.focus"
    before, flagged = lab.value(f"({review})"), lab.value("e.flagged")
    assert before[1]

    offer.get_by_role("button", name="Apply align=True").dblclick()
    expect(offer).to_have_count(0)
    expect(output.locator("[data-index]").first).to_have_attribute("data-index", "7")
    assert lab.value("e.analysis.data.preprocessing") == ({"align": True},)
    assert lab.value(f"({review})") == before

    output.locator('[role="option"][data-index="7"]').click()
    lab.page.keyboard.press("k")
    lab.until("len(e.state.verdicts) == 2")
    output.get_by_text("Undo align=True").click()
    expect(offer).to_be_visible()
    assert lab.value("e.flagged") == flagged
    assert lab.value("(len(e.state.verdicts), e.state.selected)") == (2, (7,))

    offer.get_by_role("button", name="Dismiss").focus()
    body, room = output.locator(".dow-body"), "(n) => [n.offsetTop, n.offsetHeight]"
    place = body.evaluate(room)
    lab.page.keyboard.press("Enter")
    expect(offer).to_have_count(0)
    assert body.evaluate(room) == place

    lab.run("e._offers.cautions = ['Caution: ' + 'a late and long one. ' * 20]")
    expect(output.locator(".dow-caution")).to_contain_text("a late and long one")
    assert body.evaluate(room) == place
