"""Where the files that ship beside the code are."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent


def bundled_folder(name: Literal["js", "notebooks"]) -> Path:
    """A wheel holds the folder inside the package, a checkout beside it."""
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parent / name
