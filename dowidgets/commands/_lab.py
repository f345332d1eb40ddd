"""A private JupyterLab that opens one notebook and runs its first cells."""

import argparse
import json
import os
import secrets
import signal
import tempfile
import threading
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .._bundled import bundled_folder
from ._terminal import tell

_SECONDS_TO_STOP = 15


def serve(notebook: Path, code: Sequence[str], arguments: argparse.Namespace) -> None:
    """Serve until stopped. The page runs the leading code cells if they still equal `code`."""
    from jupyterlab.labapp import LabApp
    from traitlets.config import Config

    # On Windows a kernel that is still closing holds its files.
    with tempfile.TemporaryDirectory(prefix="dowidgets-", ignore_cleanup_errors=True) as scratch:
        _prefer_this_python(Path(scratch))
        _skip_the_news_prompt(Path(scratch))
        # A workspace of its own leaves the tabs of the user's usual JupyterLab as they are.
        os.environ["JUPYTERLAB_WORKSPACES_DIR"] = str(Path(scratch, "workspaces"))
        page = f"lab/tree/{quote(notebook.name)}"
        token = secrets.token_hex(24)
        # Given on the command line, these outrank a config file that opens the server up.
        enforced = [
            "--ServerApp.ip=127.0.0.1",
            f"--IdentityProvider.token={token}",
            f"--ServerApp.root_dir={notebook.parent.resolve()}",
            f"--ServerApp.open_browser={not arguments.no_browser}",
            f"--LabApp.open_browser={not arguments.no_browser}",
            f"--LabApp.default_url=/{page}",
            "--ServerApp.allow_root=True",
            "--ServerApp.log_level=ERROR",
            "--LabApp.log_level=ERROR",
        ]
        if arguments.port:
            enforced += [f"--ServerApp.port={arguments.port}", "--ServerApp.port_retries=0"]
        config = Config(_autorun_settings(notebook, code))
        try:
            # Jupyter warns of its own use of deprecated settings, which the user cannot help.
            with warnings.catch_warnings(record=True):
                server = LabApp.initialize_server(argv=enforced, config=config)
        except SystemExit:
            raise OSError("JupyterLab could not start. Try another --port.") from None
        signal.signal(signal.SIGINT, lambda *_: _stop(server))
        # Queued behind the server's own call to listen, so the address works once it is shown.
        server.io_loop.add_callback(_announce, f"{server.connection_url}{page}?token={token}")
        with suppress(KeyboardInterrupt):
            server.start()


def _stop(server: Any) -> None:
    """Jupyter's shutdown can hang. A second Ctrl-C cuts it short, and so does waiting."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    server.stop(from_signal=True)
    if hasattr(signal, "pthread_kill"):
        main_thread = threading.get_ident()
        timer = threading.Timer(_SECONDS_TO_STOP, signal.pthread_kill, (main_thread, signal.SIGINT))
        timer.daemon = True
        timer.start()


def _announce(address: str) -> None:
    tell("JupyterLab is at this address. Press Ctrl-C to stop it.")
    print(address, flush=True)


def _autorun_settings(notebook: Path, code: Sequence[str]) -> dict[str, Any]:
    autorun = {"path": notebook.name, "code": list(code)}
    return {
        "ServerApp": {"tornado_settings": {"page_config_data": {"dowidgetsAutorun": autorun}}},
        "LabApp": {"extra_labextensions_path": [str(bundled_folder("js") / "labextensions")]},
    }


def _prefer_this_python(folder: Path) -> None:
    """A 'python3' kernel that the user registered for another environment would lack dowidgets."""
    from ipykernel.kernelspec import get_kernel_dict

    spec = get_kernel_dict(python_arguments=["-Xfrozen_modules=off"])
    _put_first("JUPYTER_PATH", folder, "kernels/python3/kernel.json", spec)


def _skip_the_news_prompt(folder: Path) -> None:
    """It would cover a corner of the explorer."""
    config = {"disabledExtensions": {"@jupyterlab/apputils-extension:announcements": True}}
    _put_first("JUPYTER_CONFIG_PATH", folder, "labconfig/page_config.json", config)


def _put_first(search_path: str, folder: Path, name: str, content: dict[str, Any]) -> None:
    (folder / name).parent.mkdir(parents=True)
    (folder / name).write_text(json.dumps(content), encoding="utf-8")
    searched = [str(folder), os.environ.get(search_path, "")]
    os.environ[search_path] = os.pathsep.join(filter(None, searched))
