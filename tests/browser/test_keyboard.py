from playwright.sync_api import expect

from tests.browser.reading import current_row, explore_planted


def test_keys_reach_the_explorer_after_a_click_on_anything_in_it(lab):
    output = explore_planted(lab)
    undo = output.get_by_role("button", name="Undo verdict")
    for target in (output.locator(".dow-title").first, output.get_by_text("regular").first, undo):
        lab.page.locator(".jp-InputPrompt").first.click()
        lab.page.mouse.click(*lab.point(target, 0.5, 0.5))
        lab.page.keyboard.press("r")
        expect(lab.page.locator(".jp-CodeCell")).to_have_count(1)
        lab.until("e.state.verdicts == ((7, 'reject', ''),)")
        lab.page.keyboard.press("u")
        expect(undo).to_be_disabled()

    # These two are disabled or hidden by their own click.
    for name in ("Undo verdict", "Re-run without"):
        lab.page.keyboard.press("r")
        button = output.get_by_role("button", name=name, disabled=False)
        button.click()
        expect(button).to_have_count(0)
        lab.settle()
    lab.page.keyboard.press("k")
    lab.until("e.state.verdicts == ((3, 'keep', ''),)")


def test_a_note_typed_ahead_of_a_slow_kernel_goes_to_the_function_stepped_to(lab):
    output = explore_planted(lab)
    lab.run(
        "import pathlib, time\n"
        "def stall(change):\n"
        "    while not pathlib.Path('typed').exists(): time.sleep(0.01)\n"
        "e.state.observe(stall, 'focus')"
    )
    current_row(output).click()
    keys = lab.page.keyboard
    keys.press("ArrowDown")
    keys.type("nredo\n")
    (lab.folder / "typed").touch()
    lab.until("e.state.verdicts")
    assert lab.value("e.state.verdicts") == ((3, "", "redo"),)
