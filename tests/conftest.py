import os
import uuid
from pathlib import Path

import pytest

REAL_DATA_HOME = Path(os.environ.get("DOWIDGETS_TEST_DATA", Path(__file__).parents[2] / "shared"))


@pytest.fixture(scope="session", autouse=True)
def recovery_home(tmp_path_factory):
    """Keeps recovery copies out of the user's data folder, also in kernels and subprocesses."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DOWIDGETS_RECOVERY_DIR", str(home := tmp_path_factory.mktemp("recovery")))
        yield home


@pytest.fixture(autouse=True)
def recovery_folder(recovery_home, monkeypatch):
    """No test is offered the unsaved work of another."""
    monkeypatch.setenv("DOWIDGETS_RECOVERY_DIR", str(folder := recovery_home / uuid.uuid4().hex))
    return folder


def _folder(name):
    if not (REAL_DATA_HOME / name).is_dir():
        pytest.skip(f"real data is not distributed; DOWIDGETS_TEST_DATA has no {name}/ folder")
    return REAL_DATA_HOME / name


@pytest.fixture(scope="session")
def real_data():
    """The folder of real measurements: paper/, spectra/, mri/ and video/."""
    return _folder("data")


@pytest.fixture(scope="session")
def mrfdepth_output():
    """The folder of results computed by R's mrfDepth 1.0.17."""
    return _folder("expected")
