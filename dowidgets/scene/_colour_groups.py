"""Which entries of a metadata column share a colour."""

from typing import NamedTuple

import numpy as np

from .._palette import CATEGORIES, LIGHT, SEQUENCE, ramp_table
from ._ticks import number


class Groups(NamedTuple):
    """The colour of each entry, and the (colour, name) of each group for a legend."""

    colours: np.ndarray
    legend: list[tuple[str, str]]


def groups_of(column: np.ndarray, other_colour: str) -> Groups | None:
    """The largest groups get a colour each. None for numbers so varied as to need a gradient."""
    texts = column.astype(str) if column.ndim == 1 else [str(row) for row in column]
    names, members, sizes = np.unique(texts, return_inverse=True, return_counts=True)
    if column.ndim == 1 and column.dtype.kind in "iuf" and len(names) > len(CATEGORIES):
        return None
    largest = np.sort(np.argsort(-sizes, kind="stable")[: len(CATEGORIES)])
    colours = np.full(len(names), other_colour)
    colours[largest] = CATEGORIES[: len(largest)]
    legend = [(str(colours[group]), str(names[group]) or "(empty)") for group in largest]
    if len(names) > len(largest):
        legend.append((other_colour, "others"))
    return Groups(colours[members], legend)


class Group(NamedTuple):
    """Functions that share a colour, given as #rrggbb."""

    name: str
    colour: str
    members: np.ndarray | slice


EVERYONE = (Group("", LIGHT.regular, slice(None)),)


def divided(column: np.ndarray) -> list[Group]:
    """The groups of `groups_of`. Varied numbers make quarters, coloured along their gradient."""
    if groups := groups_of(column, LIGHT.regular):
        return [
            Group(name, shade, np.flatnonzero(groups.colours == shade))
            for shade, name in groups.legend
        ]
    values, known = column.astype(float), np.isfinite(column)
    bounds = np.quantile(values[known], [0, 0.25, 0.5, 0.75, 1])
    quarters = np.where(known, np.searchsorted(bounds[1:-1], values), -1)
    found = []
    for quarter in np.unique(quarters[known]):
        own = values[members := np.flatnonzero(quarters == quarter)]
        # By their values, the quarters of a skewed column would all get one colour.
        shade = ramp_table(4, SEQUENCE)[quarter]
        name = " to ".join(dict.fromkeys(number(end) for end in (own.min(), own.max())))
        found.append(Group(name, f"#{bytes(shade).hex()}", members))
    return found + [Group("missing", LIGHT.regular, np.flatnonzero(~known))] * (not known.all())
