"""What a person decided about an analysis."""

import json
import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

from ..compute._cutoff import DEFAULT_QUANTILE, checked_quantile
from ..compute._options import require_choice

Verdict = tuple[int, str, str]


class Review(NamedTuple):
    """Verdicts as (index, "keep" or "reject" or "", note), the chosen quantile, and the view."""

    verdicts: tuple[Verdict, ...]
    quantile: float
    view: dict[str, Any]


def checked_review(
    n: int,
    verdicts: Iterable[Any] = (),
    quantile: float = DEFAULT_QUANTILE,
    view: Mapping[str, Any] | None = None,
) -> Review:
    # The round trip makes a private copy, and fails now on what could not be saved later.
    own_view = json.loads(json.dumps(dict(view or {})))
    return Review(checked_verdicts(verdicts, n), checked_quantile(quantile), own_view)


def checked_verdicts(verdicts: Iterable[Any], n: int) -> tuple[Verdict, ...]:
    """The last verdict on each of n functions, by index. Those that say nothing are dropped."""
    latest: dict[int, Verdict] = {}
    for entry in verdicts:
        if not (isinstance(entry, tuple | list) and len(entry) in (2, 3)):
            raise ValueError(f"A verdict is (index, 'keep' or 'reject', note), not {entry!r}.")
        index, verdict, note = (*entry, "")[:3]
        if not (isinstance(index, Integral) and 0 <= int(index) < n):
            raise ValueError(
                f"A verdict names function {index!r}. Give an index from 0 to {n - 1}."
            )
        require_choice("A verdict", verdict, ("keep", "reject", ""))
        # An empty cell of a table comes as None or NaN.
        blank = note is None or (isinstance(note, float) and math.isnan(note))
        latest[int(index)] = (int(index), str(verdict), "" if blank else str(note))
    return tuple(entry for _, entry in sorted(latest.items()) if entry[1] or entry[2])
