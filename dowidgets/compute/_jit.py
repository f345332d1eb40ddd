"""The one compile policy for all kernels."""

import contextlib
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event
from numba.core.types import unliteral

from .._atomic import require_writable
from .._workers import announce

# Numba checks only a kernel's own file for changes, and would miss one in a file that it calls.
_SOURCES = sorted(Path(__file__).parent.rglob("*.py"))
_REVISION = f"{zlib.crc32(b''.join(path.read_bytes() for path in _SOURCES)):08x}"

_ALWAYS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Counting references to arrays doubles the code to compile, and slows every inner call.
_LEAN: dict[str, Any] = {"_nrt": False}
_SUMMING = {"reassoc", "contract", "nsz"}


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    function.__qualname__ += f"_{_REVISION}"
    compiled = numba.njit(**_ALWAYS, **options)(function)
    config: Any = numba.config
    own, folder = config.CACHE_DIR, _cache_setting(config.CACHE_DIR, Path(__file__).parent)
    if folder is not None:  # else no folder is writable: compile in each process
        config.CACHE_DIR = folder
        try:
            with contextlib.suppress(RuntimeError):
                compiled.enable_caching()
        finally:
            config.CACHE_DIR = own
    return compiled


@cache
def _cache_setting(chosen: str, package: Path) -> str | None:
    """The first folder that takes files, where "" is beside the package.

    Numba would try them itself, but on Windows its try of an unwritable one does not end.
    """
    for setting in (chosen, "", platformdirs.user_cache_dir("numba", appauthor=False)):
        folder = Path(setting or package / "__pycache__")
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            require_writable(folder)
            return setting
    return None


def kernel(function: Callable[..., Any]) -> Any:
    """Compile with strict floating point, without the GIL, cached on disk."""
    return _compile(function)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that allocates nothing: its caller brings the room."""
    return _compile(function, **_LEAN)


def summing_kernel(function: Callable[..., Any]) -> Any:
    """A lean one whose sums may be reordered into vectors. NaN and infinity keep their meaning."""
    return _compile(function, fastmath=_SUMMING, **_LEAN)


def part(function: Callable[..., Any], **options: Any) -> Any:
    """A lean function that only kernels can call, and that is cached within them."""
    options["no_cpython_wrapper"] = True
    compiled: Any = numba.njit(**_ALWAYS, **_LEAN, **options)(function)
    # Else it is compiled once more for each constant that a variable starts from.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, named: resolve(tuple(map(unliteral, args)), named)
    return compiled


def passage(function: Callable[..., Any]) -> Any:
    """A part that calls others and is called once, and that is pasted into its caller.

    Each level of parts compiles all those beneath it again, and a passage adds no level.
    """
    return part(function, inline="always")


def summing_part(function: Callable[..., Any]) -> Any:
    return part(function, fastmath=_SUMMING)


class _FirstCompilation(event.Listener):
    announced = False

    def on_start(self, compilation: Any) -> None:
        ours = compilation.data["dispatcher"].py_func.__qualname__.endswith(_REVISION)
        if ours and not self.announced:
            self.announced = True
            announce("dowidgets is compiling for this computer. That takes a few seconds, once.")

    def on_end(self, compilation: Any) -> None:
        """Numba requires the method; only the start is of interest."""


event.register("numba:compile", _FirstCompilation())
