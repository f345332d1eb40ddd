from playwright.sync_api import expect

A_QUARTER_DONE = """
import pathlib, time
from dowidgets._workers import checkpoint, watched
with watched(4, True, "Reading <b>"):
    checkpoint(1)
    while pathlib.Path("reading").exists():
        time.sleep(0.05)
        checkpoint(0)
"""


def test_a_bar_shows_in_the_cell_and_leaves_nothing_behind(lab):
    (lab.folder / "reading").touch()
    output = lab.page.locator(".jp-OutputArea")
    lab.start(A_QUARTER_DONE)
    try:
        expect(output.locator("progress")).to_have_js_property("position", 0.25)
        expect(output).to_contain_text("Reading <b>")
    finally:
        (lab.folder / "reading").unlink()
    lab.finish()
    expect(output).to_have_text("")
    expect(output.locator(".jp-OutputArea-child:visible")).to_have_count(0)
