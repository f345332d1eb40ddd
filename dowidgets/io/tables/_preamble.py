"""Preambles that hold so many numbers that they would pass for the table."""

from __future__ import annotations

import re
from collections.abc import Sequence

_MARKER = re.compile(
    r"[#\[>*$<=-]+\s*((begin|start)( of)? )?(processed )?(spectr(al|um) ?|xy ?)?data( ?start)?\W*",
    re.IGNORECASE,
)
_NUMBER = r"[-+]?\d[-+\d.eE]*"
_LONE = re.compile(_NUMBER)
_SEVERAL = re.compile(rf"{_NUMBER}([,;|\s]+{_NUMBER}){{1,7}}[,;|\s]*")
_DIGIT = re.compile(r"[-+.]?\d")
_LONG_RUN = 20


def preamble_length(lines: Sequence[str]) -> int:
    """How many lines are surely above the table, though some are numbers; else 0.

    They end at a marker such as '#DATA'. Without one they end at the last text, where that has
    lone numbers above it and a long table below.
    """
    run = lone = after_text = 0
    for count, line in enumerate(lines, 1):
        text = line[:400].replace('"', "").strip(" \t,;|")
        if _SEVERAL.fullmatch(text):
            run += 1
            if run >= _LONG_RUN:
                return after_text
        elif _LONE.fullmatch(text):
            lone += 1
        elif _MARKER.fullmatch(text):
            following = lines[count : count + _LONG_RUN]
            return count if lone and any(_DIGIT.search(line) for line in following) else 0
        elif text and not _DIGIT.match(text):
            run, after_text = 0, count if lone >= _LONG_RUN else 0
    return 0
