"""`dowidgets demo` and `dowidgets open`, from the command to a live explorer without a click."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.lab import PATIENCE, REPOSITORY
from tests.export import samples


@pytest.fixture
def page(running_lab):
    context = running_lab.page.context.browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE * 1000)
    yield context.new_page()
    context.close()


@contextmanager
def command(folder, *arguments):
    """Run the command until the block ends, and stop it with Ctrl-C. Yields it and its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_SETTINGS_DIR", "IPYTHONDIR")
    environment = {name: str(folder / name) for name in places} | {"PYTHONPATH": str(REPOSITORY)}
    line = [sys.executable, "-m", "dowidgets", *arguments, "--no-browser", "--port", str(port)]
    with subprocess.Popen(
        line, cwd=folder, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()
    assert process.returncode == 0


def test_demo_leads_straight_to_the_glass_explorer(page, tmp_path):
    with command(tmp_path, "demo", "my notebooks") as (_, address):
        page.goto(address)
        explorer = page.locator(".dow-explorer")
        explorer.locator(".bqplot .axis").first.wait_for()
        expect(explorer).to_contain_text("180 curves of 750 points")
        expect(explorer).to_be_in_viewport(ratio=0.9)
    assert (tmp_path / "my notebooks" / "00_glass.ipynb").exists()


def test_open_is_private_takes_any_path_and_survives_a_reload(page, tmp_path):
    name = 'it\'s "my" data.npy'
    np.save(tmp_path / name, samples.curve_values())
    # Neither a config file that drops the token nor another environment's kernel gets in the way.
    (tmp_path / "JUPYTER_CONFIG_DIR").mkdir()
    (tmp_path / "JUPYTER_CONFIG_DIR" / "jupyter_server_config.py").write_text(
        "c.ServerApp.token = c.IdentityProvider.token = ''\nc.ServerApp.ip = 'localhost'"
    )
    kernel = tmp_path / "JUPYTER_DATA_DIR" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "Other"}')

    with command(tmp_path, "open", name) as (process, address):
        server = urlsplit(address)
        assert page.request.get(f"http://{server.netloc}/api/contents").status == 403
        sockets = psutil.Process(process.pid).net_connections()
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
        page.goto(address)
        explorer = page.locator(".dow-explorer")
        explorer.locator(".bqplot .axis").first.wait_for()
        expect(explorer).to_contain_text("40 curves of 60 points")

        explorer.get_by_role("button", name="Reject").click()
        expect(explorer).to_contain_text("without 1 rejected")
        with page.expect_response(
            lambda response: response.request.method == "PUT" and "/api/contents/" in response.url
        ):
            page.locator('[data-command="docmanager:save"]').first.click()
        page.reload()
        explorer.locator(".bqplot .axis").first.wait_for()
        expect(explorer).to_contain_text("without 1 rejected")
        expect(page.locator(".jp-InputPrompt").first).to_have_text("[1]:")
    assert not list(tmp_path.glob("*.ipynb"))
