"""The table of results as CSV."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._atomic import replacing
from ..analysis._record import input_paths
from ..analysis._result import Analysis
from ._arguments import chosen_quantile

# A spreadsheet runs a cell that starts like this, even inside quotes or after blanks.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_TABLE_STARTS = (b"label,fdo,", b"label,outlyingness,")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def csv(
    result: Analysis,
    path: str | os.PathLike[str],
    *,
    quantile: float | None = None,
    checks: bool = False,
) -> None:
    """Write `result.to_frame(quantile)` as a CSV file that is safe to open in a spreadsheet.

    Text that would be run as a formula, such as `=1+1`, gets a leading apostrophe. The file is
    UTF-8 with a byte order mark, which Excel needs to show non-Latin labels. Once functions have
    been removed or ranges ignored, the table is that of `to_frame(record=True)`. `checks` adds the
    columns checks, suspect and reason.
    """
    text = csv_text(result, quantile, checks)
    with replacing(path, apart_from_own_table(input_paths(result), path)) as temporary:
        temporary.write_bytes(text.encode("utf-8-sig", "backslashreplace"))


def is_own_table(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(32).removeprefix(b"\xef\xbb\xbf").startswith(_TABLE_STARTS)


def apart_from_own_table(inputs: Sequence[Path], path: str | os.PathLike[str]) -> Sequence[Path]:
    """An earlier run's table in a folder of spectra is found with them, but is none of them."""
    target = Path(path).expanduser()
    if not is_own_table(target):
        return inputs
    others = [source for source in inputs if source.resolve() != target.resolve()]
    return others if any(source.parent == target.absolute().parent for source in others) else inputs


def csv_text(result: Analysis, quantile: float | None = None, checks: bool = False) -> str:
    quantile = chosen_quantile(result, quantile)
    frame = result.to_frame(quantile, record=bool(result.removed or result.ranges), checks=checks)
    return inert_text(frame)


def inert_text(frame: Any, *, header: bool = True) -> str:
    """A DataFrame as CSV, in which a spreadsheet finds no formula."""
    frame = frame.rename(columns=_inert)
    for number, (_, column) in enumerate(frame.items()):
        if column.dtype.kind not in "biufMm":
            frame.isetitem(number, column.astype(object).map(_inert))
    return frame.to_csv(index=False, header=header, lineterminator="\r\n")


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    # Where lists are separated by semicolons, a spreadsheet starts a new cell at each one.
    parts = re.split(r"(?<=[;\t])", cell)
    return "".join(f"'{part}" if _FORMULA.match(part) else part for part in parts)
