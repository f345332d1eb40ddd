"""A real JupyterLab on loopback, driven through Chromium. Benchmarks and screenshots use it too."""

import ast
import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from run import find_chromium

REPOSITORY = Path(__file__).parents[2]
PATIENCE = 120  # seconds; generous, for a loaded machine and a cold numba cache
expect.set_options(timeout=PATIENCE * 250)

_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/docmanager-extension/plugin": {"autosave": False},
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}
_NOTEBOOK = {
    "cells": [],
    "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
    "nbformat": 4,
    "nbformat_minor": 5,
}
_PANEL = "window.jupyterapp?.shell.currentWidget"
KERNEL = f"{_PANEL}?.sessionContext?.session?.kernel"
_EXECUTE = f"""async ([code, expression]) => {{
    const kernel = {KERNEL};
    const request = {{ code, store_history: false, stop_on_error: false,
                      user_expressions: {{ value: expression }} }};
    return (await kernel.requestExecute(request).done).content;
}}"""
_START_CELL = f"""(code) => {{
    const notebook = {_PANEL}.content;
    const cells = notebook.model.sharedModel;
    if (cells.cells.at(-1).getSource()) cells.addCell({{ cell_type: "code", source: code }});
    else cells.cells.at(-1).setSource(code);
    notebook.activeCellIndex = cells.cells.length - 1;
    window.cellDone = jupyterapp.commands.execute("notebook:run-cell");
}}"""
_FINISH_CELL = f"""async () => {{
    await window.cellDone;
    const outputs = {_PANEL}.content.model.sharedModel.cells.at(-1).getOutputs();
    return outputs.filter((output) => output.output_type === "error");
}}"""
# bqplot follows a change of size after a pause, and only on screen, so
# each figure is compared with its surface.
_DRAWN = """() => [...document.querySelectorAll(".dow-plot")].every((plot) => {
    const [surface, area] = [".dow-surface", ".plotarea_events"].map((s) => plot.querySelector(s));
    if (!surface || !area || !plot.querySelector(".axis")) return false;
    const [a, b] = [surface, area].map((node) => node.getBoundingClientRect());
    const shown = a.width && a.top < innerHeight - 60 && a.bottom > 120;
    return !shown || Math.abs(a.width - b.width) + Math.abs(a.height - b.height) < 3;
}) && [...document.querySelectorAll(".dow-panel")].every((panel) =>
    panel.querySelector(":scope > .dow-chrome > .dow-head"))"""
# anywidget logs this on a busy page. Our widgets recover, which test_slow_start.py shows.
_SLOW_START = "[anywidget] Failed to initialize model."
_BLOCK = "import os, time\nwhile os.path.exists('busy'): time.sleep(0.01)"
_ANSWERED = """() => Object.getOwnPropertySymbols(window).every((key) =>
    !key.description?.startsWith("dowidgets line") || !window[key].actions)"""
# Values come back as Python literals; NumPy's become lists and numbers.
_PRELUDE = """
import numpy as np
import dowidgets as dw

def _literal(value):
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, dict):
        return {_literal(key): _literal(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return (list if isinstance(value, list) else tuple)(map(_literal, value))
    return value

def _close_widgets():
    from ipywidgets.widgets.widget import _instances
    from dowidgets.widgets.base._panel import Panel
    for widget in list(_instances.values()):
        if isinstance(widget, Panel):
            widget.close()
"""


class KernelError(Exception):
    """Code raised in the page's kernel."""


class Lab:
    """One notebook in one page. `np` and `dw` are imported in its kernel."""

    def __init__(self, page, folder):
        self.page = page
        self.folder = folder
        self.console_errors = []
        self.slow_starts = []
        page.set_default_timeout(PATIENCE * 500)
        page.on("pageerror", lambda error: self._note(error.stack or str(error)))
        page.on("console", self._log)

    def show(self, code, *, wait_for=".dow-panel"):
        """Run code in a new cell, wait for its widget, and return the locator of its output."""
        self.start(code)
        self.finish()
        output = self.page.locator(".jp-CodeCell .jp-OutputArea").nth(self._cells() - 1)
        if wait_for:
            output.locator(wait_for).first.wait_for()
            self.settle()
            output.evaluate("(node) => node.scrollIntoView({ block: 'start' })")
        return output

    def start(self, code):
        """Start a new cell without waiting for it."""
        self.page.evaluate(_START_CELL, code)

    def finish(self):
        for error in self.page.evaluate(_FINISH_CELL):
            raise KernelError("\n".join(error["traceback"]))

    @contextmanager
    def busy(self):
        """Keep the kernel in a cell for the length of the block."""
        (flag := self.folder / "busy").touch()
        self.page.evaluate(f"(code) => void {KERNEL}.requestExecute({{ code }})", _BLOCK)
        try:
            yield
        finally:
            flag.unlink()
        self.answered()

    def answered(self):
        """Wait until the kernel has answered every gesture."""
        self.page.wait_for_function(_ANSWERED)

    def run(self, code):
        """Run code in the kernel, outside any cell."""
        self._execute(code, "None")

    def value(self, expression):
        """The value of an expression in the kernel."""
        return ast.literal_eval(self._execute("", f"repr(_literal({expression}))"))

    def until(self, expression):
        """Wait until an expression in the kernel is true."""
        deadline = time.monotonic() + PATIENCE / 4
        while not self.value(f"bool({expression})"):
            assert time.monotonic() < deadline, f"never became true: {expression}"
            self._frames()

    def wait_until_drawn(self):
        self.page.wait_for_function(_DRAWN)

    def settle(self):
        """Wait until every plot is drawn and the widgets have stopped changing."""
        self.wait_until_drawn()
        markup = "[...document.querySelectorAll('.jp-OutputArea')].map((n) => n.innerHTML).join()"
        deadline, seen = time.monotonic() + PATIENCE / 4, []
        while len(seen) < 3 or len(set(seen[-3:])) > 1:
            assert time.monotonic() < deadline, "the widgets never stopped changing"
            self.run("")
            self._frames()
            seen.append(hash(self.page.evaluate(markup)))

    def point(self, locator, across, down):
        """The page coordinates of a place in an element, given as shares of its size."""
        locator.scroll_into_view_if_needed()
        box = locator.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, points, *, steps=4):
        """Press at the first of these page coordinates, move through the rest, and release."""
        self.page.mouse.move(*points[0])
        self.page.mouse.down()
        for point in points[1:]:
            self.page.mouse.move(*point, steps=steps)
        self.page.mouse.up()

    def theme(self, name):
        """Switch to "light" or "dark"."""
        wanted = f"JupyterLab {name.title()}"
        if self.page.evaluate("document.body.dataset.jpThemeName") != wanted:
            self.command("apputils:change-theme", theme=wanted)
            self.page.locator(f'body[data-jp-theme-name="{wanted}"]').wait_for(state="attached")
            self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def viewport(self, width=1366, height=768):
        self.page.set_viewport_size({"width": width, "height": height})

    def screenshot(self, path, locator=None):
        """Save a picture of an element, or of the whole window."""
        self.settle()
        (locator or self.page).screenshot(path=path)

    def command(self, name, **arguments):
        """Run one of JupyterLab's commands."""
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }"
        self.page.evaluate(script, [name, arguments])

    def reload(self):
        """Save the notebook and load the page again; the kernel lives on."""
        self.page.evaluate(f"{_PANEL}.context.save()")
        self.page.reload()
        self._wait_for_kernel()

    def clear(self):
        """Close all widgets, delete all cells, and return to the light theme at 1366 × 768."""
        self.page.mouse.move(0, 0)
        self.run("_close_widgets()")
        shutil.rmtree(self.folder.parent / "recovery", ignore_errors=True)
        (self.folder / "review.dow").unlink(missing_ok=True)  # or Save would ask to replace it
        self.page.evaluate(
            f"""() => {{
                const cells = {_PANEL}.content.model.sharedModel;
                cells.insertCell(0, {{ cell_type: "code", source: "" }});
                cells.deleteCellRange(1, cells.cells.length);
            }}"""
        )
        self.theme("light")
        self.viewport()

    def prepare_kernel(self):
        self._wait_for_kernel()
        self.run(_PRELUDE)

    def _wait_for_kernel(self):
        self.page.wait_for_function(f"{KERNEL}?.connectionStatus === 'connected'")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def _cells(self):
        return self.page.evaluate(f"{_PANEL}.content.widgets.length")

    def _frames(self):
        self.page.evaluate(
            "new Promise((r) => requestAnimationFrame(() => requestAnimationFrame(r)))"
        )

    def _execute(self, code, expression):
        reply = self.page.evaluate(_EXECUTE, [code, f"str({expression})"])
        result = reply["user_expressions"]["value"] if reply["status"] == "ok" else reply
        if result["status"] != "ok":
            raise KernelError("\n".join(result.get("traceback", [result["status"]])))
        return ast.literal_eval(result["data"]["text/plain"])

    def _log(self, message):
        if message.type == "error":
            self._note(f"{message.text} ({message.location['url']})")

    def _note(self, error):
        (self.slow_starts if _SLOW_START in error else self.console_errors).append(error)


@contextmanager
def open_lab(*, scale=1):
    """Start JupyterLab and Chromium on an empty notebook. `scale` is the screen's pixel ratio."""
    with tempfile.TemporaryDirectory() as name, _server(Path(name)) as url, sync_playwright() as p:
        if firefox := os.environ.get("DOWIDGETS_FIREFOX"):
            browser = p.firefox.launch(channel="moz-firefox", executable_path=firefox)
        else:
            browser = p.chromium.launch(executable_path=find_chromium())
        try:
            lab = Lab(browser.new_context(device_scale_factor=scale).new_page(), Path(name, "work"))
            lab.viewport()
            lab.page.goto(url)
            lab.prepare_kernel()
            lab.console_errors.clear()
            yield lab
        finally:
            browser.close()


@contextmanager
def _server(home):
    for plugin, settings in _SETTINGS.items():
        path = home / "settings" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    (home / "work").mkdir()
    (home / "work" / "test.ipynb").write_text(json.dumps(_NOTEBOOK))
    token = secrets.token_hex(16)
    environment = os.environ | {
        "JUPYTER_TOKEN": token,
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
        "DOWIDGETS_RECOVERY_DIR": str(home / "recovery"),
        "IPYTHONDIR": str(home / "ipython"),
        "PYTHONPATH": str(REPOSITORY),
    }
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        *("--LabApp.extension_manager=readonly", "--LabApp.news_url=None"),
        "--JupyterNotebookApp.expose_app_in_browser=True",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(
            command, cwd=home / "work", env=environment, stdout=log, stderr=log
        )
    try:
        yield f"http://127.0.0.1:{_port(server, home)}/lab/tree/test.ipynb?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


def _port(server, home):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in (home / "server.log").read_text():
            with suppress(StopIteration, json.JSONDecodeError):  # the file is still being written
                return json.loads(next(home.glob("runtime/jpserver-*.json")).read_text())["port"]
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'server.log').read_text()}")
