"""One lock for all widgets, and redraws that wait until a set of changes is complete."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Redraw = Callable[[set[str]], None]

# Gestures arrive on one thread while a cell sets traits on another. States can be linked to each
# other in any order, so a lock for each could deadlock.
_lock = threading.RLock()
_pending: dict[Redraw, set[str]] = {}
_depth = 0


@contextmanager
def batch() -> Iterator[None]:
    """Hold the lock, and run each requested redraw once when the outermost batch ends."""
    global _depth
    with _lock:
        _depth += 1
        try:
            yield
        finally:
            try:
                while _depth == 1 and _pending:
                    redraw = next(iter(_pending))
                    redraw(_pending.pop(redraw))
            finally:
                _depth -= 1


def request(redraw: Redraw, *changed: str) -> None:
    """Have `redraw` called with the names of all that changed in this batch."""
    with batch():
        _pending.setdefault(redraw, set()).update(changed)
