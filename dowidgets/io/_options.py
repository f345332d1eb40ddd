"""The options given to `load`, and whether each one found a use."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..data._memory import memory_budget
from ..prepare._record import SWITCHES
from ._errors import LEAVE_OUT, OptionError


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _count(value: Any) -> bool:
    return is_whole(value) and value >= 0


def _flag(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def _range(value: Any) -> bool:
    ends = list(value) if isinstance(value, tuple | list) or np.ndim(value) == 1 else []
    return len(ends) == 2 and all(isinstance(end, Real) and end == end for end in ends)


_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "layout": (lambda value: value in ("rows", "columns", "long"), "'rows', 'columns' or 'long'"),
    "header_rows": (_count, "a number of rows, 0 or more"),
    "skip_rows": (_count, "a number of rows, 0 or more"),
    "last_row": (lambda value: _count(value) and value > 0, "a row number, 1 or more"),
    "delimiter": (
        lambda value: isinstance(value, str) and len(value) == 1 and value not in '"\r\n',
        "one character, such as ',' or '\\t' (' ' stands for any run of spaces)",
    ),
    "decimal": (lambda value: value in (".", ","), "'.' or ','"),
    "encoding": (lambda value: isinstance(value, str), "a name such as 'cp1252'"),
    "interpolate": (_flag, "True or False"),
    **dict.fromkeys(SWITCHES, (_flag, "True or False")),
    "crop": (_range, "the two ends of a range of the axis, such as (1100, 1700)"),
    "mask": (
        lambda value: isinstance(value, str) and value == "foreground",
        "'foreground' here (analyze takes other masks)",
    ),
    "savgol": (
        lambda value: _count(value) and value >= 3 and value % 2 == 1,
        "an odd number of points, 3 or more",
    ),
    "savgol_order": (_count, "a whole number, 0 or more"),
    "savgol_derivative": (_count, "a whole number, 0 or more"),
}


_watcher: ContextVar[list[Options] | None] = ContextVar("watcher", default=None)


@contextmanager
def options_consulted() -> Iterator[set[str]]:
    """Once the block ends, the options that had a say in the `load` within it, given or not."""
    made: list[Options] = []
    names: set[str] = set()
    token = _watcher.set(made)
    try:
        yield names
    finally:
        _watcher.reset(token)
        names.update(made[0].consulted if made else ())


class Options:
    """Readers look options up here, so one that no reader asked for is known not to apply."""

    def __init__(
        self,
        *,
        kind: str | None,
        channel_axis: int | str | None,
        memory: float | str | None,
        progress: bool | str,
        **given: Any,
    ) -> None:
        if (made := _watcher.get()) is not None:
            made.append(self)
        self.consulted = {"kind"}
        self.kind = kind
        self._channel_axis = channel_axis
        self.budget = memory_budget(memory)
        self.progress = progress
        self._given = {name: value for name, value in given.items() if value is not None}
        self._unused = set(self._given)
        self.any_given = bool(self._given)
        if channel_axis != "auto":
            self._unused.add("channel_axis")
        for name, value in self._given.items():
            if name in _RULES and not _RULES[name][0](value):
                raise OptionError(
                    f"{name} must be {_RULES[name][1]}, not {value!r}.", **{name: LEAVE_OUT}
                )

    @property
    def channel_axis(self) -> int | str | None:
        self._unused.discard("channel_axis")
        self.consulted.add("channel_axis")
        return self._channel_axis

    def __contains__(self, name: str) -> bool:
        """Whether the option was given. Asking this does not count as using it."""
        self.consulted.add(name)
        return name in self._given

    def __getitem__(self, name: str) -> Any:
        self._unused.discard(name)
        self.consulted.add(name)
        return self._given.get(name)

    def peek(self, name: str) -> Any:
        """The option's value, without counting it as used."""
        return self._given.get(name)

    def mark_used(self, *names: str) -> None:
        self._unused.difference_update(names)

    def refuse_unused(self, subject: str, *, but: Iterable[str] = ()) -> None:
        unused = sorted(self._unused.difference(but))
        if unused:
            names = " and ".join(f"{name}=" for name in unused)
            verb, them = ("does", "it") if len(unused) == 1 else ("do", "them")
            raise OptionError(
                f"{names} {verb} not apply to {subject}. Leave {them} out.",
                **dict.fromkeys(unused, LEAVE_OUT),
            )


def as_list(value: Any) -> list[Any]:
    """An option that takes one item or several, as a list."""
    if value is None:
        return []
    return list(value) if np.iterable(value) and not isinstance(value, str) else [value]
