import os
from pathlib import Path

import pytest

REAL_DATA_HOME = Path(os.environ.get("DOWIDGETS_TEST_DATA", Path(__file__).parents[2] / "shared"))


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
