"""DO against AO on synthetic samples with planted outliers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._workers import run_tasks
from ..analysis._analyze import analyze
from ..compute._cutoff import cutoff
from ..compute._options import require_choice
from ..compute._samples import outlyingness
from ._arguments import contamination_fractions, finite, require_count
from ._settings import SETTINGS

if TYPE_CHECKING:
    import pandas as pd

MEASURES = ("do", "ao")
_SMALLEST_SAMPLE = 20
_NO_GUARDS: dict[str, Any] = {"max_ratio": None, "min_scale": 0}


@dataclass(frozen=True, eq=False)
class Simulation:
    """The outcome of `simulate`.

    `found` and `false_alarms` map "do" and "ao" to arrays of shape (replications, positions): the
    percentage flagged of the planted outliers, and of the regular points.
    """

    setting: str
    n: int
    fraction: float
    seed: int
    positions: np.ndarray = field(repr=False)
    found: dict[str, np.ndarray] = field(repr=False)
    false_alarms: dict[str, np.ndarray] = field(repr=False)

    @property
    def replications(self) -> int:
        """How many samples were drawn."""
        return len(self.found["do"])

    def to_frame(self) -> pd.DataFrame:
        """A row per measure and position: the mean percentage found, with its 95% margin."""
        return self._table(
            {
                "measure": measure,
                "position": position,
                "found": found.mean(),
                "margin": _margin(found),
                "false_alarms": false_alarms.mean(),
            }
            for measure in MEASURES
            for position, found, false_alarms in zip(
                self.positions, self.found[measure].T, self.false_alarms[measure].T, strict=True
            )
        )

    def summary(self) -> pd.DataFrame:
        """A row per tail: the percentage found over its positions, and DO's lead over AO.

        Both measures saw the same samples, so the lead's 95% margin is that of a paired difference.
        `do_half` and `ao_half` are the positions, going outwards, where half are first found.
        """
        centre = SETTINGS[self.setting].centre
        long = self.positions >= centre
        rows = []
        for tail, chosen in {"short": ~long, "long": long}.items():
            if chosen.any():
                do, ao = (self.found[measure][:, chosen].mean(axis=1) for measure in MEASURES)
                row = {"tail": tail, "do_found": do.mean(), "ao_found": ao.mean()}
                row |= {"lead": (do - ao).mean(), "margin": _margin(do - ao)}
                for measure in MEASURES:
                    found = self.found[measure][:, chosen].mean(axis=0)
                    row[f"{measure}_half"] = _half_found(self.positions[chosen], found, centre)
                for measure in MEASURES:
                    row[f"{measure}_false_alarms"] = self.false_alarms[measure][:, chosen].mean()
                rows.append(row)
        return self._table(rows)

    def _table(self, rows: Any) -> pd.DataFrame:
        import pandas as pd

        design = {
            name: getattr(self, name) for name in ("setting", "n", "fraction", "replications")
        }
        return pd.DataFrame([design | row for row in rows])


def simulate(
    setting: str,
    *,
    n: int = 200,
    fraction: float = 0.1,
    positions: ArrayLike | None = None,
    replications: int = 100,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
) -> Simulation:
    """Plant outliers in synthetic samples and count how many DO and AO flag.

    Each replication draws one sample and moves its outliers through all the positions. The result
    depends on the seed but not on `n_jobs`, and a longer run starts with the same replications.

    Parameters
    ----------
    setting
        "lognormal", "skew-normal-2", "skew-normal-5", "skew-normal-10" or "sine".
    n, fraction
        The size of a sample, and the share of it that is outliers.
    positions
        Where the outliers lie: x, the centre (x, …, x), or the slope L. By default a range over
        which the measures go from missing them to finding them.
    replications, seed
        How many samples to draw, and from which random stream.
    n_jobs, progress
        Threads and the progress bar, as in `analyze`.

    Examples
    --------
    >>> run = simulate("lognormal", positions=[1, 1000], replications=5)
    >>> run.found["do"].mean(axis=0).tolist()
    [0.0, 100.0]
    """
    require_choice("setting", setting, tuple(SETTINGS))
    require_count(n, "n", _SMALLEST_SAMPLE)
    require_count(replications, "replications", 1)
    require_count(seed, "seed", 0)
    design = SETTINGS[setting]
    fraction = float(contamination_fractions(fraction))
    outliers = round(fraction * n)
    if outliers == 0:
        raise ValueError(f"fraction={fraction:g} of n={n} leaves no outlier. Raise either of them.")
    places = finite(design.positions if positions is None else positions, "positions").ravel()
    if places.size == 0:
        raise ValueError("positions is empty. Give at least one, or leave it out.")

    def replicate(index: int) -> np.ndarray:
        rng = np.random.default_rng([seed, n, outliers, index])
        sample, step = design.draw(rng, n - outliers, outliers)
        directions_seed = int(rng.integers(2**31))
        shares = np.empty((2, len(MEASURES), len(places)))
        for column, place in enumerate(places):
            moved = np.concatenate([sample[:-outliers], sample[-outliers:] + place * step])
            for row, measure in enumerate(MEASURES):
                flags = _flags(moved, design.functional, measure, directions_seed)
                shares[:, row, column] = flags[-outliers:].mean(), flags[:-outliers].mean()
        return 100 * shares

    description = f"{design.title}, n = {n}, {fraction:.0%}"
    runs = run_tasks(
        replicate, range(replications), n_jobs=n_jobs, progress=progress, description=description
    )
    found, false_alarms = (dict(zip(MEASURES, part, strict=True)) for part in np.stack(runs, 2))
    return Simulation(setting, n, fraction, seed, places, found, false_alarms)


def _flags(sample: np.ndarray, functional: bool, measure: str, seed: int) -> np.ndarray:
    if functional:
        return analyze(sample, measure=measure, n_jobs=1, progress=False, **_NO_GUARDS).flags()
    values = outlyingness(sample, measure=measure, seed=seed, **_NO_GUARDS)
    return values > cutoff(values)


def _half_found(positions: np.ndarray, found: np.ndarray, centre: float) -> float:
    """Interpolated between two positions; NaN if none of the pairs has 50% between them."""
    outwards = np.argsort(abs(positions - centre))
    first = int(np.argmax(found[outwards] >= 50))
    pair = outwards[first - 1 : first + 1]
    return float(np.interp(50, found[pair], positions[pair])) if first else np.nan


def _margin(values: np.ndarray) -> float:
    """Half the width of Student's 95% interval for the mean; unknown from one replication."""
    if len(values) < 2:
        return np.nan
    return stats.t.ppf(0.975, len(values) - 1) * values.std(ddof=1) / np.sqrt(len(values))
