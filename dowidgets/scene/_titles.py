"""What quantities are called in widgets, figures and the report."""

import re

from .._text import shortened
from ..analysis._result import Analysis
from ..data._dataset import NOUNS, Dataset


def value_name(result: Analysis, channel: int = 0) -> str:
    """The title of one channel's values, or of one variable."""
    data = result.data
    alone = data.channels is None and channel == 0
    return (data.value_name or "value") if alone else result.channels[channel]


def function_name(result: Analysis, index: int) -> str:
    """Its label; a bare number gets a noun, as in 'frame 243'."""
    label = result.labels[index]
    return f"{NOUNS[result.data.kind]} {label}" if label.isdecimal() else label


def image_title(data: Dataset, index: int) -> str:
    """Its label; in a series, 'frame 243 at 8.10 s'."""
    label = shortened(data.labels[index], 60)
    if data.times is None:
        return label
    name = f"{NOUNS[data.kind]} {label}" if label.isdigit() else label
    return f"{name} at {data.times[index]:.2f} s"


def axis_title(analysis: Analysis) -> str:
    return analysis.data.axis_name or ("gridpoint" if analysis.data.axis is None else "position")


def measure_name(analysis: Analysis) -> str:
    """'DO', 'SDO' or 'AO'."""
    return str(analysis.options["measure"]).upper()


def score_name(analysis: Analysis) -> str:
    """The quantity that the cutoff applies to."""
    return "CFO" if analysis.grid else measure_name(analysis)


def brief(reason: str) -> str:
    """A reason for a narrow list: 'bright patch at 40, 62'."""
    return re.sub(r"^an? |, most|(?<=near )point |(?<=at )(row|voxel) |column ", "", reason)
