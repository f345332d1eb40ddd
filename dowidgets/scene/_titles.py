"""What quantities are called in figures and reports."""

from ..analysis._result import Analysis
from ..data._dataset import NOUNS


def value_name(result: Analysis, channel: int = 0) -> str:
    """The title of one channel's values, or of one variable."""
    data = result.data
    alone = data.channels is None and channel == 0
    return (data.value_name or "value") if alone else result.channels[channel]


def function_name(result: Analysis, index: int) -> str:
    """Its label; a bare number gets a noun, as in 'frame 243'."""
    label = result.labels[index]
    return f"{NOUNS[result.data.kind]} {label}" if label.isdecimal() else label
