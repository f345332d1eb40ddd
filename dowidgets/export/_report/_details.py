"""The report's picture of each listed function, as the data that js/report/detail.js draws."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...scene._levels import outlying_level, positions, regular_band
from ...scene._thinning import peaks_of_stretches
from ...scene._titles import axis_title, value_name
from ...scene.images._orthoviews import slices_of
from ...scene.images._shading import shading_for, shading_of
from ._encoding import heat_url, picture_url, rounded

Detail = dict[str, Any]
_MOST_CURVE_POINTS = 3000
_MOST_CHANNELS, _MOST_VARIABLES = 6, 40
_MOST_PIXELS = {2: 480, 3: 256}


def details_of(
    result: Analysis, listed: list[int], ruling: Ruling, cap: float, room: float
) -> tuple[Detail, dict[int, Detail]]:
    """What all pictures share, and each one by index, until they fill `room` bytes."""
    if len(result.grid) > 1:
        shared, describe = _images(result, ruling, cap)
    else:
        shared, describe = (
            _curves(result, ruling) if result.grid else _rows(result, ruling.quantile)
        )
    details: dict[int, Detail] = {}
    room -= len(json.dumps(shared))
    for index in listed:
        detail = describe(index)
        room -= len(json.dumps(detail))
        if room < 0 and details:
            break
        details[index] = detail
    return shared, details


def _curves(result: Analysis, ruling: Ruling) -> tuple[Detail, Callable[[int], Detail]]:
    at = positions(result)
    ascending = np.argsort(at, kind="stable")
    count = min(len(at), _MOST_CURVE_POINTS)
    starts = np.arange(count) * len(at) // count
    step = float(np.ptp(at)) / len(at) / 10
    channels = range(min(len(result.channels), _MOST_CHANNELS))
    bands = np.stack([regular_band(result, channel) for channel in channels], axis=-1)
    low, median, high = bands[:, ascending]
    widths = np.nan_to_num(high - low)
    units = [float(np.median(w[w > 0])) / 10 if (w > 0).any() else 0 for w in widths.T]

    def describe(index: int) -> Detail:
        checked = ruling.rests_on_checks(index)
        local = (result.checks() if checked else result).local(index)[ascending]
        kept = peaks_of_stretches(np.abs(local), starts)
        # What hides among the others' differences is far smaller than the band.
        fine = np.array(units) / (100 if checked else 1)

        def series(values: np.ndarray) -> list[Any]:
            return [
                rounded(values[ascending[kept], channel], fine[channel]) for channel in channels
            ]

        return {
            "values": series(result.values(index)),
            **({"expected": series(result.checks().expected(index))} if checked else {}),
            "local": rounded(local[kept], 1),
            **({"at": rounded(at[ascending[kept]], step)} if count < len(at) else {}),
        }

    shared = {
        "type": "curves",
        "at": rounded(at[ascending[starts]], step),
        "descending": bool(at[0] > at[-1]),
        "axis": axis_title(result),
        "omitted": len(result.channels) - len(channels),
        "level": outlying_level(result),
        "channels": [
            {
                "name": value_name(result, channel),
                "median": rounded(median[starts, channel], units[channel]),
                "low": rounded(np.fmin.reduceat(low[:, channel], starts), units[channel]),
                "high": rounded(np.fmax.reduceat(high[:, channel], starts), units[channel]),
            }
            for channel in channels
        ],
    }
    return shared, describe


def _images(result: Analysis, ruling: Ruling, cap: float) -> tuple[Detail, Callable[[int], Detail]]:
    shading, most = shading_of(result), _MOST_PIXELS[len(result.grid)]
    shared: Detail = {"type": "images", "median": ""}
    if len(result.grid) == 2:
        shared["median"] = picture_url(slices_of(result, 0, shading=shading, most=most)[0].median)

    def describe(index: int) -> Detail:
        checked = ruling.rests_on_checks(index)
        own = shading_for(result, index, shading)
        common = shared["median"] and not checked and own == shading
        slices = slices_of(
            result,
            index,
            position=ruling.place(index),
            shading=own,
            most=most,
            unexplained=checked,
        )
        return {
            "checked": checked,
            "scale": {"ends": own.ends, "signed": own.signed} if len(own.channels) == 1 else None,
            "slices": [
                {
                    "name": cut.name,
                    "picture": picture_url(cut.picture),
                    "median": "" if common else picture_url(cut.median),
                    "heat": heat_url(cut.local, cap),
                    "unused": bool(np.isnan(cut.local).any()),
                    "columns": cut.local.shape[1],
                    "tallness": cut.tallness,
                    "ends": cut.ends,
                    "marked": cut.marked,
                }
                for cut in slices
            ],
        }

    return shared, describe


def _rows(result: Analysis, quantile: float) -> tuple[Detail, Callable[[int], Detail]]:
    scales, cutoff = result.scales(), result.cutoff(quantile)
    low, high = scales.median - cutoff * scales.below, scales.median + cutoff * scales.above

    def describe(index: int) -> Detail:
        values = result.values(index)
        offset = values - scales.median
        with np.errstate(divide="ignore", invalid="ignore"):
            apart = np.nan_to_num(
                np.where(offset > 0, offset / scales.above, -offset / scales.below)
            )
        columns = np.sort(np.argsort(-apart, kind="stable")[:_MOST_VARIABLES])
        numbers = np.column_stack([values, low, scales.median, high])
        return {
            "variables": [
                [value_name(result, column), *rounded(numbers[column], 0)] for column in columns
            ]
        }

    return {"type": "sample"}, describe
