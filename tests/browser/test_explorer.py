import pytest
from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.lab import KERNEL
from tests.browser.reading import PLANTED, current_row, explore_planted, slider


def test_triage_by_keyboard(lab):
    output = explore_planted(lab)
    keys = lab.page.keyboard
    current_row(output).click()
    keys.press("r")
    keys.press("ArrowDown")
    expect(current_row(output)).to_contain_text("s3")
    keys.press("k")
    keys.press("n")
    keys.type("bump, dark <b>rim</b>")
    keys.press("Enter")
    lab.until("e.state.verdicts == ((3, 'keep', 'bump, dark <b>rim</b>'), (7, 'reject', ''))")
    expect(output.get_by_role("button", name="Keep")).to_have_attribute("aria-pressed", "true")
    expect(output.locator('[data-index="7"]')).to_contain_text("✕")
    keys.press("u")
    keys.press("u")
    lab.until("e.state.verdicts == ((7, 'reject', ''),)")

    keys.press("End")
    lab.until("e.state.focus == result.cfo.argmin()")
    expect(current_row(output)).to_be_in_viewport()
    # None of these keys reached JupyterLab, for which R makes a cell raw.
    expect(lab.page.locator(".jp-CodeCell")).to_have_count(1)
    saved = "!jupyterapp.shell.currentWidget.context.model.dirty"
    assert not lab.page.evaluate(saved)
    keys.press("ControlOrMeta+s")
    lab.page.wait_for_function(saved)


def test_a_note_stays_with_its_function_when_another_is_clicked(lab):
    output = explore_planted(lab)
    output.get_by_label("Note", exact=True).fill("offset")
    lab.page.mouse.click(*reading.fom(output).centre(3))
    lab.until("e.state.focus == 3 and e.state.verdicts == ((7, '', 'offset'),)")
    expect(output.get_by_label("Note", exact=True)).to_have_value("")


def test_reject_save_rerun_and_reopen_by_mouse(lab):
    output = explore_planted(lab)
    (lab.folder / "review.dow").write_text("someone's earlier work")
    current_row(output).click()
    output.locator('[data-index="3"]').click(modifiers=["Shift"])
    output.get_by_role("button", name="Reject", exact=True).click()
    lab.until("len(e.state.verdicts) == 2")
    output.get_by_role("button", name="Save").click()
    expect(output.get_by_label("File name")).to_have_value("review.dow")
    output.get_by_label("File name").press("Enter")
    output.get_by_role("button", name="Keep it").click()
    output.get_by_label("File name").fill("review-2")
    lab.page.keyboard.press("Enter")
    expect(output).to_contain_text("Saved to")
    lab.page.keyboard.press("Escape")
    assert (lab.folder / "review.dow").read_text() == "someone's earlier work"

    output.get_by_role("button", name="Re-run without 2 rejected").click()
    expect(output).to_contain_text("58 curves of 80 points")
    expect(reading.fom(output).points("dots")).to_have_count(58)
    output.get_by_role("button", name="Undo re-run").click()
    expect(reading.fom(output).points("dots")).to_have_count(60)

    again = lab.show("dw.explore('review-2.dow')")
    expect(again.locator('[role=option][data-verdict="reject"]')).to_have_count(2)
    expect(current_row(again)).to_contain_text("s3")


def test_traits_move_the_page_and_a_reload_brings_it_back(lab):
    explore_planted(lab)
    lab.run(
        "e.state.update(selected=[1, 2, 3], focus=3, quantile=0.5, x_range=(1039, 1049))\n"
        "e.state.judge([1, 2, 3], 'keep', note='real')\n"
        "e.heatmap.order = 'cfo'"
    )
    output = lab.page.locator(".dow-explorer")
    for reloaded in (False, True):
        if reloaded:
            lab.reload()
        fom, heatmap = reading.fom(output), reading.heatmap(output)
        expect(fom.points("selected")).to_have_count(3)
        expect(fom.points("flagged")).to_have_count(30)
        expect(slider(output)).to_have_attribute("aria-valuetext", "0.5")
        expect(output.get_by_label("Note", exact=True)).to_have_value("real")
        lab.settle()
        assert heatmap.ticks("x") == ["1040", "1042", "1044", "1046", "1048"]
        assert heatmap.pixel(heatmap.across(1044), heatmap.down(1.5 / 60)) == [92, 0, 11, 255]
    output.locator('[data-index="7"]').click()
    lab.until("e.state.focus == 7")


def test_two_explorers_do_not_disturb_each_other(lab):
    first = explore_planted(lab)
    second = lab.show("other = dw.explore(result); other")
    second.locator('[data-index="3"]').click()
    lab.page.keyboard.press("r")
    slider(second).press("Home")
    lab.until("other.state.verdicts and other.state.quantile == 0.5")
    assert lab.value("(e.state.focus, e.state.verdicts, e.state.quantile)") == (7, (), 0.995)
    lab.run("other.close()")
    expect(second.locator(".dow-explorer")).to_have_count(0)
    first.locator('[data-index="3"]').click()
    expect(reading.curves(first).legend).to_contain_text("s3")


COMPUTE = """
import itertools, pathlib, threading, time
def compute():
    for turn in itertools.count():
        dw.analyze(awkward.curves(2000, 200), progress=False)
        e.state.hovered = turn % 60
        time.sleep(0.05)  # or Jupyter's limit on messages would be reached
        if not pathlib.Path("computing").exists():
            return
"""


@pytest.mark.parametrize("where", ["cell", "thread"])
def test_the_slider_can_be_dragged_during_a_computation(lab, where):
    """A gesture waits for a cell, but is handled alongside a thread that also sets traits."""
    output = explore_planted(lab)
    flagged = reading.fom(output).points("flagged")
    (lab.folder / "computing").touch()
    work = "compute()" if where == "cell" else "threading.Thread(target=compute).start()"
    lab.start(f"{COMPUTE}print('computing', flush=True); {work}")
    try:
        expect(lab.page.locator(".jp-OutputArea").last).to_contain_text("computing")
        lab.drag([lab.point(slider(output), 0.55, 0.5), lab.point(slider(output), -0.1, 0.5)])
        expect(slider(output)).to_have_attribute("aria-valuetext", "0.5")
        if where == "thread":
            expect(flagged).to_have_count(30)
    finally:
        (lab.folder / "computing").unlink()
    lab.finish()
    lab.until("not any('compute' in thread.name for thread in threading.enumerate())")
    expect(flagged).to_have_count(30)
    assert lab.value("e.state.quantile") == 0.5


def test_it_works_again_after_a_restart_and_run_all(lab):
    lab.show(f"import dowidgets as dw; {PLANTED}; e = dw.explore(result); e")
    lab.page.evaluate(f"{KERNEL}.restart()")
    lab.prepare_kernel()
    lab.command("notebook:run-all-cells")
    lab.until("'e' in globals()")
    output = lab.page.locator(".dow-explorer")
    output.locator('[data-index="3"]').click()
    lab.until("e.state.focus == 3")
    expect(reading.curves(output).legend).to_contain_text("s3")
