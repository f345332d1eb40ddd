"""A list of the kernel's files, to choose from."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

import traitlets as t

from ..._bundled import script, stylesheet
from ..._text import counted, printable, shortened
from ..base._front_end import Event, FrontEnd
from ._examples import EXAMPLES
from ._listing import Entry, entries, matching, size_and_date, working_folder

_ROWS_SENT = 120


class Owner(Protocol):
    folder: Any
    name_filter: Any

    def _guard(self) -> AbstractContextManager[None]: ...


class Chooser(FrontEnd):
    """The page gets the rows around those in view, and speaks of them by number.

    So a folder may be of any size, and a name need not survive being sent as text.
    """

    _esm = script("widgets/files/chooser.js")
    _css = stylesheet("widgets/files/parts.css", "widgets/files/opener.css")

    shown = t.Bool(True).tag(sync=True)
    places: Any = t.List().tag(sync=True)
    examples: Any = t.List().tag(sync=True)
    listing: Any = t.Dict().tag(sync=True)

    def __init__(
        self,
        owner: Owner,
        choose: Callable[[list[Path]], None],
        choose_example: Callable[[str], None],
    ) -> None:
        self._places = {"Working folder": working_folder(), "Home": Path(os.path.expanduser("~"))}
        super().__init__(
            self._act,
            places=[[name, printable(str(path))] for name, path in self._places.items()],
            examples=[[name, item.title, item.about] for name, item in EXAMPLES.items()],
            _dom_classes=("dow-chooser",),
        )
        self._owner, self._choose, self._choose_example = owner, choose, choose_example
        self._folder, self._search = Path(), ""
        self._all: list[Entry] = []
        self._rows: list[Entry] = []
        self._picked: set[int] = set()
        self._cursor = self._anchor = -1
        self._edition = self._start = self._moves = 0

    def enter(self, folder: Path) -> None:
        """List a folder. If that fails, nothing changes."""
        self._all, left, self._folder = entries(folder), self._folder, folder
        self._list("")
        if left != folder == left.parent and (came := Entry(left.name, True)) in self._rows:
            self._move(self._rows.index(came))
        self._draw()

    def refresh(self) -> None:
        """List the folder again. What was picked stays so, if nothing has changed."""
        if (found := entries(self._folder)) != self._all:
            self._all = found
            self._list(self._search)
        self._draw()

    def narrow(self, search: str) -> None:
        if search != self._search:
            self._list(search)
            self._draw()

    def _list(self, search: str) -> None:
        self._rows, self._search = matching(self._all, search), search
        self._edition += 1
        self._picked, self._cursor, self._anchor, self._start = set(), -1, -1, 0
        if search and self._rows:
            self._move(0)

    def _move(self, to: int, *, extend: bool = False, toggle: bool = False) -> None:
        self._cursor = min(max(to, 0), len(self._rows) - 1)
        if extend and self._anchor >= 0:
            low, high = sorted((self._anchor, self._cursor))
            self._picked = set(range(low, high + 1))
        else:
            self._picked = (self._picked if toggle else set()) ^ {self._cursor}
            self._anchor = self._cursor
        self._moves += 1
        self._look_at(self._cursor)

    def _look_at(self, row: int) -> None:
        self._start = max(0, row - _ROWS_SENT // 2)

    def _draw(self) -> None:
        rows = list(enumerate(self._rows[self._start : self._start + _ROWS_SENT], self._start))
        folders = sum(entry.is_folder for entry in self._rows)
        counts = {"folder": folders, "file": len(self._rows) - folders}
        self.listing = {
            "folder": printable(str(self._folder)),
            "atRoot": self._folder == self._folder.parent,
            "search": printable(self._search),
            "edition": self._edition,
            "count": len(self._rows),
            "start": self._start,
            "cursor": self._cursor,
            "moves": self._moves,
            "rows": [
                [printable(e.name), e.is_folder, *size_and_date(self._folder, e), i in self._picked]
                for i, e in rows
            ],
            "summary": ", ".join(counted(n, noun) for noun, n in counts.items() if n),
            "action": f"Open {self._subject()}",
        }

    def _subject(self) -> str:
        if len(self._picked) == 1:
            return shortened(printable(self._rows[min(self._picked)].name), 36)
        return counted(len(self._picked), "item") if self._picked else "this folder"

    def _open(self, *, enters: bool) -> None:
        picked = [self._rows[row] for row in sorted(self._picked)]
        if enters and len(picked) == 1 and picked[0].is_folder:
            self._owner.folder = self._folder / picked[0].name
        elif picked or not (enters and self._search):
            self._choose([self._folder / entry.name for entry in picked] or [self._folder])

    def _go(self, typed: str) -> None:
        """A typed path may also be that of a file, or a pattern."""
        path = self._folder / os.path.expanduser(typed)
        if not os.path.exists(path):  # as a file manager copies it
            path = self._folder / os.path.expanduser(typed.strip().strip("\"'"))
        if os.path.isdir(path) and path.suffix.lower() != ".zarr":
            self._owner.folder = path
        elif os.path.exists(path) or set(typed) & set("*?["):
            self._choose([path])
        else:
            raise FileNotFoundError(f"There is no file or folder {path}. Check the spelling.")

    def _act(self, event: Event) -> None:
        if event.get("edition", self._edition) != self._edition:
            return  # a click on the list that was there before
        with self._owner._guard():
            match event["type"]:
                case "scroll":
                    self._look_at(event["row"])
                case "pick":
                    self._move(event["row"], extend=event["shift"], toggle=event["toggle"])
                case "step" if self._rows:
                    self._move(self._cursor + event["by"], extend=event["shift"])
                case "all":
                    self._picked = set(range(len(self._rows)))
                case "none":
                    self._picked, self._owner.name_filter = set(), ""
                case "search":
                    self._owner.name_filter = event["text"]
                case "up":
                    self._owner.folder = self._folder.parent
                case "place":
                    self._owner.folder = self._places[event["name"]]
                case "go":
                    self._go(event["text"])
                case "enter" | "open":
                    self._open(enters=event["type"] == "enter")
                case "example":
                    self._choose_example(event["name"])
            self._draw()
