"""What is left when a cell is run again, or the kernel is restarted."""

from playwright.sync_api import expect

from tests.browser.lab import KERNEL
from tests.browser.reading import PLANTED, current_row

CELL = f"import dowidgets as dw; {PLANTED}; e = dw.explore(result); e"
BOXES = """(root) => [...root.querySelectorAll(".dow-body .dow-panel, .dow-surface")].map((n) => {
    const [box, body] = [n, n.closest(".dow-body")].map((part) => part.getBoundingClientRect());
    return [box.x - body.x, box.y - body.y, box.width, box.height].map(Math.round);
})"""


def test_unsaved_work_is_marked_and_offered_after_a_restart(lab):
    output = lab.show(CELL)
    mark, offer = output.locator(".dow-mark"), output.get_by_text("Unsaved work on this data")
    rejected = output.locator('[role=option][data-verdict="reject"]')
    expect(mark).to_be_hidden()
    current_row(output).click()
    lab.page.keyboard.type("rncracked\n")
    lab.answered()
    expect(mark).to_be_visible()
    lab.page.mouse.move(0, 0)  # or the page would find out by sending a hover
    lab.settle()
    layout = output.evaluate(BOXES)

    lab.page.evaluate(f"{KERNEL}.restart()")
    lab.prepare_kernel()
    expect(output.locator(".dow-gone:visible")).to_contain_text("Run the cell again")
    assert output.evaluate(BOXES) == layout
    live = "(nodes) => nodes.filter((node) => !node.closest('[inert]')).length"
    assert output.locator("button, input, select").evaluate_all(live) == 0

    lab.command("notebook:run-all-cells")
    expect(offer).to_contain_text("1 verdict or note")
    expect(current_row(output)).to_contain_text("s7")
    assert lab.value("e.state.verdicts") == ()
    with lab.busy():
        output.get_by_role("button", name="Restore").click()
    expect(rejected).to_have_count(1)
    expect(output.get_by_label("Note", exact=True)).to_have_value("cracked")
    expect(offer).to_be_hidden()
    expect(mark).to_be_visible()

    output.get_by_role("button", name="Save").click()
    expect(output.get_by_label("File name")).to_have_value("review.dow")
    output.get_by_role("button", name="Save file").click()
    expect(mark).to_be_hidden()
    lab.run("e._path.unlink()")
    assert not list((lab.folder.parent / "recovery").iterdir())


def test_running_the_cell_again_offers_the_work_and_it_can_be_discarded(lab):
    output = lab.show(CELL)
    current_row(output).click()
    lab.page.keyboard.press("r")
    lab.answered()
    lab.command("notebook:run-all-cells")
    output.get_by_role("button", name="Discard").click()
    expect(output.locator(".dow-banner:visible")).to_have_count(0)
    assert not list((lab.folder.parent / "recovery").iterdir())
    lab.page.keyboard.press("k")  # the button that had the keys is gone
    lab.until("e.state.verdicts == ((7, 'keep', ''),)")


def test_gestures_that_the_cell_overtakes_on_a_busy_kernel_are_offered(lab):
    output = lab.show(CELL)
    with lab.busy():
        current_row(output).click()
        for key in ("r", "ArrowDown", "r"):
            lab.page.keyboard.press(key)
        lab.page.keyboard.type("ncracked\n")
        lab.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(output.locator(".dow-explorer")).to_have_count(0)
    expect(output.get_by_text("Unsaved work on this data")).to_contain_text("2 verdicts")
    output.get_by_role("button", name="Restore").click()
    lab.until("e.state.verdicts == ((3, 'reject', 'cracked'), (7, 'reject', ''))")
