"""The table of results as CSV."""

import os
import re
from typing import Any

from .._atomic import replacing
from ..analysis._result import Analysis
from ._arguments import chosen_quantile

# A spreadsheet runs a cell that starts like this, even inside quotes or after blanks.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def csv(result: Analysis, path: str | os.PathLike[str], *, quantile: float | None = None) -> None:
    """Write `result.to_frame(quantile)` as a CSV file that is safe to open in a spreadsheet.

    Text that would be run as a formula, such as `=1+1`, gets a leading apostrophe. The file is
    UTF-8 with a byte order mark, which Excel needs to show non-Latin labels. Once functions have
    been removed or ranges ignored, the table is that of `to_frame(record=True)`.
    """
    text = csv_text(result, quantile)
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode("utf-8-sig", "backslashreplace"))


def csv_text(result: Analysis, quantile: float | None = None) -> str:
    quantile = chosen_quantile(result, quantile)
    frame = result.to_frame(quantile, record=bool(result.removed or result.ranges))
    frame = frame.rename(columns=_inert)
    for number, (_, column) in enumerate(frame.items()):
        if column.dtype.kind not in "biufMm":
            frame.isetitem(number, column.astype(object).map(_inert))
    return frame.to_csv(index=False, lineterminator="\r\n")


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    # Where lists are separated by semicolons, a spreadsheet starts a new cell at each one.
    parts = re.split(r"(?<=[;\t])", cell)
    return "".join(f"'{part}" if _FORMULA.match(part) else part for part in parts)
