"""Writing a file so that a crash or a full disk leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path, with the same suffixes, that takes `path`'s place on success."""
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give the name of a file to write.")
    temporary = hidden_sibling(target)
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def hidden_sibling(target: Path) -> Path:
    """An unused name beside `target`, from where a rename is atomic."""
    if not target.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {target.parent} to write to. Create it first.")
    return target.with_name(f".partial-{secrets.token_hex(4)}-{target.name[-60:]}")
