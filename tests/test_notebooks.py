import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

REPOSITORY = Path(__file__).parents[1]
NOTEBOOKS = sorted((REPOSITORY / "notebooks").glob("*.ipynb"))
# A widget shows an error instead of raising it, so its cell would pass.
NO_WIDGET_SHOWS_AN_ERROR = """
from ipywidgets.widgets.widget import _instances
from dowidgets.widgets.base._panel import Panel

errors = [view.error for view in _instances.values() if isinstance(view, Panel) and view.error]
assert not errors, errors
"""

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def test_notebooks_are_numbered_without_gaps():
    assert len(NOTEBOOKS) > 6
    assert [int(path.name[:2]) for path in NOTEBOOKS] == list(range(len(NOTEBOOKS)))


@each_notebook
def test_stored_without_output_and_with_working_links(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert not cell.get("outputs")
        for target in re.findall(r"\]\((\w+\.ipynb)\)", cell.source):
            assert (path.parent / target).is_file()


@each_notebook
def test_runs_and_leaves_a_picture_of_each_view(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(NO_WIDGET_SHOWS_AN_ERROR))
    environment = os.environ | {"PYTHONPATH": str(REPOSITORY), "IPYTHONDIR": str(tmp_path / "ipy")}
    client = NotebookClient(notebook, timeout=600, startup_timeout=120, store_widget_state=False)
    client.execute(cwd=tmp_path, env=environment)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    shown = [output.data for output in outputs if "data" in output]
    views = [data for data in shown if "application/vnd.jupyter.widget-view+json" in data]
    assert all("image/png" in data for data in views)
    assert any("image/png" in data for data in shown)
