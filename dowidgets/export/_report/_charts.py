"""The report's charts of all functions, as the data that js/report/charts.js draws."""

from itertools import product
from typing import Any

import numpy as np

from ..._text import shortened
from ...analysis._plain_sample import PlainSample
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...compute._contours import contour
from ...data._dataset import NOUNS
from ...scene._label_placement import LINE_PIXELS, label_corners, spread
from ...scene._labels import text_pixels
from ...scene._levels import needs_log, positions
from ...scene._limits import padded, score_limits
from ...scene._outlier_map import MapScene
from ...scene._rasters import whole_raster
from ...scene._thinning import thinned
from ...scene._ticks import row_ticks
from ...scene._titles import axis_title, value_name
from ._encoding import heat_url, rounded

Chart = dict[str, Any]
_MOST_POINTS = 4000
_USUAL_PLOT = (600, 400)
# The page has no kernel, so names are placed beforehand, for plots of each of these sizes.
_PLOT_WIDTHS, _PLOT_HEIGHTS = (200, 270, 350, 440, 540, 680, 860), (120, 180, 240, 310, 400)
_MOST_NAMES, _NAME_CANDIDATES = 10, 60
_HEATMAP_PIXELS = (300, 1000)


def outlier_chart(result: Analysis, ruling: Ruling, listed: list[int]) -> Chart:
    """The FOM; for a plain sample its variables if it has two, or else its rows in order.

    Beside a very far outlier the variables' own units would show nothing, so there it is the rows.
    """
    log = needs_log(result, ruling.quantile)
    if result.grid:
        scene = MapScene.of(result, ruling.quantile)
        points, behind, lines = scene.points, scene.behind, [scene.curve]
        across, up = scene.limits(log)
        x = {"name": "fDO (mean outlyingness)", "log": log, "domain": across}
        y = {"name": "vDO (its variability)", "log": log, "domain": up}
        title = "Functional outlier map"
    elif len(result.channels) == 2 and not log:
        sample = PlainSample.of(result)
        points = sample.values
        behind = np.empty((0, 2)) if sample.reference is None else sample.reference
        outline = contour(sample.as_analysed().fit, result.cutoff(ruling.quantile))
        lines = [np.vstack([outline, outline[:1]])]
        extent = np.vstack([points, behind, outline])
        x, y = (_axis(value_name(result, column), extent[:, column]) for column in (0, 1))
        title = "The sample and its cutoff"
    else:
        return _in_order(result, ruling, listed)
    chart = _scatter(result, ruling, listed, title, (x, y), points, lines, behind)
    return chart | ({"cutoff": "CFO cutoff"} if ruling.by_checks else {})


def overview_chart(result: Analysis, ruling: Ruling, listed: list[int], cap: float) -> Chart | None:
    """The heatmap of curves; for images, volumes and video their CFO in order."""
    if len(result.grid) != 1:
        return _in_order(result, ruling, listed) if result.grid else None
    raster, edges = whole_raster(result, np.arange(len(result)), _HEATMAP_PIXELS)
    at = positions(result)
    ticks = row_ticks(result.labels[0], -0.5, len(result) - 0.5)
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


def _in_order(result: Analysis, ruling: Ruling, listed: list[int]) -> Chart:
    data = result.data
    at = data.origin.lineup(data.labels)[0].astype(float) if data.times is None else data.times
    x = _axis(f"{NOUNS[data.kind]}, counting from 0" if data.times is None else "time (s)", at)
    x["whole"] = data.times is None
    log = needs_log(result, ruling.quantile)
    if not result.grid and len(result.channels) == 1 and not log:
        sample = PlainSample.of(result)
        name, values = value_name(result), sample.values[:, 0]
        levels = list(sample.as_analysed().fences(ruling.quantile))
        y = _axis(name, np.r_[values, levels])
    else:
        name = "score" if ruling.by_checks else ruling.score_name
        values, levels = ruling.scores, [ruling.cutoff]
        y = {"name": name, "log": log, "domain": score_limits(np.r_[values, levels], log)}
    lines = [np.column_stack([x["domain"], [level, level]]) for level in levels]
    title = f"{name} in the data's order" if data.times is None else f"{name} over time"
    points = np.column_stack([at, values])
    return _scatter(result, ruling, listed, title, (x, y), points, lines, np.empty((0, 2)))


def _axis(name: str, values: np.ndarray) -> Chart:
    return {"name": name, "domain": padded(values)}


def _scatter(
    result: Analysis,
    ruling: Ruling,
    listed: list[int],
    title: str,
    axes: tuple[Chart, Chart],
    points: np.ndarray,
    lines: list[np.ndarray],
    behind: np.ndarray,
) -> Chart:
    flags, seen = ruling.flags | ruling.is_suspect, np.isfinite(points).all(axis=1)
    groups = [np.flatnonzero(seen & side) for side in (~flags, flags)]
    pixels = _pixels(points, axes, _USUAL_PLOT)
    drawn = [thinned(*pixels, group, _MOST_POINTS) for group in groups]
    shown = np.union1d(np.concatenate(drawn), np.array(listed, int)[seen[listed]])
    known = np.flatnonzero(np.isfinite(behind).all(axis=1))
    behind = behind[thinned(*_pixels(behind, axes, _USUAL_PLOT), known, _MOST_POINTS)]
    notable = [index for index in listed if flags[index] and seen[index]][:_NAME_CANDIDATES]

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
            [*pair, int(index), bool(ruling.flags[index]), shortened(result.labels[index])]
            for pair, index in zip(pairs(points[shown]), shown, strict=True)
        ],
        "reference": pairs(behind),
        "lines": [pairs(line[np.isfinite(line).all(axis=1)]) for line in lines],
        "names": _names(result, points, shown, notable, axes),
        "suspects": shown[ruling.is_suspect[shown]].tolist(),
        "thinned": bool(len(shown) < seen.sum()),
    }


def _unit(axis: Chart) -> float:
    low, high = axis["domain"]
    return low if axis.get("log") else (high - low) / 100


def _pixels(
    points: np.ndarray, axes: tuple[Chart, Chart], size: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    shares = []
    for values, axis in zip(points.T, axes, strict=True):
        low, high = axis["domain"]
        if axis.get("log"):
            values, low, high = np.log(np.maximum(values, low)), np.log(low), np.log(high)
        shares.append((values - low) / (high - low))
    return shares[0] * size[0], (1 - shares[1]) * size[1]


def _names(
    result: Analysis,
    points: np.ndarray,
    shown: np.ndarray,
    notable: list[int],
    axes: tuple[Chart, Chart],
) -> list[Chart]:
    """For each size of plot: the index, text and offset from its point of each name."""
    texts = [shortened(result.labels[index], 23) for index in notable]
    layouts = []
    for size in product(_PLOT_WIDTHS, _PLOT_HEIGHTS):
        across, down = _pixels(points[notable], axes, size)
        apart = spread(range(len(notable)), across, down, _MOST_NAMES)
        named = [(across[k], down[k], text_pixels(texts[k])) for k in apart]
        corners = label_corners(named, _pixels(points[shown], axes, size), size)
        names = [
            [notable[k], texts[k], round(at[0] + width / 2 - x), round(at[1] + LINE_PIXELS / 2 - y)]
            for k, (x, y, width), at in zip(apart, named, corners, strict=True)
            if at is not None
        ]
        layouts.append({"size": size, "names": names})
    return layouts
