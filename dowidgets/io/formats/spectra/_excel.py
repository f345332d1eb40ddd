"""Excel and OpenDocument workbooks: which sheets to read, and how they are joined."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...._text import listed
from ..._errors import NoDataError, OptionError
from ..._options import Options
from ..._parts import Member, Part, combine, gather
from ...tables._heuristics import FEW_VARIABLES
from ...tables._quantities import choose_spectra
from .._format import Head


def is_workbook(head: Head) -> bool:
    if head.is_zip:
        return any(name.startswith("xl/") or name == "content.xml" for name in head.members)
    return head.start.startswith(b"\xd0\xcf\x11\xe0")


def read_workbook(path: Path, options: Options) -> Part:
    from ...layouts._detection import from_table
    from ...workbooks._sheets import Workbook

    def read(sheet: str) -> Part:
        return from_table(book.table(sheet, options), options)

    book = Workbook(path)
    sheets, hidden = book.sheets(options["sheet"])
    if not sheets:
        raise NoDataError(f"{path.name} has no sheet with data.")
    chosen = "sheet" in options
    members = [
        Member(f"{path.name}, sheet {sheet!r}", sheet, partial(read, sheet), chosen)
        for sheet in sheets
    ]
    parts, skipped, notes = gather(members, False)
    if not chosen:
        names = [part.label for part in parts]
        choice = choose_spectra(names)
        if not (choice.doubtful and all(map(_is_batch, parts))):
            parts, notes = [parts[place] for place in choice.kept], choice.notes(names, "sheet=")
    batches = list(filter(_is_batch, parts))
    if len(batches) > 1 and not chosen:
        names = [batch.label for batch in batches]
        raise OptionError(
            f"{path.name} has a table on each of the sheets {listed(names)}. "
            "Pick one with sheet=, or give it a list to join them.",
            sheet=[*names, names],
        )
    part = combine(parts, [member.label for member in skipped] + hidden, options, "sheet")
    return replace(part, data=part.data.replace(notes=[*part.data.notes, *notes]))


def _is_batch(part: Part) -> bool:
    return len(part.data) > (1 if part.layout == "rows" else FEW_VARIABLES)
