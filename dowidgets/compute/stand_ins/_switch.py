"""When a stand-in runs in place of its kernel, and compiling that kernel afterwards."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import update_wrapper
from pathlib import Path
from typing import Any

import numba

from ..._workers import checkpoint, inherited

# The kernels that were passed over, with the types of their arguments.
_put_off: dict[tuple[Any, tuple[Any, ...]], None] = {}


@contextmanager
def _set(name: str, value: bool) -> Iterator[None]:
    before = getattr(inherited, name, False)
    setattr(inherited, name, value)
    try:
        yield
    finally:
        setattr(inherited, name, before)


@contextmanager
def first_look() -> Iterator[None]:
    """Within this, somebody waits for a picture. Whoever asks calls `compile_put_off` later."""
    with _set("first_look", True):
        yield


def standing_in(affordable: bool) -> AbstractContextManager[None]:
    """Around work that NumPy would finish sooner than the compiler, if it is `affordable`."""
    return _set("standing_in", affordable and getattr(inherited, "first_look", False))


def or_meanwhile(stand_in: Callable[..., None]) -> Callable[[Any], Any]:
    """Give a kernel a stand-in, which takes the same arguments and agrees up to rounding."""

    def decorate(kernel: Any) -> Any:
        def call(*arguments: Any) -> None:
            if getattr(inherited, "standing_in", False) and not _is_compiled(kernel):
                _put_off[kernel, tuple(map(numba.typeof, arguments))] = None
                stand_in(*arguments)
            else:
                kernel(*arguments)

        return update_wrapper(call, kernel.py_func)

    return decorate


def compile_put_off() -> None:
    for kernel, types in list(_put_off):
        checkpoint()
        kernel.compile(types)
        _put_off.pop((kernel, types), None)


def _is_compiled(kernel: Any) -> bool:
    folder, name = kernel.stats.cache_path, kernel.py_func.__qualname__
    return bool(kernel.signatures or (folder and any(Path(folder).glob(f"*.{name}-*.nbi"))))
