"""Gestures take effect in the order made, however long the kernel takes."""

import random
from contextlib import contextmanager, nullcontext

from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.reading import current_row, explore_planted, slider

KEYS = ["ArrowDown", "ArrowDown", "ArrowUp", "Shift+ArrowDown", "Home", "r", "r", "r", "k", "u"]
# Some widgets take far longer than others to get to their event.
UNEVEN = """
import random, time
from ipywidgets.widgets.widget import _instances
for part in _instances.values():
    if hasattr(part, "_on_event"):
        part._msg_callbacks.callbacks.insert(0, lambda *_: time.sleep(random.choice([0, 0, 0.06])))
"""
OUTCOME = """(e.state.verdicts, e.state._earlier_verdicts, e.state.selected, e.state.focus,
    e.state.quantile, e.cutoff.log, dw.open_analysis(e._path).review.verdicts)"""


def gestures(lab, output, seed, count=36):
    """Make random gestures, and yield after each."""
    chance, keys, mouse = random.Random(seed), lab.page.keyboard, lab.page.mouse
    points = [reading.fom(output).centre(index) for index in range(0, 60, 3)]
    log = lab.point(reading.histogram(output).button("Log"), 0.5, 0.5)
    track = [lab.point(slider(output), share, 0.5) for share in (0.2, 0.5, 0.8)]
    top = output.bounding_box()["y"]

    def now(point):
        """Playwright scrolls the notebook when it retries a click on a row that was redrawn."""
        return point[0], point[1] + output.bounding_box()["y"] - top

    mouse.click(*points[1])
    for turn in range(count):
        yield
        match chance.choice(["key"] * 6 + ["map", "map", "row", "note", "slider", "log"]):
            case _ if turn == count - 6:
                output.get_by_role("button", name="Save").click()
            case "key":
                if "Shift" in (key := chance.choice(KEYS)):  # in the map it would pan
                    output.get_by_role("listbox").focus()
                keys.press(key)
            case "map":
                point = now(chance.choice(points))
                mouse.move(*point, steps=2)
                mouse.click(*point)
            case "row":
                row = output.locator(".dow-rows [role=option]")
                row.nth(chance.randrange(8)).click(modifiers=chance.choice([[], ["Shift"]]))
            case "note":
                keys.type(f"n{turn}\n")
            case "slider":
                mouse.click(*now(chance.choice(track)))
            case "log":
                mouse.click(*now(log))


@contextmanager
def subshells(lab, mode):
    choose = "(mode) => void (jupyterapp.serviceManager.kernels.commsOverSubshells = mode)"
    lab.page.evaluate(choose, mode)
    try:
        yield
    finally:
        lab.clear()
        lab.page.evaluate(choose, "disabled")


def outcome(lab, seed, pace):
    output = explore_planted(lab)
    lab.run("e.save('review.dow')")
    if pace == "uneven":
        lab.run(UNEVEN)
    with lab.busy() if pace == "busy" else nullcontext():
        for _ in gestures(lab, output, seed):
            if pace == "patient":
                lab.answered()
    lab.answered()
    found = lab.value(OUTCOME)
    lab.run("e._path.unlink()")
    lab.clear()
    return found


def test_hasty_gestures_on_a_slow_kernel_do_what_patient_ones_do(lab):
    seed = 1
    expected = outcome(lab, seed, "patient")
    assert len(expected[1]) >= 5
    assert expected[-1]
    assert outcome(lab, seed, "busy") == expected
    with subshells(lab, "perCommTarget"):
        assert outcome(lab, seed, "uneven") == expected


def test_a_busy_kernel_is_shown_and_then_judges_and_saves_what_was_meant(lab):
    output = explore_planted(lab)
    lab.run("e.save('review.dow')")
    keys, point = lab.page.keyboard, reading.fom(output).centre(3)
    notice = output.locator(".dow-busy:visible")
    with lab.busy():
        lab.page.mouse.move(*point, steps=3)
        expect(notice).to_have_text("Kernel busy")
        lab.page.mouse.click(*point)
        for key in ("r", "ArrowDown", "r", "ArrowDown", "r"):
            keys.press(key)
        output.get_by_role("button", name="Save").click()
        expect(notice).to_have_text("Kernel busy · 7 actions waiting")
        badge, count = notice.bounding_box(), output.locator(".dow-status > *").first
        text = """(node) => { const range = new Range(); range.selectNodeContents(node);
            return range.getBoundingClientRect().x; }"""
        assert badge["x"] + badge["width"] < count.evaluate(text)
    expect(notice).to_have_count(0)
    saved = lab.value("[entry[0] for entry in dw.open_analysis(e._path).review.verdicts]")
    lab.run("e._path.unlink()")
    assert saved == lab.value("sorted(np.argsort(-result.cfo)[1:4])")
    assert 3 in saved


def test_a_note_typed_ahead_of_the_kernel_keeps_the_one_that_was_never_on_show(lab):
    output = explore_planted(lab)
    lab.run("e.state.verdicts = [(3, 'keep', 'old')]")
    current_row(output).click()
    lab.answered()
    with lab.busy():
        lab.page.keyboard.press("ArrowDown")
        lab.page.keyboard.type("nmore\n")
    lab.answered()
    assert lab.value("e.state.verdicts") == ((3, "keep", "old; more"),)


LOSSY = """
rows, lost = e._body.children[0]._list, []
def lose_once(name, applies):
    method = getattr(rows, name)
    def lossy(message, *rest):
        if name in lost or not applies(message):
            return method(message, *rest)
        lost.append(name)
    setattr(rows, name, lossy)
lose_once("_handle_custom_msg", lambda message: "step" in str(message))
lose_once("send", lambda message: e.state.verdicts)
"""


def test_a_lost_event_or_answer_neither_deafens_nor_doubles(lab):
    output = explore_planted(lab)
    lab.run(LOSSY)
    current_row(output).click()
    for key in ("r", "ArrowDown", "k"):
        lab.page.keyboard.press(key)
    lab.answered()
    assert lab.value("lost") == ["send", "_handle_custom_msg"]
    assert lab.value("e.state.verdicts") == ((3, "keep", ""), (7, "reject", ""))


def test_a_widget_that_never_answers_does_not_hold_up_the_others(lab):
    output = explore_planted(lab)
    lab.run("e.fom._plot.surface._handle_custom_msg = lambda *_: None")
    reading.fom(output).surface.click()
    lab.page.keyboard.press("r")
    lab.until("e.state.verdicts == ((7, 'reject', ''),)")


def test_pictures_that_a_rerun_will_replace_take_no_gestures(lab):
    output = explore_planted(lab)
    current_row(output).click()
    lab.page.keyboard.press("r")
    rerun = output.get_by_role("button", name="Re-run without 1")
    rerun.wait_for()
    with lab.busy():
        rerun.dblclick()
        expect(output.locator(".dow-body")).to_have_attribute("inert", "")
        expect(output.get_by_text("R reject")).to_be_hidden()
        lab.page.keyboard.press("r")
    expect(output).to_contain_text("59 curves")
    expect(current_row(output)).to_contain_text("s3")
    lab.page.keyboard.press("k")
    lab.until("e.state.verdicts == ((3, 'keep', ''),)")


def test_gestures_outlive_their_view_and_do_not_hold_up_other_views(lab):
    output = explore_planted(lab)
    with lab.busy():
        current_row(output).click()
        lab.page.keyboard.press("r")
        lab.command("notebook:clear-all-cell-outputs")
    lab.until("e.state.verdicts == ((7, 'reject', ''),)")
    lab.show("e").locator('[data-index="3"]').click()
    lab.until("e.state.focus == 3")
