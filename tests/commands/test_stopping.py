"""Ctrl-C ends the private JupyterLab even if its own shutdown never finishes."""

import signal
import subprocess
import sys

import pytest

HANGING = """
import asyncio, os, signal, sys
from jupyter_server.serverapp import ServerApp
from dowidgets.cli import main
from dowidgets.commands import _lab
ServerApp._cleanup = lambda self: asyncio.sleep(600)
_lab._SECONDS_TO_STOP = 0.2
_lab._announce = lambda address: os.kill(os.getpid(), signal.SIGINT)
sys.exit(main(["demo", "notebooks", "--no-browser"]))
"""


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="there it takes a second Ctrl-C")
def test_a_hanging_shutdown_is_cut_short(tmp_path):
    assert (
        subprocess.run([sys.executable, "-c", HANGING], cwd=tmp_path, timeout=120).returncode == 0
    )
