"""Noticing that a harmless difference decides the flags, and naming the option that removes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..data._dataset import Dataset
from ._drift import FEWEST_IN_SERIES
from ._glance import Glance, affordable_rows
from ._record import Step, was_applied

# Curves vary in few ways, so any fit absorbs much of them. A line needs more where the order may
# mean nothing.
_MOST, _NEARLY_ALL = 0.5, 0.75
# The simpler remedy is named, unless another leaves under half as much.
_CLEARLY_BETTER = 2
_FEWEST_ON_RIM = 3
# The cause, and what its remedy hides.
_WORDING = {
    "gain": ("Overall gain", "one that is only too bright or too dark"),
    "align": ("Position", "one that is only out of place"),
    "detrend": ("A steady drift", "a fault that grows slowly"),
    "baseline": ("The baseline", "offsets and broad bands"),
    "msc": ("Scatter (an offset and a gain)", "one that is only too high or too low"),
}


class Notice(NamedTuple):
    """What was seen, what its remedy would hide, and that option as typed and as a step."""

    finding: str
    caveat: str
    option: str
    step: Step

    @property
    def note(self) -> str:
        return f"{self.finding} If that is harmless, use {self.option}. {self.caveat}"


def notices(
    data: Dataset, in_use: np.ndarray, peaks: Sequence[tuple[int, ...] | None], budget: int
) -> tuple[Notice, ...]:
    """`peaks` has, for each flagged function, the one gridpoint that dominates it, or None."""
    try:
        rows = affordable_rows(data, budget)
        glance = Glance(data, rows, in_use) if len(rows) else None
    except Exception:  # a summary is still wanted when the data can no longer be read
        return ()
    if glance is None or not glance.is_telling:
        return ()
    with np.errstate(all="ignore"):
        return tuple(filter(None, (_cause(data, glance), _air(data, glance, peaks))))


def _cause(data: Dataset, glance: Glance) -> Notice | None:
    curves, series = data.kind == "curves", data.times is not None or data.kind == "video"
    scaled = any(was_applied(data, option) for option in ("gain", "msc", "snv"))
    spectra = curves and not was_applied(data, "savgol") and glance.has_peaks()
    enough = _NEARLY_ALL if curves else _MOST
    candidates = {
        "gain": (not scaled, glance.gain, enough),
        "detrend": (len(data) >= FEWEST_IN_SERIES, glance.drift, _MOST if series else _NEARLY_ALL),
        "baseline": (spectra, glance.baseline, enough),
        "msc": (spectra and not scaled, glance.scatter, enough),
        "align": (True, glance.position, enough),
    }
    best, left = None, np.inf
    for option, (applies, measure, least) in candidates.items():
        if applies and not was_applied(data, option) and left > 0.01:
            share = measure()
            if share > least and _CLEARLY_BETTER * (1 - share) < left:
                best, left = option, 1 - share
    if best is None:
        return None
    cause, hidden = _WORDING[best]
    finding = f"{cause} accounts for about {min(1 - left, 0.99):.0%} of the differences."
    return Notice(finding, f"Removing it hides {hidden}.", f"{best}=True", {best: True})


def _air(data: Dataset, glance: Glance, peaks: Sequence[tuple[int, ...] | None]) -> Notice | None:
    if len(data.grid) < 2 or was_applied(data, "mask"):
        return None
    # One function with a spike there is a finding. The same gridpoint in several is flicker.
    shared = Counter(peak for peak in peaks if peak is not None)
    on_rim = sum(count for at, count in shared.items() if count > 1 and glance.touches_air(at))
    if on_rim >= max(_FEWEST_ON_RIM, len(peaks) / 3):
        finding = (
            f"{on_rim:,} of the {len(peaks):,} flagged stand out by flicker at the object's edge."
        )
    elif (share := glance.air()) > _MOST:
        finding = f"The air around the object has about {share:.0%} of the weight."
    else:
        return None
    caveat = "Masking it hides ghosts in the air."
    return Notice(finding, caveat, 'mask="foreground"', {"mask": "foreground"})
