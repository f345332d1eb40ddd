"""From `dw.explore()` to an exported report, with mouse and keyboard alone."""

import shutil

import nibabel
import numpy as np
import pytest
from playwright.sync_api import expect

import dowidgets as dw
from tests.browser.reading import current_row
from tests.export import samples
from tests.io.spectra_files import write_workbook

HOSTILE = "<img src=x onerror=alert(1)> week 2.xlsx"


@pytest.fixture
def study(lab):
    (folder := lab.folder / "study").mkdir()
    yield folder
    shutil.rmtree(folder)


def button(output, name):
    return output.get_by_role("button", name=name, exact=True)


def report_in(lab, path):
    """The report's text, as a browser shows it."""
    page = lab.page.context.new_page()
    try:
        page.goto(path.as_uri())
        return page.locator("body").inner_text()
    finally:
        page.close()


def test_spectra_mostly_by_mouse(lab, study):
    values, axis = samples.curve_values(), 1100 + 2 * np.arange(samples.curve_values().shape[1])
    rows = [["id", *axis.tolist()], *([f"pear {i}", *row] for i, row in enumerate(values.tolist()))]
    write_workbook(study / HOSTILE, {"Monday": rows[:9], "Tuesday": rows})
    for number in range(400):
        (study / f"{number}.log").touch()
    (study / "pears.html").write_text("an earlier report")
    output, keys = lab.show("e = dw.explore()\ne"), lab.page.keyboard

    output.get_by_role("option", name="study").dblclick()
    output.get_by_role("option", name="3.log", exact=True).hover()
    lab.page.mouse.wheel(0, 20000)
    output.get_by_role("option", name=HOSTILE).dblclick()
    expect(button(output, "Explore")).to_be_disabled()
    button(output, "sheet='Tuesday'").click()
    expect(output).to_contain_text(f"{len(values)} curves of {len(axis)} points")
    expect(output).to_contain_text(f"{axis[0]} to {axis[-1]}")
    expect(output.get_by_role("img", name="A picture of the data")).to_be_visible()

    output.get_by_label("Last row").click()
    keys.type(f"{len(values) - 1}\n")
    expect(output).to_contain_text(f"{len(values) - 2} curves")
    button(output, "Explore").click()
    worst = dw.analyze(values[:-2]).ranked()[0]
    expect(current_row(output)).to_have_attribute("data-index", str(worst))
    expect(output.get_by_role("listbox", name="Ranking")).to_be_focused()
    keys.type("rnbruised\n")

    button(output, "Export").click()
    output.get_by_label("File name").click(click_count=3)
    keys.type("study/pears")
    button(output, "Save file").click()
    expect(output).to_contain_text("pears.html already exists")
    assert (study / "pears.html").read_text() == "an earlier report"
    button(output, "Replace").click()
    expect(output.locator(".dow-done")).to_contain_text("pears.html")
    shown = report_in(lab, study / "pears.html")
    assert all(text in shown for text in (f"pear {worst}", "bruised", HOSTILE))

    output.get_by_role("radio", name="Kept data").click()
    expect(output).to_contain_text(f"{len(values) - 3} of {len(values) - 2} curves")
    with lab.page.expect_download() as download:
        button(output, "Download").click()
    download.value.save_as(kept := study / download.value.suggested_filename)
    np.testing.assert_allclose(dw.load(kept).values, np.delete(values[:-2], worst, 0))

    keys.press("Escape")
    button(output, "Open…").click()
    expect(output.get_by_label("Sheet")).to_have_value("Tuesday")
    expect(output).to_contain_text("The explorer has unsaved work")
    button(output, "Back to the explorer").click()
    expect(output.get_by_label("Note", exact=True)).to_have_value("bruised")


def test_scans_by_keyboard(lab, study):
    scans = dw.datasets.synthetic_scans(16, shape=(16, 18, 14))
    (study / "scans").mkdir()
    for index, volume in enumerate(scans.values):
        nibabel.save(nibabel.Nifti1Image(volume, scans.affine), study / f"scans/s{index}.nii.gz")
    output, keys = lab.show("e = dw.explore()\ne"), lab.page.keyboard

    output.get_by_label("Path").click(click_count=3)
    keys.type("study\n")
    expect(output.get_by_role("option")).to_have_count(1)
    keys.type("sca\n")
    expect(output.get_by_role("option")).to_have_count(16)
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(button(output, "Open its whole folder")).to_be_focused()
    keys.press("Enter")
    expect(output).to_contain_text("16 volumes of 16 × 18 × 14 voxels")
    expect(output.locator(".dow-thumbnail img")).to_have_count(4)
    expect(button(output, "Explore")).to_be_focused()
    keys.press("Enter")

    worst = int(dw.analyze(scans).cfo.argmax())
    expect(current_row(output)).to_have_attribute("data-index", str(worst))
    expect(output.get_by_role("listbox", name="Ranking")).to_be_focused()
    keys.type("rnscan again\n")
    export = button(output, "Export")
    for _ in range(20):
        if export.evaluate("(node) => node === document.activeElement"):
            break
        keys.press("Shift+Tab")
    keys.press("Enter")
    expect(output.get_by_label("File name")).to_have_value("scans-report.html")
    keys.press("Tab")
    keys.press("Tab")
    expect(output.get_by_role("radio", name="Report")).to_be_focused()
    keys.press("Enter")
    expect(output.locator(".dow-done")).to_contain_text("scans-report.html")
    shown = report_in(lab, (lab.folder / "scans-report.html").rename(study / "report.html"))
    assert all(text in shown for text in ("16 volumes", f"s{worst}", "scan again"))
