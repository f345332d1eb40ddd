"""The explorer in Notebook 7 and in Voilà, which JupyterLab's server also serves."""

import re
from contextlib import contextmanager
from urllib.parse import urljoin

import nbformat
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from tests.browser import reading
from tests.browser.lab import Lab
from tests.browser.reading import current_row, slider

EXPLORE = """import dowidgets as dw
from tests.widgets import awkward
dw.explore(awkward.planted(), progress=True)"""
# These are logged for a notebook without any widget too.
HOSTS_OWN_ERRORS = re.compile(
    "reading 'schema'|filebrowser:open-path|@jupyter-notebook/lab-extension|MathJax is not defined"
)


@contextmanager
def hosted(lab, route, query=""):
    """A second page, on a notebook that makes an explorer. A console error fails the test."""
    name = f"{route.partition('/')[0]}.ipynb"
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        new_notebook(cells=[new_code_cell(EXPLORE)], metadata=metadata), lab.folder / name
    )
    with lab.page.context.new_page() as page:
        host = Lab(page, lab.folder)
        host.viewport()
        # Voilà's template asks a CDN for an icon font and MathJax.
        page.route(re.compile("^https://"), lambda request: request.fulfill(body=""))
        page.goto(urljoin(lab.page.url, f"/{route}/{name}{query}"))
        yield host
        assert not [text for text in host.console_errors if not HOSTS_OWN_ERRORS.search(text)]


def triage(host):
    """Click, press keys and drag the slider. Each answer has to come from the kernel."""
    explorer = host.page.locator(".dow-explorer")
    fom = reading.fom(explorer)
    expect(fom.points("dots")).to_have_count(60)
    # Neither the finished progress bar nor the picture for saved notebooks leaves a trace.
    expect(host.page.locator("body")).not_to_contain_text("model not found")
    expect(host.page.locator("progress:not(.dow *), .jp-OutputArea img")).to_have_count(0)
    expect(host.page.locator(".jp-OutputArea-child:has([class^=dow-still])")).to_be_hidden()
    host.wait_until_drawn()

    host.page.mouse.click(*fom.centre(3))
    expect(reading.curves(explorer).legend).to_contain_text("s3")
    host.page.keyboard.press("r")
    expect(explorer.get_by_role("button", name="Re-run without 1 rejected")).to_be_visible()
    host.page.keyboard.press("ArrowUp")
    expect(current_row(explorer)).to_contain_text("s7")
    host.drag([host.point(slider(explorer), 0.55, 0.5), host.point(slider(explorer), -0.1, 0.5)])
    expect(fom.points("flagged")).to_have_count(30)


def test_notebook_7(lab):
    with hosted(lab, "notebooks") as host:
        host.prepare_kernel()
        host.page.locator(".jp-CodeCell .cm-content").click()
        host.page.keyboard.press("ControlOrMeta+Enter")
        triage(host)
        expect(host.page.locator(".jp-CodeCell")).to_have_count(1)  # R would make it a raw cell


def test_voila_in_its_dark_theme(lab):
    with hosted(lab, "voila/render", "?theme=dark") as host:
        triage(host)
        expect(host.page.locator(".dow-explorer")).to_have_css("color-scheme", "dark")
