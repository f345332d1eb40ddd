"""CSV and other delimited text."""

from __future__ import annotations

from pathlib import Path

from ..._options import Options
from ..._parts import Part
from .._format import Head


def is_delimited(head: Head) -> bool:
    """Any text may hold a table. What is given an encoding is text on the caller's word."""
    return bool(head.encoding) or not head.is_binary


def read_csv(path: Path, options: Options) -> Part:
    from ...layouts._detection import from_table
    from ...tables._delimited import read_delimited

    return from_table(read_delimited(path, options), options)
