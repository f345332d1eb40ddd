"""The report's charts of all functions, as the data that js/report/charts.js draws."""

from typing import Any

import numpy as np

from ..._text import shortened
from ...analysis._plain_sample import PlainSample
from ...analysis._result import Analysis
from ...compute._contours import contour
from ...data._dataset import NOUNS
from ...scene._levels import axis_title, needs_log, positions, score_name
from ...scene._titles import value_name
from ..figures._log_axes import log_limits
from ..figures._map_image import row_ticks, whole_raster
from ._encoding import heat_url, rounded

Chart = dict[str, Any]
_MOST_POINTS = 4000
_THINNING_CELLS = (120, 80)
_HEATMAP_PIXELS = (300, 1000)


def outlier_chart(result: Analysis, quantile: float, listed: list[int]) -> Chart:
    """The FOM; for a plain sample its variables if it has two, or else its rows in order.

    Beside a very far outlier the variables' own units would show nothing, so there it is the rows.
    """
    reference = result.reference
    log = needs_log(result, quantile)
    if result.grid:
        points, behind = (
            np.empty((0, 2)) if part is None else np.column_stack([part.fdo, part.vdo])
            for part in (result, reference)
        )
        lines = [np.column_stack(result.ellipse(quantile))]
        extent = np.vstack([points, behind, lines[0].max(axis=0)])
        x = _axis("fDO (mean outlyingness)", extent[:, 0], log=log, from_zero=True)
        y = _axis("vDO (its variability)", extent[:, 1], log=log, from_zero=True)
        title = "Functional outlier map"
    elif len(result.channels) == 2 and not log:
        sample = PlainSample.of(result)
        points = sample.values
        behind = np.empty((0, 2)) if sample.reference is None else sample.reference
        outline = contour(sample.as_analysed().fit, result.cutoff(quantile))
        lines = [np.vstack([outline, outline[:1]])]
        extent = np.vstack([points, behind, outline])
        x, y = (_axis(value_name(result, column), extent[:, column]) for column in (0, 1))
        title = "The sample and its cutoff"
    else:
        return _in_order(result, quantile, listed)
    return _scatter(result, quantile, listed, title, (x, y), points, lines, behind)


def overview_chart(
    result: Analysis, quantile: float, listed: list[int], cap: float
) -> Chart | None:
    """The heatmap of curves; for images, volumes and video their CFO in order."""
    if len(result.grid) != 1:
        return _in_order(result, quantile, listed) if result.grid else None
    raster, edges = whole_raster(result, np.arange(len(result)), _HEATMAP_PIXELS)
    at = positions(result)
    ticks = row_ticks(result, np.arange(len(result))).tolist()
    return {
        "title": "Where each curve is outlying",
        "image": heat_url(raster, cap),
        "unused": bool(np.isnan(raster).any()),
        "x": {"name": axis_title(result), "domain": edges if at[0] <= at[-1] else edges[::-1]},
        "y": {
            "name": "",
            "domain": (len(result) - 0.5, -0.5),
            "ticks": [(row, shortened(result.labels[row], 18)) for row in ticks],
        },
    }


def _in_order(result: Analysis, quantile: float, listed: list[int]) -> Chart:
    data = result.data
    at = np.arange(len(result), dtype=float) if data.times is None else data.times
    x = _axis(f"{NOUNS[data.kind]}, counting from 0" if data.times is None else "time (s)", at)
    x["whole"] = data.times is None
    log = needs_log(result, quantile)
    if not result.grid and len(result.channels) == 1 and not log:
        sample = PlainSample.of(result)
        name, values = value_name(result), sample.values[:, 0]
        levels = list(sample.as_analysed().fences(quantile))
        y = _axis(name, np.r_[values, levels])
    else:
        name, values, levels = score_name(result), result.cfo, [result.cutoff(quantile)]
        y = _axis(name, np.r_[values, levels], log=log, from_zero=True)
    lines = [np.column_stack([x["domain"], [level, level]]) for level in levels]
    title = f"{name} in the data's order" if data.times is None else f"{name} over time"
    points = np.column_stack([at, values])
    return _scatter(result, quantile, listed, title, (x, y), points, lines, np.empty((0, 2)))


def _axis(name: str, values: np.ndarray, *, log: bool = False, from_zero: bool = False) -> Chart:
    if log:
        return {"name": name, "log": True, "domain": log_limits(values)}
    finite = values[np.isfinite(values)]
    low, high = 0.0 if from_zero else float(finite.min()), float(finite.max())
    room = 0.04 * (high - low) or 0.5
    return {"name": name, "domain": (low if from_zero else low - room, high + 1.5 * room)}


def _scatter(
    result: Analysis,
    quantile: float,
    listed: list[int],
    title: str,
    axes: tuple[Chart, Chart],
    points: np.ndarray,
    lines: list[np.ndarray],
    behind: np.ndarray,
) -> Chart:
    flags, seen = result.flags(quantile), np.isfinite(points).all(axis=1)
    groups = [np.flatnonzero(seen & side) for side in (~flags, flags)]
    drawn = [group[_thinned(points[group], axes)] for group in groups]
    shown = np.union1d(np.concatenate(drawn), np.array(listed, int)[seen[listed]])
    behind = behind[np.isfinite(behind).all(axis=1)]

    def pairs(coordinates: np.ndarray) -> list[list[float]]:
        columns = (
            rounded(values, _unit(axis)) for values, axis in zip(coordinates.T, axes, strict=True)
        )
        return [list(pair) for pair in zip(*columns, strict=True)]

    return {
        "title": title,
        "x": axes[0],
        "y": axes[1],
        "points": [
            [*pair, int(index), bool(flags[index]), shortened(result.labels[index])]
            for pair, index in zip(pairs(points[shown]), shown, strict=True)
        ],
        "reference": pairs(behind[_thinned(behind, axes)]),
        "lines": [pairs(line[np.isfinite(line).all(axis=1)]) for line in lines],
        "thinned": bool(len(shown) < seen.sum()),
    }


def _unit(axis: Chart) -> float:
    low, high = axis["domain"]
    return low if axis.get("log") else (high - low) / 100


def _thinned(points: np.ndarray, axes: tuple[Chart, Chart]) -> np.ndarray:
    """All of a few points; of many, one for each small cell of the chart."""
    if len(points) <= _MOST_POINTS:
        return np.arange(len(points))
    cell = np.zeros(len(points), int)
    for values, axis, count in zip(points.T, axes, _THINNING_CELLS, strict=True):
        low, high = axis["domain"]
        edges = (np.geomspace if axis.get("log") else np.linspace)(low, high, count)
        cell[:] = cell * (count + 1) + np.searchsorted(edges, values)
    return np.unique(cell, return_index=True)[1]
