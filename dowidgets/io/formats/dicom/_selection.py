"""Which of a study's series are compared: not its scouts and screenshots, and of one kind."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from ...._text import counted, listed
from ..._errors import LEAVE_OUT, OptionError
from ._file import DicomFile
from ._privacy import Identifiers
from ._series import Stack

# MR scanners do not mark these in the image type, as CT scanners do.
_SCOUT = re.compile(r"locali[sz]er|scout|survey|topogram|3.?pl(ane)?.?loc", re.IGNORECASE)


def description(file: DicomFile) -> str:
    return str(file.values["SeriesDescription"] or "").strip()


def named_series(files: list[DicomFile], wanted: str, identifiers: Identifiers) -> list[DicomFile]:
    """Those with this description, or else with it as a part of theirs."""
    text = wanted.casefold()
    exact = [file for file in files if description(file).casefold() == text]
    if found := exact or [file for file in files if text in description(file).casefold()]:
        return found
    names = _shown(files, identifiers)
    remedy = f"Choose from {listed(list(map(repr, names)), 8)}" if names else "Leave variable= out"
    raise OptionError(
        f"No series is described as {wanted!r}. {remedy}.", variable=[*names, *LEAVE_OUT]
    )


def without_scouts(stacks: list[Stack]) -> list[Stack]:
    """All of them, if they are all scouts."""
    return [stack for stack in stacks if not _SCOUT.search(description(stack[0][0].file))] or stacks


def without_screenshots(files: list[DicomFile], notes: list[str]) -> list[DicomFile]:
    """Scanners add their dose reports and protocols to a study as pictures."""
    shapes = {file.shape for file in files if "Secondary Capture" not in file.content}
    kept = [file for file in files if file.shape in shapes]
    if len(kept) == len(files) or 2 * len(kept) < len(files):
        return files
    count = counted(len(files) - len(kept), "screenshot")
    notes.append(f"Left out {count} (Secondary Capture) beside the images.")
    return kept


def rival_series(stacks: Sequence[Stack], identifiers: Identifiers) -> list[str]:
    """The descriptions to choose from, if a patient has series of several kinds."""
    files = [stack[0][0].file for stack in stacks]
    kinds = defaultdict(set)
    for file in files:
        kinds[file.series[1]].add(description(file).casefold())
    return _shown(files, identifiers) if any(len(own) > 1 for own in kinds.values()) else []


def _shown(files: Sequence[DicomFile], identifiers: Identifiers) -> list[str]:
    names = dict.fromkeys(map(description, files))
    return [name for name in names if name and not identifiers.occur_in(name)]
