from contextlib import nullcontext

import pytest
from playwright.sync_api import expect

from tests.browser.reading import current_row, explore_planted, slider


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
    expect(output.locator(".dow-body:not([inert])")).to_contain_text("s3")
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


def test_the_hint_names_the_keys_that_work(lab):
    output = explore_planted(lab)
    hint, keys = output.locator(".dow-keys > :visible"), lab.page.keyboard
    expect(hint).to_have_text("Click here to use the keys")
    hint.click()
    expect(hint).to_have_text("↑ ↓ step · K keep · R reject")
    keys.press("n")
    expect(hint).to_contain_text("Enter to finish")
    keys.press("Escape")

    # Reached by keys, a slider keeps its arrows.
    slider(output).focus()
    expect(hint).to_have_text("K keep · R reject")
    keys.press("ArrowDown")
    keys.press("r")
    lab.until("e.state.verdicts")
    assert lab.value("e.state.quantile < 0.995 and e.state.verdicts") == ((7, "reject", ""),)
    lab.page.locator(".cm-content").first.click()
    expect(hint).to_have_text("Click here to use the keys")


@pytest.mark.parametrize("control", ["Quantile of the cutoff", "Colour by"])
def test_the_keys_step_and_judge_after_the_mouse_has_used_a_control(lab, control):
    output = explore_planted(lab)
    output.get_by_label(control).first.click()
    keys, settings = lab.page.keyboard, "(e.state.quantile, e.fom.color_by)"
    if control == "Colour by":  # the open menu has the keys
        keys.press("ArrowDown")
        keys.press("Enter")
    lab.until(f"{settings} != (0.995, None)")
    chosen = lab.value(settings)
    expect(output.locator(".dow-keys > :visible")).to_contain_text("step")
    for key in ("k", "ArrowDown", "r"):
        keys.press(key)
    lab.until("e.state.verdicts == ((3, 'reject', ''), (7, 'keep', ''))")
    assert lab.value(settings) == chosen


@pytest.mark.parametrize("busy", [False, True])
def test_a_note_for_a_selection_joins_the_notes_of_its_members(lab, busy):
    output = explore_planted(lab)
    lab.run("e.state.judge(7, 'reject', note='cracked')")
    note = output.get_by_label("Note", exact=True)
    expect(note).to_have_value("cracked")
    with lab.busy() if busy else nullcontext():
        current_row(output).click()
        lab.page.keyboard.press("Shift+ArrowDown")
        if not busy:
            expect(note).to_have_attribute("placeholder", "Add to their notes (N)")
        note.click()
        lab.page.keyboard.type("lot 4\n")
    lab.answered()
    assert lab.value("e.state.verdicts") == ((3, "", "lot 4"), (7, "reject", "cracked; lot 4"))
    expect(note).to_have_value("")
    lab.page.keyboard.press("u")
    lab.until("e.state.verdicts == ((7, 'reject', 'cracked'),)")


def test_the_keys_and_their_hint_work_after_controls_while_the_kernel_is_busy(lab):
    output = explore_planted(lab)
    hint, keys = output.locator(".dow-keys > :visible"), lab.page.keyboard
    with lab.busy():
        expect(hint).to_have_text("Click here to use the keys")
        slider(output).click()
        expect(hint).to_contain_text("step")
        chosen = slider(output).input_value()
        for key in ("k", "ArrowDown"):
            keys.press(key)
        output.get_by_label("Colour by").click()
        for key in ("ArrowDown", "Enter", "r", "ArrowUp"):
            keys.press(key)
    assert lab.value("e.state.verdicts") == ((3, "reject", ""), (7, "keep", ""))
    assert lab.value("e.state.focus == 7 and e.fom.color_by is not None")
    expect(slider(output)).to_have_value(chosen)
    expect(lab.page.locator(".jp-CodeCell")).to_have_count(1)
