"""Set dowidgets up in .venv beside this file, and run it. Only Python is needed.

python run.py demo [OPTIONS]   open JupyterLab on the example notebooks
python run.py test [OPTIONS]   run the tests; options go to pytest
python run.py check            lint, and check the types (js/ needs Node)
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "dowidgets-setup.json"
OLDEST_PYTHON = (3, 11)
EXTRAS = {"demo": {"demo"}, "test": {"demo", "test"}, "check": {"demo", "test", "lint"}}
BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)


def find_chromium() -> str | None:
    """The browser named by DOWIDGETS_CHROMIUM, else one installed, else None for Playwright's."""
    chosen = os.environ.get("DOWIDGETS_CHROMIUM")
    if chosen and not shutil.which(chosen):
        sys.exit(f"DOWIDGETS_CHROMIUM is {chosen}, which is not a program. Correct or unset it.")
    names = [chosen] if chosen else map(os.path.expandvars, BROWSERS)
    return next(filter(None, map(shutil.which, names)), None)


def succeeds(*arguments: str, quiet: bool = False) -> bool:
    """Run the environment's Python in the clone."""
    output = subprocess.DEVNULL if quiet else None
    try:
        return not subprocess.call([PYTHON, *arguments], cwd=ROOT, stdout=output, stderr=output)
    except OSError:
        return False


def create_environment() -> None:
    if sys.version_info < OLDEST_PYTHON:
        oldest = ".".join(map(str, OLDEST_PYTHON))
        sys.exit(f"dowidgets needs Python {oldest} or newer; this is {sys.version.split()[0]}.")
    print(f"Creating {VENV}", flush=True)
    try:
        venv.create(VENV, clear=(VENV / "pyvenv.cfg").exists(), symlinks=os.name != "nt")
        # Or Node reads JupyterLab's own scripts by a package.json further up, and fails noisily.
        (VENV / "package.json").write_text("{}")
    except OSError as error:
        sys.exit(f"Could not create {VENV}: {error}. Move the clone to a writable folder.")


def install(extras: set[str]) -> None:
    print("Installing dowidgets and what it needs. This happens once.", flush=True)
    if not (succeeds("-c", "import pip", quiet=True) or succeeds("-m", "ensurepip", quiet=True)):
        sys.exit("This Python cannot set up pip. On Debian and Ubuntu: apt install python3-venv")
    project = ["--editable", f".[{','.join(sorted(extras))}]"]
    pip = ["-m", "pip", "--disable-pip-version-check", "install"]
    # uv is several times quicker, but would pass by a package index that pip is told to use.
    settings = subprocess.run([PYTHON, "-m", "pip", "config", "list"], capture_output=True).stdout
    uv = ["-m", "uv", "pip", "install", "--python", str(PYTHON)]
    if sys.dont_write_bytecode:  # or every start would compile every library again
        uv.append("--compile-bytecode")
    if (
        not re.search(rb"\.(index-url|no-index|proxy)=", settings)
        and succeeds(*pip, "--quiet", "uv")
        and succeeds(*uv, *project)
    ):
        return
    if not succeeds(*pip, *project):
        sys.exit("The installation failed, as told above. Run the same command to try again.")


def set_up(extras: set[str]) -> None:
    """Install these extras, unless they were installed from this folder and pyproject.toml."""
    if not succeeds("-c", f"import sys; assert sys.version_info >= {OLDEST_PYTHON}", quiet=True):
        create_environment()
    state = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    try:
        installed = set(json.loads(STAMP.read_text())[state])
    except (OSError, ValueError, KeyError):
        installed = set()
    if not extras <= installed:
        install(extras | installed)
        STAMP.write_text(json.dumps({state: sorted(extras | installed)}))


def hand_over(*arguments: str) -> int:
    """Let the environment's Python take over the terminal, Ctrl-C included."""
    os.environ["PATH"] = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if os.name != "nt":
        os.execv(PYTHON, [str(PYTHON), *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([PYTHON, *arguments])


def test(options: list[str]) -> int:
    if not find_chromium() and not succeeds("-m", "playwright", "install", "chromium"):
        print("No Chromium for the browser tests. Install it, or set DOWIDGETS_CHROMIUM.")
    sys.stdout.flush()
    os.chdir(ROOT)
    # With the files in their own order, each worker starts JupyterLab once.
    in_parallel = ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
    return hand_over("-m", "pytest", *(options or in_parallel))


def check() -> int:
    passed = {
        "ruff check": succeeds("-m", "ruff", "check", "."),
        "ruff format": succeeds("-m", "ruff", "format", "--check", "."),
        "mypy": succeeds("-m", "mypy"),
        "tsc": check_javascript(),
    }
    for name, result in passed.items():
        print(f"{name}: {'passed' if result else 'FAILED'}")
    return 0 if all(passed.values()) else 1


def check_javascript() -> bool:
    npm = shutil.which("npm")
    if npm is None:
        print("Checking the types of js/ needs Node, and npm is not on PATH.")
        return False
    steps = (["install", "--no-package-lock", "--no-audit", "--no-fund"], ["exec", "--no", "tsc"])
    return not any(subprocess.call([npm, *step], cwd=ROOT) for step in steps)


def main(arguments: list[str]) -> int:
    command, *options = arguments or [""]
    if command not in EXTRAS:
        print(__doc__)
        return 0 if command in ("-h", "--help") else 2
    set_up(EXTRAS[command])
    if command == "demo":
        return hand_over("-m", "dowidgets", "demo", *options)
    return test(options) if command == "test" else check()


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
