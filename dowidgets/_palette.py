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
    missing: str  # cells without a value: missing, masked or unused
    do: str  # the measures, side by side
    sdo: str
    ao: str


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
    missing="#b9c0c9",
    do="#0072b2",
    sdo="#e69f00",
    ao="#009e73",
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
    missing="#4a525c",
    do="#4db2f0",
    sdo="#f0b53c",
    ao="#2fcf9f",
)

# For groups; after Okabe and Ito, legible on both backgrounds.
CATEGORIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c6bd6")
# For a numeric column, low to high. It avoids red, which means outlying.
SEQUENCE = ("#5b4ba8", "#3172ad", "#1f9a98", "#5cb85f", "#c9b61c")
# Outlyingness from zero to the cap, evenly spaced.
RAMP = ("#ffffff", "#fee3d4", "#fcab8f", "#f9694c", "#d92723", "#a30f15", "#5c000b")
# The same for signed outlyingness below zero. Together the two diverge from white.
COLD_RAMP = ("#ffffff", "#dcebf7", "#a6cbe6", "#62a3d2", "#2b76b9", "#114f97", "#08285c")
DIVERGING = (*COLD_RAMP[:0:-1], *RAMP)
MISSING = LIGHT.missing


class Ramps(NamedTuple):
    """The evenly spaced stops of a theme's colour scales. Zero is nearly its background."""

    ramp: tuple[str, ...]  # outlyingness
    diverging: tuple[str, ...]  # signed outlyingness
    signed: tuple[str, ...]  # signed values, in hues that do not mean outlying


_GLOW = ("#17181b", "#3b1b1d", "#781f20", "#bd2c24", "#f05738", "#ff9a66", "#ffe0bd")
_COLD_GLOW = ("#17181b", "#15293f", "#17467a", "#1f6cb8", "#429be6", "#86c5f5", "#d2ecff")
LIGHT_RAMPS = Ramps(
    RAMP, DIVERGING, ("#014d45", "#27918a", "#9ad8ce", "#f7f7f5", "#e6cd8f", "#b8862d", "#63400a")
)
DARK_RAMPS = Ramps(
    _GLOW,
    (*_COLD_GLOW[:0:-1], *_GLOW),
    ("#62dfd1", "#279a92", "#175350", "#17181b", "#5a4b17", "#ab8f20", "#ecd13f"),
)


def ramps(dark: bool) -> Ramps:
    return DARK_RAMPS if dark else LIGHT_RAMPS


def css_variables(prefix: str, *, dark: bool) -> str:
    """A theme's colours, and the stops of its ramps, as declarations."""
    stops = {name: ", ".join(ramp) for name, ramp in ramps(dark)._asdict().items()}
    values = (DARK if dark else LIGHT)._asdict() | stops | {"sequence": ", ".join(SEQUENCE)}
    return "".join(f"{prefix}{name}: {value};" for name, value in values.items())


def ramp_table(levels: int = 256, stops: tuple[str, ...] = RAMP) -> np.ndarray:
    """A ramp as a (levels, 3) table of uint8 RGB."""
    colours = np.array([list(bytes.fromhex(stop[1:])) for stop in stops])
    at = np.linspace(0, len(stops) - 1, levels)
    channels = [np.interp(at, np.arange(len(stops)), channel) for channel in colours.T]
    return np.stack(channels, axis=1).round().astype(np.uint8)
