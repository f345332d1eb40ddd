"""`dowidgets demo` and `dowidgets open`: put a notebook in a writable place and show it."""

import argparse
import itertools
import json
import os
import re
import shutil
from pathlib import Path
from typing import Any

from .._atomic import replacing, require_writable
from .._bundled import bundled_folder
from .._optional import require
from .._text import counted
from ._lab import serve
from ._options import ANALYSIS, READING, RESOURCES, given, is_saved_analysis
from ._terminal import tell

DEMO_FOLDER = "~/dowidgets-notebooks"
_FIRST_NOTEBOOK = "00_glass.ipynb"


def demo(arguments: argparse.Namespace) -> int:
    require("jupyterlab", "dowidgets demo")
    if arguments.folder:
        folder = Path(arguments.folder).expanduser()
    else:
        folder = _first_writable(Path(DEMO_FOLDER), Path("dowidgets-notebooks"))
    kept = copy_notebooks(folder)
    tell(f"The notebooks are in {folder.resolve()}")
    if kept:
        tell(f"Kept your version of {counted(len(kept), 'notebook')}: {', '.join(kept)}")
    cells = _cells(bundled_folder("notebooks") / _FIRST_NOTEBOOK)
    code = [source for kind, source in cells if kind == "code"]
    explorer = next(index for index, source in enumerate(code) if "explore(" in source)
    serve(folder / _FIRST_NOTEBOOK, code[: explorer + 1], arguments)
    return 0


def copy_notebooks(folder: Path) -> list[str]:
    """Copy the notebooks that `folder` lacks. Returns the names of those there that differ."""
    if folder.is_file():
        raise NotADirectoryError(f"{folder} is a file. Give a folder for the notebooks.")
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for source in sorted(bundled_folder("notebooks").glob("*.ipynb")):
        target = folder / source.name
        if not os.path.lexists(target):
            with replacing(target) as temporary:
                shutil.copyfile(source, temporary)  # not the mode: an install may be read-only
        elif _cells(target) != _cells(source):
            kept.append(source.name)
    return kept


def open_explorer(arguments: argparse.Namespace) -> int:
    code = explorer_code(arguments)
    require("jupyterlab", "dowidgets open")
    folder = _first_writable(Path(), Path(DEMO_FOLDER))
    subject = Path(arguments.paths[0]).resolve().stem if arguments.paths else ""
    notebook = _write_new_notebook(folder, subject, code)
    try:
        serve(notebook, [code], arguments)
    finally:
        if _cells(notebook) == [("code", code)]:
            notebook.unlink()
        elif notebook.exists():
            tell(f"Your notebook is kept as {notebook}")
    return 0


def explorer_code(arguments: argparse.Namespace) -> str:
    """The cell that opens the explorer. What the user typed enters it only through `repr`."""
    saved = is_saved_analysis(arguments)
    paths = [_existing(path) for path in arguments.paths]
    source = repr(paths[0] if len(paths) == 1 else paths)
    options = given(arguments, ANALYSIS, READING, RESOURCES)
    if options.get("mask", "auto") not in ("auto", "foreground"):
        options["mask"] = _existing(options["mask"])
    lines = ["import dowidgets as dw", ""]
    if not paths:
        return "\n".join([*lines, *_chooser_code(arguments, options)])
    if saved:
        source, options = _call("dw.open_analysis", source, given(arguments, RESOURCES)), {}
    if arguments.reference:
        path = repr(_existing(arguments.reference))
        lines.append(f"reference = {_call('dw.open_analysis', path, given(arguments, RESOURCES))}")
        new = f"{source}.data" if saved else source
        source, options = _call("reference.score", new, given(arguments, READING)), {}
    options |= {"rule": arguments.rule} if arguments.rule else {}
    lines.append(f"explorer = {_call('dw.explore', source, options)}")
    if arguments.quantile is not None:
        lines.append(f"explorer.state.quantile = {arguments.quantile!r}")
    return "\n".join([*lines, "explorer"])


def _chooser_code(arguments: argparse.Namespace, options: dict[str, Any]) -> list[str]:
    if arguments.reference:
        raise ValueError("--reference judges a new batch. Give the batch's PATH as well.")
    options |= {"rule": arguments.rule} if arguments.rule else {}
    state = (
        "" if arguments.quantile is None else f"state=dw.ViewState(quantile={arguments.quantile!r})"
    )
    lines = [f"explorer = {_call('dw.explore', state, options)}"]
    if _first_writable(Path(), Path(DEMO_FOLDER)) != Path().resolve():
        lines.append(f"explorer.folder = {os.getcwd()!r}")
    return [*lines, "explorer"]


def _call(function: str, first: str, options: dict[str, Any]) -> str:
    keywords = (f"{name}={value!r}" for name, value in options.items())
    return f"{function}({', '.join(filter(None, [first, *keywords]))})"


def _existing(path: str) -> str:
    """The path or glob made absolute, since the kernel may start in another folder."""
    path = os.path.expanduser(path)
    if not os.path.exists(path):
        from ..io._sources import find_sources  # so that a pattern means what it does to `scan`

        try:
            find_sources([path])
        except FileNotFoundError as error:
            raise FileNotFoundError(f"There is no file or folder {path}. {error}") from None
    return os.path.abspath(path)


def _first_writable(*folders: Path) -> Path:
    for folder in folders:
        try:
            folder = folder.expanduser().resolve()
            folder.mkdir(exist_ok=True)
            require_writable(folder)
        except (OSError, RuntimeError):  # RuntimeError: there is no home folder
            continue
        return folder
    raise PermissionError(
        f"Cannot write a notebook in {' or '.join(map(str, folders))}. "
        "Run the command from a folder that you can write to."
    )


def _write_new_notebook(folder: Path, subject: str, code: str) -> Path:
    import nbformat

    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(code)]
    text = nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}))
    stem = "-".join(["explore", *re.findall(r"[A-Za-z0-9]+", subject)])[:48]
    attempt = itertools.count(2)
    path = folder / f"{stem}.ipynb"
    while True:
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
        except FileExistsError:
            path = folder / f"{stem}-{next(attempt)}.ipynb"
        else:
            return path


def _cells(notebook: Path) -> list[tuple[str, str]]:
    """The type and source of each cell that holds something; none if the file is unreadable."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        return [(cell["cell_type"], "".join(cell["source"])) for cell in cells if cell["source"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []
