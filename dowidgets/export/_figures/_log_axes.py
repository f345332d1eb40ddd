"""When and how an axis of outlyingness turns logarithmic."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import NullFormatter, NullLocator

from ...analysis._result import Analysis
from ...scene._levels import needs_log
from ...scene._limits import with_zero
from ...scene._ticks import log_ticks

_MOST_TICKS = 8


def wants_log(result: Analysis, quantile: float, log: bool | str) -> bool:
    if log not in (True, False, "auto"):
        raise ValueError(f"log must be True, False or 'auto', not {log!r}.")
    return needs_log(result, quantile) if log == "auto" else bool(log)


def plain_log_ticks(axis: Axis, zero: float | None = None) -> None:
    """0.5, 1, 2, 5 rather than powers of ten, as in the widgets. Zeros are drawn at 10^`zero`."""
    low, high = np.log10(axis.get_view_interval())
    ticks = log_ticks(low, high, _MOST_TICKS)
    if zero is not None:
        ticks = with_zero(ticks, zero, (low, high))
        axis.set_minor_locator(NullLocator())
    axis.set_ticks(10.0 ** np.array(list(ticks)), list(ticks.values()))
    axis.set_minor_formatter(NullFormatter())
