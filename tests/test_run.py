"""The set-up script, in a clone of its own, with the installation itself left out."""

import shutil
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import pytest


@pytest.fixture
def script(tmp_path, monkeypatch):
    path = shutil.copy(Path(__file__).parents[1] / "run.py", tmp_path)
    (tmp_path / "pyproject.toml").write_text("first")
    specification = spec_from_file_location("copied_run", path)
    module = module_from_spec(specification)
    specification.loader.exec_module(module)
    module.installs = []
    monkeypatch.setattr(module, "install", module.installs.append)
    return module


def test_the_environment_is_reused_until_something_changes(script, tmp_path):
    for extras in ({"demo"}, {"demo"}, {"demo", "test"}, {"demo"}):
        script.set_up(extras)
    assert script.succeeds("-c", "import sys; assert sys.prefix.endswith('.venv')")
    assert script.installs == [{"demo"}, {"demo", "test"}]
    (tmp_path / "pyproject.toml").write_text("second")
    script.set_up({"demo"})
    script.PYTHON.unlink()
    script.set_up({"demo"})
    assert script.installs[2:] == [{"demo"}, {"demo"}]
    assert script.PYTHON.exists()
    assert (script.VENV / "package.json").read_text() == "{}"


def test_an_interrupted_installation_is_done_again(script, monkeypatch):
    with monkeypatch.context() as failing, pytest.raises(SystemExit):
        failing.setattr(script, "install", sys.exit)
        script.set_up({"demo"})
    script.set_up({"demo"})
    assert script.installs == [{"demo"}]


def test_an_old_python_is_told_so(script, monkeypatch):
    monkeypatch.setattr(script, "OLDEST_PYTHON", (99, 0))
    with pytest.raises(SystemExit, match=r"needs Python 99\.0"):
        script.set_up({"demo"})


def test_an_unknown_command_sets_nothing_up(script, capsys):
    assert script.main(["dmeo"]) == 2
    assert "run.py demo" in capsys.readouterr().out
    assert not script.VENV.exists()


def test_the_browser_setting_wins_and_is_checked(script, monkeypatch):
    monkeypatch.setenv("DOWIDGETS_CHROMIUM", sys.executable)
    assert script.find_chromium() == sys.executable
    monkeypatch.setenv("DOWIDGETS_CHROMIUM", "no-such-browser")
    with pytest.raises(SystemExit, match="no-such-browser"):
        script.find_chromium()


@pytest.mark.parametrize("failing", ["check", "format", "mypy", "tsc", None])
def test_any_failing_check_fails_the_command(script, monkeypatch, failing):
    monkeypatch.setattr(script, "succeeds", lambda *arguments: failing not in arguments)
    monkeypatch.setattr(script, "check_javascript", lambda: failing != "tsc")
    assert script.check() == (failing is not None)
