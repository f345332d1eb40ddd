"""What `demo` and `open` prepare. tests/browser/test_commands.py follows them into JupyterLab."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest

import dowidgets as dw
from dowidgets._bundled import bundled_folder
from dowidgets.cli import main
from dowidgets.commands import _notebooks
from tests.export import samples


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The (notebook, code) of each JupyterLab that would have started."""
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setattr(
        _notebooks, "serve", lambda notebook, code, _: calls.append((notebook, code))
    )
    np.save("curves.npy", samples.curve_values())
    return calls


def test_demo_copies_what_is_missing_and_keeps_edits(served, capsys):
    assert main(["demo"]) == 0
    ((first, code),) = served
    shipped = sorted(path.name for path in bundled_folder("notebooks").glob("*.ipynb"))
    assert first == Path("dowidgets-notebooks/00_glass.ipynb").resolve()
    assert "explore(" in code[-1]
    first.write_text("my edit")
    (first.parent / shipped[1]).unlink()
    assert main(["demo"]) == 0
    assert first.read_text() == "my edit"
    assert sorted(path.name for path in first.parent.iterdir()) == shipped
    assert "Kept your version of 1 notebook: 00_glass.ipynb" in capsys.readouterr().err


def test_demo_uses_the_current_folder_if_there_is_no_home(served, monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "no" / "home"))
    assert main(["demo"]) == 0
    assert served[0][0].is_relative_to(tmp_path / "dowidgets-notebooks")


@pytest.mark.parametrize("name", ['it\'s "here".npy', "');print(1)#.npy", "a\\b\n$x {y} [1].npy"])
def test_a_path_stays_a_path(served, name):
    Path("curves.npy").rename(name)
    assert main(["open", name]) == 0
    (call,) = [node for node in ast.walk(ast.parse(served[0][1][0])) if isinstance(node, ast.Call)]
    assert ast.literal_eval(call.args[0]) == str(Path(name).absolute())


def test_the_cell_applies_the_options_and_the_reference(served):
    assert main(["open", "c*.npy", "--derivatives", "--quantile", "0.9"]) == 0
    dw.analyze("curves.npy", measure="sdo").save("saved.dow")
    assert main(["open", "saved.dow"]) == 0
    assert main(["open", "curves.npy", "--reference", "saved.dow"]) == 0
    found = []
    for _, (code,) in served:
        exec(code, namespace := {})
        found.append(namespace["explorer"].analysis)
        namespace["explorer"].close()
    assert (found[0].options["derivatives"], found[0].review.quantile) == (True, 0.9)
    assert found[1].options["measure"] == found[2].reference.options["measure"] == "sdo"


def test_without_a_path_the_cell_shows_the_chooser(served, capsys):
    assert main(["open"]) == 0
    assert (served[0][0].name, served[0][1][0].splitlines()[2]) == (
        "explore.ipynb",
        "explorer = dw.explore()",
    )
    assert main(["open", "--snv", "--rule", "checks", "--quantile", "0.9"]) == 0
    exec(served[1][1][0], namespace := {})
    opener = namespace["explorer"]
    opener.choose("curves.npy")
    shown = opener.explore().analysis
    opener.close()
    assert shown.data.preprocessing == ({"snv": True},)
    assert (shown.rule, shown.review.quantile) == ("checks", 0.9)
    assert main(["open", "--reference", "curves.npy"]) == 2
    assert "Give the batch's PATH" in capsys.readouterr().err


def test_open_keeps_an_edited_notebook_and_leaves_no_other(served, monkeypatch):
    def edit(notebook, *_):
        content = json.loads(notebook.read_text())
        content["cells"][0]["source"] = "mine"
        notebook.write_text(json.dumps(content))

    with monkeypatch.context() as patch:
        patch.setattr(_notebooks, "serve", edit)
        main(["open", "curves.npy"])
    main(["open", "curves.npy"])
    assert served[0][0].name == "explore-curves-2.ipynb"
    assert [path.name for path in Path().glob("*.ipynb")] == ["explore-curves.ipynb"]
    assert "mine" in Path("explore-curves.ipynb").read_text()
