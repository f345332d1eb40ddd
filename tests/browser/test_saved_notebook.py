"""A saved notebook shows a picture of each widget once its kernel is gone."""

from contextlib import contextmanager

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.lab import PATIENCE

WIDGET = ".jp-OutputArea-output.lm-Panel"


@pytest.fixture(scope="module")
def saved(running_lab):
    """A notebook with an explorer, as JupyterLab saves it. Its widgets are closed since."""
    lab = running_lab
    output = lab.show("dw.explore(dw.datasets.glass())")
    expect(output.locator(".jp-OutputArea-child:visible")).to_have_count(1)
    assert (
        output.locator(WIDGET).evaluate("(n) => getComputedStyle(n, '::before').content") == "none"
    )
    lab.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    lab.clear()
    return nbformat.read(lab.folder / "test.ipynb", 4)


@contextmanager
def opened(lab, name):
    """The notebook of this name in the same JupyterLab, with no kernel."""
    lab.command("docmanager:open", path=name, kernelPreference={"shouldStart": False})
    try:
        yield lab.page.locator(".jp-NotebookPanel:not(.lm-mod-hidden)")
    finally:
        lab.page.evaluate("jupyterapp.shell.currentWidget.dispose()")
        lab.command("docmanager:open", path="test.ipynb")
        # JupyterLab's widget manager complains of the kernel that it never got.
        lab.run("")
        lab.console_errors[:] = [
            text for text in lab.console_errors if "jupyterlab-manager" not in text
        ]


def test_a_colleague_sees_the_picture(saved, lab):
    saved.metadata["sent_by"] = "a colleague"  # no longer the notebook that was signed here
    nbformat.write(saved, lab.folder / "received.ipynb")
    with opened(lab, "received.ipynb") as panel:
        expect(panel.locator(".jp-RenderedImage img")).to_have_js_property("naturalWidth", 1000)
        expect(panel.locator(".jp-OutputArea").first).to_have_text("")


def test_the_author_sees_it_too_though_jupyterlab_waits_for_the_widget(saved, lab):
    # The server signs a notebook whose cells are saved as trusted.
    content = saved | {"cells": [cell | {"metadata": {"trusted": True}} for cell in saved.cells]}
    save = """(content) =>
        jupyterapp.serviceManager.contents.save("own.ipynb", {type: "notebook", content})"""
    lab.page.evaluate(save, content)
    with opened(lab, "own.ipynb") as panel:
        shown = """(node) => node.offsetHeight > 300
            && getComputedStyle(node, '::before').backgroundImage.includes('image/png')"""
        lab.page.wait_for_function(shown, arg=panel.locator(WIDGET).element_handle())


def test_nbconvert_shows_the_picture_once(saved, lab):
    context = lab.page.context.browser.new_context(offline=True)
    page = context.new_page()
    page.set_content(HTMLExporter().from_notebook_node(saved)[0], timeout=PATIENCE * 1000)
    expect(page.locator(".jp-OutputArea-child:visible")).to_have_count(1)
    expect(page.locator(".jp-OutputArea img")).to_have_js_property("naturalWidth", 1000)
    context.close()
