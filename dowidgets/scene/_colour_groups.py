"""Which entries of a metadata column share a colour."""

from typing import NamedTuple

import numpy as np

from .._palette import CATEGORIES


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
