"""Writing a file so that a crash or a full disk leaves the old one whole, and no input is lost."""

import contextlib
import os
import secrets
import shutil
import stat
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]

# On Windows a virus scanner or an indexer holds a new file for a moment.
_SECONDS_BETWEEN_TRIES = (0.02, 0.1, 0.4)


@contextmanager
def replacing(path: PathLike, inputs: Iterable[PathLike] = ()) -> Iterator[Path]:
    """Yield a temporary path, with the same suffixes, that takes `path`'s place on success.

    A pipe or a device keeps its place, and is sent the finished content.
    """
    check_output(path, inputs)
    target = Path(path).expanduser()
    if is_stream(target):
        with tempfile.TemporaryDirectory(prefix="dowidgets-") as folder:
            yield (temporary := Path(folder, target.name))
            with temporary.open("rb") as content, target.open("ab") as stream:
                shutil.copyfileobj(content, stream)
        return
    target = target.resolve()
    temporary = hidden_sibling(target)
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            with contextlib.suppress(OSError):  # a share or a memory stick may have no modes
                shutil.copymode(target, temporary)
        _put_in_place(temporary, target)
    finally:
        with contextlib.suppress(OSError):  # or it would hide the error that matters
            temporary.unlink()


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise now what `replacing` would, rather than after the work."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give the name of a file to write.")
    require_apart([path], inputs)
    if is_stream(target):
        return
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"{path} is read-only. Give another name, or make it writable.")
    require_writable(target.resolve().parent)


def require_apart(paths: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Refuse a path that is an input under any spelling or link, or lies in an input store."""
    sources = {_identity(Path(source).expanduser()): source for source in inputs}
    for path in paths:
        target = Path(path).expanduser().resolve()
        for place in (target, *target.parents):
            if source := sources.get(_identity(place)):
                raise FileExistsError(
                    f"Writing {path} would overwrite the input {Path(source).name}. "
                    "Give another name."
                )


def require_writable(folder: Path) -> None:
    """By one try: on Windows `os.access` says yes regardless, and `tempfile` keeps trying."""
    probe = hidden_sibling(folder / "probe")
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        message = f"Cannot write in {folder} ({error.strerror}). Choose another folder."
        raise OSError(error.errno, message) from None
    with contextlib.suppress(OSError):
        probe.unlink()


def is_stream(path: Path) -> bool:
    """Whether this is a pipe, a device, or the name of a descriptor that is already open."""
    try:
        mode = path.stat().st_mode
    except OSError:
        return False
    descriptor = path.as_posix().startswith(("/dev/std", "/dev/fd/"))
    return descriptor or not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def hidden_sibling(target: Path) -> Path:
    """An unused name beside `target`, from where a rename is atomic."""
    if not target.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {target.parent} to write to. Create it first.")
    return target.with_name(f".partial-{secrets.token_hex(4)}-{target.name[-60:]}")


def _identity(path: Path) -> object:
    with contextlib.suppress(OSError):
        if (found := path.stat()).st_ino:  # some network drives number no file
            return found.st_dev, found.st_ino
    return os.path.normcase(os.path.realpath(path))


def _put_in_place(temporary: Path, target: Path) -> None:
    for pause in (0, *_SECONDS_BETWEEN_TRIES):
        time.sleep(pause)
        with contextlib.suppress(PermissionError):
            return os.replace(temporary, target)
    raise PermissionError(
        f"Cannot replace {target}: it is in use, or not yours to change. "
        "Close it wherever it is open, or give another name."
    )
