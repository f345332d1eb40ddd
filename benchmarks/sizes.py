"""The cost of a value against the number of curves. It also draws docs/images/cost.png."""

import time
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

import dowidgets as dw
from dowidgets.compute.scales._sorting_network import LONGEST_NETWORK

from .report import ROOT, Row

_YARDSTICK = 4000
_SIZES = (200, 633, LONGEST_NETWORK, LONGEST_NETWORK + 1, _YARDSTICK, 9000, 20_000, 10**5, 10**6)
# For each method: whether it adds the derivative, values to aim for, and the fewest gridpoints.
_METHODS = {
    "Values alone": (False, 1 << 24, 128),
    "With derivative, by projection": (True, 1 << 19, 4),
}
# On a larger grid the floor is measured on a part only, which would flatter small n.
_MOST_GRIDPOINTS = 4096
_COLOURS = ("#0072b2", "#d55e00")


def _nanoseconds(n: int, derivatives: bool, values: int, fewest: int) -> np.ndarray:
    """For a value: on the clock, and of processor time on both threads together."""
    gridpoints = int(np.clip(values // n, fewest, _MOST_GRIDPOINTS))
    x = np.random.default_rng(0).standard_normal((n, gridpoints), np.float32)
    times = []
    for _ in range(2 if n >= 10**5 else 4):
        start = time.perf_counter(), time.process_time()
        dw.analyze(x, derivatives=derivatives, n_jobs=2, progress=False)
        times.append(np.subtract((time.perf_counter(), time.process_time()), start))
    return np.min(times, axis=0) / x.size * 1e9


def _draw(costs: dict[str, list[float]]) -> None:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    for axes, colour, name in zip(figure.subplots(1, 2), _COLOURS, costs, strict=True):
        axes.semilogx(_SIZES, costs[name], "o-", color=colour, markersize=4)
        axes.axvline(LONGEST_NETWORK, color="0.6", linewidth=0.8, linestyle=":")
        for text, side in (("sorting  ", "right"), ("  selection", "left")):
            where = {"transform": axes.get_xaxis_transform(), "horizontalalignment": side}
            axes.text(LONGEST_NETWORK, 0.04, text, color="0.35", **where)
        axes.set(xlabel="Number of curves", ylabel="Processor time a value, ns")
        axes.set_ylim(0, 1.25 * max(costs[name]))
        axes.set_title(name, loc="left")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs/images/cost.png", dpi=110)


def run() -> Iterator[Row]:
    costs = {}
    for name, recipe in _METHODS.items():
        found = np.array([_nanoseconds(n, *recipe) for n in _SIZES])
        costs[name] = found[:, 1].tolist()
        for n, cost, ratio in zip(
            _SIZES, found, found / found[_SIZES.index(_YARDSTICK)], strict=True
        ):
            measured = (
                f"{cost[0]:,.1f} ns a value, {ratio[0]:.2f} × that at {_YARDSTICK:,} "
                f"(processor time {cost[1]:,.1f} ns, {ratio[1]:.2f} ×)"
            )
            yield Row(f"{name}, {n:,} curves", measured, "2 ×", bool(ratio[0] <= 2))
    _draw(costs)
