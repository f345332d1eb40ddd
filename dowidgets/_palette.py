"""The colours of every view and figure, so that they look like one product."""

from typing import NamedTuple

import numpy as np


class Palette(NamedTuple):
    """Colours by what they mean."""

    ink: str  # text, the median
    muted: str  # axes, secondary text
    grid: str
    paper: str
    regular: str  # functions that are not flagged
    reference: str  # the sample that new functions were scored against
    band: str  # the regular range
    flagged: str  # drawn as triangles, so that colour is never the only sign
    suspect: str  # found by the checks alone; drawn as diamonds
    expected: str  # what the other functions predict
    cutoff: str
    selected: str
    focus: str
    keep: str


LIGHT = Palette(
    ink="#1f2933",
    muted="#616e7c",
    grid="#e6e9ed",
    paper="#ffffff",
    regular="#7b8ca0",
    reference="#c9d0d8",
    band="#d8dfe8",
    flagged="#d0342c",
    suspect="#c77700",
    expected="#00876c",
    cutoff="#3e4c59",
    selected="#4c9be8",
    focus="#0b5cc4",
    keep="#1a7f4b",
)
DARK = Palette(
    ink="#e6e9ed",
    muted="#9aa5b1",
    grid="#2b3036",
    paper="#111111",
    regular="#8797ab",
    reference="#454d57",
    band="#363f4b",
    flagged="#ff6b5e",
    suspect="#f5b342",
    expected="#3fd0ae",
    cutoff="#cbd2d9",
    selected="#3d8bd9",
    focus="#7cc0ff",
    keep="#4cc38a",
)

# For groups and for measures side by side; after Okabe and Ito, legible on both backgrounds.
CATEGORIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c6bd6")
# For a numeric column, low to high. It avoids red, which means outlying.
SEQUENCE = ("#5b4ba8", "#3172ad", "#1f9a98", "#5cb85f", "#c9b61c")
# Outlyingness from zero to the cap, evenly spaced.
RAMP = ("#ffffff", "#fee3d4", "#fcab8f", "#f9694c", "#d92723", "#a30f15", "#5c000b")
# The same for signed outlyingness below zero. Together the two diverge from white.
COLD_RAMP = ("#ffffff", "#dcebf7", "#a6cbe6", "#62a3d2", "#2b76b9", "#114f97", "#08285c")
DIVERGING = (*COLD_RAMP[:0:-1], *RAMP)
# Cells without a value: missing, masked or unused.
MISSING = "#b9c0c9"


def ramp_table(levels: int = 256, stops: tuple[str, ...] = RAMP) -> np.ndarray:
    """A ramp as a (levels, 3) table of uint8 RGB."""
    colours = np.array([list(bytes.fromhex(stop[1:])) for stop in stops])
    at = np.linspace(0, len(stops) - 1, levels)
    channels = [np.interp(at, np.arange(len(stops)), channel) for channel in colours.T]
    return np.stack(channels, axis=1).round().astype(np.uint8)
