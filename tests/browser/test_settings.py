from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.reading import current_row, explore_planted

# Holds an analysis halfway for as long as the file "hold" exists.
HOLD = """
import os, time
from dowidgets._workers import checkpoint, watched
from dowidgets.widgets.settings import _recipe
def held(*given, **options):
    with watched(2, False, "Projecting"):
        checkpoint(1)
        while os.path.exists("hold"):
            checkpoint()
            time.sleep(0.01)
    return dw.analyze(*given, **options)
_recipe.analyze = held
"""


def test_settings_are_applied_cancelled_copied_and_undone(lab):
    output, keys = explore_planted(lab), lab.page.keyboard
    lab.run(HOLD)
    lab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    current_row(output).click()
    keys.press("k")
    output.get_by_role("button", name="Settings").click()
    drawer, foot = output.locator(".dow-drawer"), output.locator(".dow-foot").first
    apply = drawer.get_by_role("button", name="Apply")
    drawer.get_by_label("SNV").check()
    drawer.get_by_label("Points of the filter").fill("4")
    keys.press("Enter")
    expect(output.get_by_role("alert")).to_contain_text("an odd number")
    drawer.get_by_label("Points of the filter").fill("")
    drawer.get_by_label("Crop to").fill("1100")
    drawer.get_by_label("Measure").select_option(index=1)

    (lab.folder / "hold").touch()
    try:
        apply.click()
        expect(output.locator(".dow-runner")).to_contain_text("Projecting…")
        expect(output.locator(".dow-body")).to_have_attribute("inert", "")
        output.get_by_role("button", name="Cancel").click()
        expect(output.locator(".dow-body:not([inert])")).to_be_visible()
    finally:
        (lab.folder / "hold").unlink()
    assert lab.value("e.settings['measure']") == "do"
    apply.press("Enter")  # the draft is still there
    expect(output).to_contain_text("60 curves of 51 points")
    expect(foot).to_contain_text("cropped, SNV · SDO")
    assert lab.value("(e.state.verdicts, e.state.selected)") == (((7, "keep", ""),), (7,))

    lab.run("e.state.selected = range(10, 50)")
    drawer.get_by_label("Analyse").select_option("The rest, against the 40 selected")
    apply.click()
    expect(reading.fom(output).points("dots")).to_have_count(20)
    drawer.get_by_role("button", name="Copy code").click()
    expect(drawer.get_by_role("button", name="Copied")).to_be_visible()
    code = lab.page.evaluate("navigator.clipboard.readText()")
    lab.run(f"copied = {{'result': result}}; exec({code!r}, copied)")
    assert lab.value("np.array_equal(copied['result'].cfo, e.analysis.cfo)")

    keys.press("Escape")
    foot.get_by_role("button", name="Undo reference").dblclick()
    expect(reading.fom(output).points("selected")).to_have_count(40)
    foot.get_by_role("button", name="Undo settings").click()
    expect(output).to_contain_text("60 curves of 80 points")
    output.locator('[role=option][data-index="3"]').click()
    keys.press("r")
    lab.until("e.state.verdicts == ((3, 'reject', ''), (7, 'keep', ''))")

    # While a cell replaces the pictures they take no verdict, which would be lost with them.
    (lab.folder / "hold").touch()
    try:
        lab.start("e.reanalyze(measure='ao'); _recipe.analyze = dw.analyze")
        expect(output.locator(".dow-body")).to_have_attribute("inert", "")
    finally:
        (lab.folder / "hold").unlink()
    lab.finish()
    expect(output.locator(".dow-body:not([inert])")).to_be_visible()
