"""Where the names of points go. Lengths are in screen pixels, and y runs down."""

import math
from collections.abc import Iterable

import numpy as np

LINE_PIXELS = 13
_REACH = 9  # from a point to its label; no other point may be nearer along the line
_POINT_RADIUS = 3.5
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))

Corner = tuple[float, float]


def spread(
    indices: Iterable[int], across: np.ndarray, down: np.ndarray, most: int = 12
) -> list[int]:
    """The first points that lie apart: in a tight group it is unclear whose name is whose."""
    chosen: list[int] = []
    for index in indices:
        if len(chosen) >= most:
            break
        here = (across[index], down[index])
        if all(math.dist(here, (across[i], down[i])) > LINE_PIXELS for i in chosen):
            chosen.append(index)
    return chosen


def label_corners(
    named: Iterable[tuple[float, float, float]],
    points: tuple[np.ndarray, np.ndarray],
    size: tuple[float, float],
    insisting: int = 0,
) -> list[Corner | None]:
    """The top left corner for each (x, y, width): beside its point, clear of labels and points.

    Earlier ones have first choice, and one that finds no room gets None. The first `insisting`
    may cover points instead.
    """
    across, down = points
    boxes: list[tuple[float, float, float]] = []

    def corner(x: float, y: float, width: float, insists: bool) -> Corner | None:
        for attempt, (side, level) in enumerate(_SIDES * (1 + insists)):
            reach = _REACH / math.hypot(side, level)
            left = x - width / 2 + side * (width / 2 + reach)
            top = y - LINE_PIXELS / 2 + level * (LINE_PIXELS / 2 + reach)
            inside = 0 <= left <= size[0] - width and 0 <= top <= size[1] - LINE_PIXELS
            if not inside or any(
                left < other_left + other_width
                and other_left < left + width
                and abs(top - other_top) < LINE_PIXELS
                for other_left, other_top, other_width in boxes
            ):
                continue
            beside = np.abs(across - left - width / 2) < width / 2 + _REACH - 1
            level_with = np.abs(down - top - LINE_PIXELS / 2) < LINE_PIXELS / 2 + _POINT_RADIUS
            if attempt >= len(_SIDES) or not (beside & level_with).any():
                boxes.append((left, top, width))
                return left, top
        return None

    return [corner(*label, place < insisting) for place, label in enumerate(named)]
