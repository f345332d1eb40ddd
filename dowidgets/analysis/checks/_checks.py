"""The result of the checks."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._text import CAUTION, printable
from ...compute._cutoff import DEFAULT_QUANTILE
from ...compute._moments import PEAK_AT
from ...compute.checks._standardising import (
    CFO,
    LEVEL,
    NAMES,
    PATTERN,
    ROUGHNESS,
    SHAPE,
    SPIKE,
    SPOT,
    Yardstick,
)
from ...data._boxes import Box
from ...engine._checking import Evidence, on_box
from ...engine._findings import Findings
from .._indexing import checked_index, frozen, gathered
from . import _reasons
from ._reasons import Gridpoint

if TYPE_CHECKING:
    import pandas as pd

# How much of a function must lie on one side of the median to be off "throughout".
_ONE_SIDED = 0.7
# A check that says what is odd gives the reason once it is this many scales out.
_TELLING = 3.0
# Residuals of this many times the usual size make a function noisy, which is a reason of its own.
_NOISY, _NOISE = 1.5, len(NAMES)
_LARGE_SHARE = 0.2
_VALUES_PER_LOOK = 1 << 21


class Checks:
    """Seven checks of each function, against what the other functions predict for it.

    `Analysis.checks()` makes it. The checks are this project's addition to the paper's rule.

    Attributes
    ----------
    score
        Per function, how many scales its worst check lies beyond the regular functions. Higher is
        more outlying. NaN for a function without an observed value.
    scores
        The same for each check, by name: "cfo", "level", "shape", "pattern", "roughness", "spot"
        and "spike". A level or a roughness below the regular is negative.
    """

    def __init__(
        self,
        findings: Findings,
        evidence: Evidence,
        cfo: np.ndarray,
        kinds: np.ndarray,
        baseline_cfo: np.ndarray | None = None,
    ) -> None:
        if not isinstance(findings, Findings):
            raise TypeError("Checks are not built directly. Call dowidgets.analyze(data).checks().")
        self._findings, self._evidence, self._kinds = findings, evidence, kinds
        self._statistics = statistics = baseline = np.vstack([cfo, evidence.statistics])
        if baseline_cfo is not None and evidence.baseline is not None:
            baseline = np.vstack([baseline_cfo, evidence.baseline])
        self._yardstick = Yardstick.of(baseline)
        self._signed = frozen(self._standardised(statistics))
        self._baseline_score = np.abs(self._standardised(baseline)).max(axis=0)
        self._said: dict[int, tuple[str, Gridpoint]] = {}
        self.scores: dict[str, np.ndarray] = dict(zip(NAMES, self._signed, strict=True))
        self.score: np.ndarray = frozen(np.abs(self._signed).max(axis=0))

    def __len__(self) -> int:
        return len(self.score)

    def cutoff(self, quantile: float = DEFAULT_QUANTILE) -> float:
        """The score above which a function is flagged."""
        return self._yardstick.cutoff(quantile)

    def flags(self, quantile: float = DEFAULT_QUANTILE) -> np.ndarray:
        """True for each function that a check finds."""
        return self.score > self.cutoff(quantile)

    def ranked(self, quantile: float = DEFAULT_QUANTILE) -> np.ndarray:
        """The indices of the flagged functions, the most outlying first."""
        return self._by_score[: np.count_nonzero(self.flags(quantile))].copy()

    @cached_property
    def _by_score(self) -> np.ndarray:
        return np.argsort(-self.score, kind="stable")

    def fired(self, quantile: float = DEFAULT_QUANTILE) -> np.ndarray:
        """For each flagged function the name of its worst check; else ""."""
        worst = np.nan_to_num(np.abs(self._signed)).argmax(axis=0)
        return np.where(self.flags(quantile), np.array(NAMES)[worst], "")

    def where(self, i: int) -> Gridpoint:
        """The indices of the gridpoint that `reason` names, or else of the least explained."""
        self.reason(i)
        return self._said[checked_index(i, len(self))][1]

    def _place(self, index: int) -> Gridpoint:
        check = self._telling[index]
        places = self._evidence.places[:, index]
        flat = (
            self._findings.moments[PEAK_AT, index] if check == CFO else places[int(check == SPIKE)]
        )
        return tuple(
            int(at) for at in np.unravel_index(max(int(flat), 0), self._findings.data.grid)
        )

    def reason(self, i: int) -> str:
        """What is most odd about function i, such as "a narrow peak near 1450 nm"."""
        return self._reasons_of([checked_index(i, len(self))])[0]

    def reasons(self, quantile: float = DEFAULT_QUANTILE) -> np.ndarray:
        """For each flagged function its `reason`; else ""."""
        found, flags = np.full(len(self), "", object), self.flags(quantile)
        found[flags] = self._reasons_of(np.flatnonzero(flags).tolist())
        return found.astype(str)

    def expected(self, i: Any, region: Any = None) -> np.ndarray:
        """What the others predict for function i, in the shape of `Analysis.values`.

        `i` and `region` are those of `Analysis.local`. It is NaN where a gridpoint is not used.
        """
        read = partial(on_box, self._findings, self._evidence, expected=True)
        return gathered(self._findings.data, i, region, read)

    def local(self, i: Any, region: Any = None) -> np.ndarray:
        """The signed DO of what is left of function i after that: positive where it is higher.

        Channels are combined by their norm, with the sign of the most outlying.
        """

        def read(rows: np.ndarray, box: Box) -> np.ndarray:
            signed = on_box(self._findings, self._evidence, rows, box, expected=False)
            if signed.shape[-1] == 1:
                return signed[..., 0]
            sign = np.where(signed.max(axis=-1) >= -signed.min(axis=-1), 1, -1)
            return (sign * np.hypot.reduce(signed, axis=-1)).astype(np.float32)

        return gathered(self._findings.data, i, region, read)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """A caution that the functions fall into groups, or that a large share is suspect."""
        scored, found = self._evidence.baseline is not None, []
        if share := float(self._evidence.group[0]):
            whose = "reference" if scored else "batch"
            found.append(f"the {whose} falls into groups, one of about {share:.0%}")
        count = int(self.flags().sum())
        if not scored and count >= max(_LARGE_SHARE * len(self), 3):
            found.append(f"the checks find {count / len(self):.0%} suspect")
        remedy = "Analyse each group by itself" if share else "Score against a clean reference"
        return (f"{CAUTION} {', and '.join(found)}. {remedy} if you can.",) if found else ()

    def to_frame(self, quantile: float = DEFAULT_QUANTILE) -> pd.DataFrame:
        """A row per function: label, score, flag, check (which fired), reason and `scores`."""
        import pandas as pd

        columns = {"label": list(self._findings.data.labels), "score": self.score}
        columns |= {"flag": self.flags(quantile), "check": self.fired(quantile)}
        return pd.DataFrame(columns | {"reason": self.reasons(quantile)} | self.scores)

    def __repr__(self) -> str:
        data, flagged = self._findings.data, self.ranked().tolist()
        lines = [f"Checks of {data.description}: {len(flagged):,} flagged"]
        said = zip(flagged, self._reasons_of(flagged[:8]), strict=False)
        lines += [f"  {data.labels[index]}: {reason}" for index, reason in said]
        lines += [f"  and {len(flagged) - 8:,} more"] * (len(flagged) > 8)
        return "\n".join(map(printable, [*lines, *(f"  note: {note}" for note in self.notes)]))

    def _standardised(self, statistics: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(statistics[CFO]), np.nan, self._yardstick.signed(statistics))

    @cached_property
    def _telling(self) -> np.ndarray:
        """For each function, the check that says best what is odd about it."""
        side, *unrest = np.nan_to_num(self._evidence.character.T)
        sizes, own = np.nan_to_num(np.abs(self._signed)), self._statistics.copy()
        worst = sizes.argmax(axis=0)
        # A place is only to blame if it stands out from the rest of its own function.
        own[[SPOT, SPIKE]] /= np.maximum(unrest, 1)
        sizes[[SPOT, SPIKE]] = self._yardstick.signed(own)[[SPOT, SPIKE]]
        # A wide fault moves the level, and a sharp one or a gain the roughness, without being it.
        one_sided = np.abs(side) > _ONE_SIDED
        sizes[LEVEL] *= one_sided
        local = sizes[[SPOT, SPIKE]].max(axis=0)
        smoother = self._signed[ROUGHNESS] < 0
        sizes[ROUGHNESS] *= (sizes[LEVEL] < 2) & ((local < _TELLING) | smoother)
        specific = np.array([LEVEL, ROUGHNESS, SPOT, SPIKE])
        best, noisy = specific[sizes[specific].argmax(axis=0)], unrest[1] > _NOISY
        diffuse = np.isin(worst, (SPOT, SPIKE)) & (np.max(unrest, axis=0) > _NOISY)
        otherwise = np.select(
            [
                one_sided & (sizes[LEVEL] > 2),
                noisy & (unrest[1] > 0.7 * unrest[0]),
                diffuse,
                worst == LEVEL,
            ],
            [LEVEL, _NOISE, PATTERN, np.where(one_sided, LEVEL, SHAPE)],
            worst,
        )
        chosen = np.where(sizes[specific].max(axis=0) > _TELLING, best, otherwise)
        # A patch has edges, and those are not what is wrong.
        return np.where((chosen == SPIKE) & (sizes[SPOT] > 0.8 * sizes[SPIKE]), SPOT, chosen)

    def _lies_in_residual(self, index: int) -> bool:
        """A level, say, does not: the prediction follows it."""
        return self._telling[index] in (PATTERN, SPOT, SPIKE, _NOISE)

    def _has_a_place(self, index: int) -> bool:
        """Whether the reason names a place that a check found. Noise, say, has none."""
        return self._telling[index] in (SHAPE, PATTERN, SPOT, SPIKE)

    def _reasons_of(self, indices: Iterable[int]) -> list[str]:
        indices, data = list(indices), self._findings.data
        unsaid = [index for index in dict.fromkeys(indices) if index not in self._said]
        if len(data.grid) == 1:
            local = [index for index in unsaid if self._telling[index] in (SPOT, SPIKE)]
            step = max(1, _VALUES_PER_LOOK // data.grid[0])
            for start in range(0, len(local), step):
                part = local[start : start + step]
                for index, unexplained in zip(part, self.local(part), strict=True):
                    self._said[index] = _reasons.feature_words(
                        data, self._place(index)[0], unexplained
                    )
        self._said |= {
            index: (self._words(index), self._place(index))
            for index in unsaid
            if index not in self._said
        }
        return [self._said[index][0] for index in indices]

    def _words(self, index: int) -> str:
        data, check, point = self._findings.data, self._telling[index], self._place(index)
        if np.isnan(self.score[index]):
            return "no observed value"
        if check == LEVEL:
            return _reasons.level_words(data, self._evidence.character[index, 0])
        if check == _NOISE:
            return "noisier than the rest"
        if check == ROUGHNESS:
            return _reasons.roughness_words(self._signed[ROUGHNESS, index])
        if check in (SHAPE, PATTERN):
            return _reasons.pattern_words(data, point)
        if check == CFO:
            return _reasons.kind_words(data, self._kinds[index], point)
        sign = self._evidence.signs[int(check == SPIKE), index]
        return _reasons.patch_words(data, point, sign, sharp=check == SPIKE)
