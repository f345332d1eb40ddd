"""Which of a file's value columns is the spectrum, where the headings do not say."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from .._text import CAUTION, listed
from ..data._dataset import Dataset
from ._errors import OptionError
from .tables._heuristics import FEW_VARIABLES, find_series, is_constant
from .tables._quantities import AUXILIARY, MOST_QUANTITIES, RAW, quantity_rank

# Replicates are within this factor of each other, and an error is further below its value.
_SAME_SCALE = 4
_FEWEST_TO_COMPARE = 3


@np.errstate(all="ignore")
def spectra_among(files: Sequence[Dataset], name: str) -> tuple[list[int], list[str]]:
    """The columns to keep of files that all have the same ones, and notes on the choice."""
    labels = files[0].labels
    every = list(range(len(labels)))
    if not 1 < len(labels) <= MOST_QUANTITIES:
        return every, []
    is_unnamed = labels == tuple(map(str, range(len(labels)))) or all(
        label.startswith("[") for label in labels
    )
    series = find_series(dict(enumerate(labels)))
    are_replicates = not is_unnamed and series is not None and len(series.columns) == len(labels)
    kept, opening = every, ""
    if len(labels) <= FEW_VARIABLES and _is_quotient(np.asarray(files[0].values)):
        kept = every[-1:]
    elif len(files) > 1 or is_unnamed:
        kept = [column for column in every if not _is_no_sample(files, column)] or every
        if 1 < len(kept) <= FEW_VARIABLES and not are_replicates:
            kept, opening = _by_size_and_name(files, kept, name, is_unnamed=is_unnamed)
    if len(kept) == len(labels):
        doubt = (
            f"{CAUTION} each of the {len(kept)} unnamed columns was taken for a spectrum (column=)."
        )
        return kept, [doubt] if opening else []
    places = "first" if kept == [0] else "last" if kept == every[-1:] else None
    which = f"the {places}" if places else f"number {listed([column + 1 for column in kept])}"
    text = (
        f"{which} of the {len(labels)} value columns was kept{' in each file' * (len(files) > 1)}"
    )
    remedy = "(column=; 'all' keeps each as a spectrum)."
    if opening:
        return kept, [
            f"{opening} only {text}, though nothing says that it is the spectrum {remedy}"
        ]
    return kept, [f"Only {text}; the rest look like references or errors {remedy}"]


def _is_no_sample(files: Sequence[Dataset], column: int) -> bool:
    """A constant; or a dark or white reference, which is measured once for many samples."""
    if len(files) == 1 and len(files[0]) > FEW_VARIABLES:
        return False  # Among many spectra, a dead one is an outlier.
    if all(is_constant(data.values[column]) for data in files):
        return True
    different = len({data.values[column].tobytes() for data in files})
    return 2 * different <= len(files) and (different == 1 or len(files) > _FEWEST_TO_COMPARE)


def _is_quotient(columns: np.ndarray) -> bool:
    """Whether the last is a reflectance or an absorbance that was worked out from the others."""
    *raw, last = columns
    if is_constant(last):
        return False
    quotients = [sample / white for sample, white in permutations(raw, 2)]
    quotients += [(sample - dark) / (white - dark) for sample, white, dark in permutations(raw, 3)]
    return any(
        np.mean(np.abs(form - last) < 0.02 * np.nanstd(last)) > 0.8
        for quotient in quotients
        for form in (quotient, 100 * quotient, -np.log10(quotient), -np.log(quotient))
    )


def _by_size_and_name(
    files: Sequence[Dataset], columns: list[int], name: str, *, is_unnamed: bool
) -> tuple[list[int], str]:
    """A guess among columns that all vary, and CAUTION if it is no more than that."""
    first = files[0]
    if not is_unnamed:
        ranks = [quantity_rank(first.labels[column]) for column in columns]
        best, second = sorted(ranks)[:2]
        is_clear = best < second and (best <= RAW or second >= AUXILIARY)
        return [columns[ranks.index(best)]], "" if is_clear else CAUTION
    values = np.nan_to_num(np.asarray(first.values)[columns])
    sizes = np.abs(values).mean(axis=1)
    if len(columns) == 2 and _SAME_SCALE * sizes[1] < sizes[0] and (values[1] >= 0).all():
        return columns[:1], CAUTION
    if len(files) == 1 and sizes.max() <= _SAME_SCALE * sizes.min():
        return columns, CAUTION
    raise OptionError(
        f"{name} has {len(first)} value columns without names, and several could be the spectrum. "
        "Choose one with column= (1 is the first after the axis, -1 the last), or pass "
        "column='all' if each is a spectrum.",
        column=[*range(1, len(first) + 1), "all"],
    )
