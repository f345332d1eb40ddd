"""Small pieces of wording shared by summaries, notes and errors."""

import re
from collections.abc import Sequence

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


# A note that starts so casts doubt on the flags, and the explorer shows it without being asked.
CAUTION = "Caution:"


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """'1 curve', '1,200 curves'."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def shortened(text: str, width: int = 40) -> str:
    """Cut from the middle, since file names tend to differ at their ends."""
    if len(text) <= width:
        return text
    tail = (width - 1) // 2
    return f"{text[: width - 1 - tail]}…{text[len(text) - tail :]}"


def listed(items: Sequence[object], most: int = 8) -> str:
    """'a, b, c and 12 more', or '0, 0; 1, 0' for pixels."""
    names = [shortened(str(item)) for item in items[:most]]
    shown = ("; " if all(", " in name for name in names) else ", ").join(names)
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def byte_size(count: float) -> str:
    """'1.5 GB', in decimal units."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} TB"


def printable(text: str) -> str:
    """One line that a terminal, a font or a UTF-8 file can take: control characters are blanked."""
    return _UNPRINTABLE.sub(" ", text)


def shape_text(shape: Sequence[int]) -> str:
    """'120 × 160'."""
    return " × ".join(f"{size:,}" for size in shape)
