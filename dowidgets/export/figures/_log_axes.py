"""When and how an axis of outlyingness turns logarithmic."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...analysis._result import Analysis
from ...scene._levels import needs_log

_LEAST_DECADES_WITHOUT_STEPS = 2.5


def wants_log(result: Analysis, quantile: float, log: bool | str) -> bool:
    if log not in (True, False, "auto"):
        raise ValueError(f"log must be True, False or 'auto', not {log!r}.")
    return needs_log(result, quantile) if log == "auto" else bool(log)


def log_limits(values: np.ndarray) -> tuple[float, float]:
    """Limits around the positive values."""
    positive = values[np.isfinite(values) & (values > 0)]
    low, high = (positive.min(), positive.max()) if positive.size else (1.0, 1.0)
    # At least a decade, so that there are ticks to read.
    room = max((high / low) ** 0.05, (10 * low / high) ** 0.5)
    return float(low / room), float(high * room)


def plain_log_ticks(axis: Axis) -> None:
    """0.5, 1, 2, 5 rather than powers of ten, while the axis is short enough for them."""
    low, high = axis.get_view_interval()
    if np.log10(high / low) < _LEAST_DECADES_WITHOUT_STEPS:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
