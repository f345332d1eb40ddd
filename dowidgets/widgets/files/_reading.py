"""One attempt to read what was chosen, and what the preview says of it."""

from __future__ import annotations

import os
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..._text import CAUTION, counted, listed, printable
from ...data._dataset import Dataset
from ...io._errors import Choice, OptionError
from ...io._load import load
from ...io._options import options_consulted
from ...io.formats._format import Head
from ...scene.images._planes import spacing_of
from ._examples import Example
from ._fields import READING, caption, fields, worth_offering
from ._task import explained
from ._thumbnail import thumbnail

_FEWEST_FUNCTIONS = 3
_FIRST_LINES, _LINE_LENGTH = 14, 160

Source = list[Path] | Example


@dataclass
class Reading:
    """`options` are those of `explore`. Those that are not for `load` wait for the analysis."""

    source: Source
    options: dict[str, Any]
    data: Dataset | None = None
    error: Exception | None = None
    consulted: set[str] = field(default_factory=set)
    picture: dict[str, Any] | None = None
    first_lines: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        if isinstance(self.source, Example):
            return self.source.title
        # A pattern says little without its folder.
        names = [Path(*path.parts[-1 - ("*" in path.name) :]) for path in self.source]
        return printable(listed(names, 2))

    @property
    def saved(self) -> Path | None:
        """The file, if it is a saved analysis. That has nothing to correct."""
        paths = [] if isinstance(self.source, Example) else self.source
        return paths[0] if [path.suffix.lower() for path in paths] == [".dow"] else None

    @property
    def for_load(self) -> dict[str, Any]:
        # The `mask` of `explore` is that of `analyze`.
        return {n: value for n, value in self.options.items() if n in READING and n != "mask"}

    @property
    def for_analysis(self) -> dict[str, Any]:
        spent = self.for_load.keys() - {"memory", "progress"}
        return {name: value for name, value in self.options.items() if name not in spent}

    @property
    def choices(self) -> list[Choice]:
        offered = self.error.choices if isinstance(self.error, OptionError) else []
        return worth_offering(offered, self.options)

    @property
    def folder_of_few(self) -> Path | None:
        """Where the others probably are, if a file holds too few functions."""
        if isinstance(self.source, Example) or self.data is None or self.source[0].is_dir():
            return None
        return self.source[0].parent if len(self.data) < _FEWEST_FUNCTIONS else None

    def attempt(self) -> Reading:
        """Read. A failure is kept in `error`, since it belongs in the preview."""
        source = self.source
        try:
            with options_consulted() as consulted:
                if isinstance(source, Example):
                    self.data = load(source.make(), **self.for_load)
                else:
                    self.data = load(source[0] if len(source) == 1 else source, **self.for_load)
            self.picture = thumbnail(self.data)
        except CancelledError:
            raise
        except Exception as error:
            self.error = error
        if not isinstance(source, Example):
            self.consulted |= consulted
            read = self.data.origin.paths if self.data is not None else ()
            self.first_lines = _first_lines([*read, *source][0])
        return self

    def summary(self) -> dict[str, Any]:
        """All that preview.js shows."""
        data, problem = self.data, "" if self.error is None else explained(self.error)
        enough = data is not None and len(data) >= _FEWEST_FUNCTIONS
        if data is not None and not enough:
            problem = f"At least {_FEWEST_FUNCTIONS} are needed to tell which are outlying."
        notes = [] if data is None else list(map(printable, data.notes))
        asked = self.error.options if isinstance(self.error, OptionError) else ()
        names = self.consulted | ({"axis"} if "layout" in self.consulted else set())
        return {
            "description": "" if data is None else data.description,
            "problem": problem,
            "choices": list(map(caption, self.choices)),
            "offersFolder": self.folder_of_few is not None,
            "ready": enough,
            "picture": self.picture,
            "facts": [] if data is None else _facts(data),
            "cautions": [note for note in notes if note.startswith(CAUTION)],
            "notes": [note for note in notes if not note.startswith(CAUTION)],
            "lines": self.first_lines,
            "fields": fields(names, self.for_load, asked),
        }


def _facts(data: Dataset) -> list[tuple[str, str]]:
    facts = {}
    if len(data.grid) == 1:
        ends = "" if data.axis is None else f"{data.axis[0]:g} to {data.axis[-1]:g}"
        facts["Axis"] = ", ".join(filter(None, [data.axis_name, ends])) if ends else "none"
    elif data.affine is not None or data.spacing is not None:
        sizes = " × ".join(f"{size:.3g}" for size in spacing_of(data))
        facts["Spacing"] = sizes + " mm" * (data.affine is not None)
    if data.times is not None:
        facts["Time"] = f"{data.times[0]:g} to {data.times[-1]:g} s"
    facts["Labels"] = listed(data.labels, 3)
    facts["Channels" if data.grid else "Variables"] = listed(data.channels or (), 6)
    facts["Metadata"] = listed(list(data.metadata), 6)
    if len(data.origin.files) > 1:
        facts["Read from"] = counted(len(data.origin.files), "file")
    return [(name, printable(text)) for name, text in facts.items() if text]


def _first_lines(path: Path) -> list[str]:
    """Of a text file, since they show which delimiter and how many rows to skip."""
    with suppress(OSError, ValueError):
        if os.path.isfile(path) and not (head := Head(path)).is_binary:
            lines = head.text.splitlines()[:_FIRST_LINES]
            return [printable(line[:_LINE_LENGTH].replace("\t", " ⇥ ")) for line in lines]
    return []
