"""A wheel, an sdist and a git URL each install outside the checkout, without Node, and work."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHIPPED = {"dowidgets": "dowidgets", "js": "dowidgets/_js", "notebooks": "dowidgets/_notebooks"}

TRIAL = """
import gc, json, pathlib
import anywidget
import dowidgets as dw
from dowidgets.commands._notebooks import copy_notebooks

explorer = dw.explore(dw.datasets.glass(), progress=False)
front_ends = [found for found in gc.get_objects() if isinstance(found, anywidget.AnyWidget)]
copy_notebooks(pathlib.Path("copies"))
print(json.dumps({
    "home": dw.__file__,
    "flagged": [explorer.analysis.labels[index] for index in explorer.flagged],
    "scripts": [str(widget._esm) for widget in front_ends],
    "styles": "".join(str(getattr(widget, "_css", "")) for widget in front_ends),
}))
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_under(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts)
    }


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A copy of the working tree, so that uncommitted changes are tested too."""
    copy = tmp_path_factory.mktemp("project")
    for name in SHIPPED:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    (copy / "notebooks/.ipynb_checkpoints").mkdir(exist_ok=True)
    (copy / "notebooks/.ipynb_checkpoints/stale.ipynb").write_text("{}")
    return copy


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A new environment that borrows this one's dependencies, and in which Node fails."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=os.name != "nt")
    programs = home / ("Scripts" if os.name == "nt" else "bin")
    code = "import sysconfig; print(sysconfig.get_path('purelib'))"
    packages = Path(run(programs / "python", "-c", code).strip())
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    for name in ("node", "npm", "npx", "jlpm"):
        (programs / name).write_text("#!/bin/sh\nexit 1\n")
        (programs / name).chmod(0o755)
    variables = os.environ | {
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": "",
        "NUMBA_CACHE_DIR": str(home / "kernels"),
    }
    return programs, packages, variables


def requirement(form, project, folder):
    if form == "git":
        if not shutil.which("git"):
            pytest.skip("git is not installed")
        git = ["git", "-C", project, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        run(*git, "init")
        run(*git, "-c", "core.autocrlf=false", "add", ".")
        run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Copy")
        return f"git+{project.as_uri()}"
    run(sys.executable, "-m", "hatchling", "build", "-t", form, "-d", folder, cwd=project)
    (built,) = folder.iterdir()
    return built


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_an_installed_copy_is_complete_and_explores(form, project, environment, tmp_path):
    programs, packages, variables = environment
    outside = {"cwd": tmp_path, "env": variables}
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    shutil.rmtree(packages / "dowidgets", ignore_errors=True)
    source = requirement(form, project, tmp_path / "dist")
    run(programs / "python", "-m", "pip", "install", "-I", *offline, source, **outside)

    expected = {
        f"{target}/{name}".removeprefix("dowidgets/"): content
        for folder, target in SHIPPED.items()
        for name, content in files_under(project / folder).items()
    }
    assert files_under(packages / "dowidgets").keys() == expected.keys()
    assert not list(packages.rglob("stale.ipynb"))
    assert b"Lemberge" in (packages / "dowidgets/datasets/_data/glass-NOTICE.txt").read_bytes()

    # Numba's cache goes by file times; equal times let the three installs compile only once.
    for path in (packages / "dowidgets").rglob("*.py"):
        os.utime(path, (1e9, 1e9))
    report = json.loads(run(programs / "python", "-c", TRIAL, **outside).splitlines()[-1])
    assert Path(report["home"]).is_relative_to(packages)
    assert "30" in report["flagged"]
    assert report["scripts"]
    assert all("export default" in script for script in report["scripts"])
    assert ".dow-" in report["styles"]
    assert (tmp_path / "copies/00_glass.ipynb").is_file()
    assert "dowidgets" in run(programs / "dowidgets", "--version", **outside)
