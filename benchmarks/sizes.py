"""The cost of a value against the number of curves. It also draws docs/images/cost.png."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import dowidgets as dw
from dowidgets.compute.projection._counting import FEWEST_FOR_COUNTING
from dowidgets.compute.scales._sorting_network import LONGEST_NETWORK

from .report import ROOT, Row, in_turns

_YARDSTICK = 4000
_EDGES = (FEWEST_FOR_COUNTING - 1, FEWEST_FOR_COUNTING, LONGEST_NETWORK, LONGEST_NETWORK + 1)
_SIZES = tuple(sorted((*_EDGES, 200, 633, _YARDSTICK, 9000, 20_000, 10**5, 10**6)))
# For each method: whether it adds the derivative, values to aim for, and the fewest gridpoints.
_METHODS = {
    "Values alone": (False, 1 << 24, 128),
    "With derivative, by projection": (True, 1 << 19, 4),
}
_ROUTES = ((LONGEST_NETWORK, "selection"), (FEWEST_FOR_COUNTING, "counting"))
_ROUNDS = 7
# On a larger grid the floor is measured on a part only, which would flatter small n.
_MOST_GRIDPOINTS = 4096
_COLOURS = ("#0072b2", "#d55e00")


def _nanoseconds(derivatives: bool, values: int, fewest: int) -> np.ndarray:
    """For a value at each size, the median of rounds in which the sizes take turns."""
    rng = np.random.default_rng(0)
    shapes = [(n, int(np.clip(values // n, fewest, _MOST_GRIDPOINTS))) for n in _SIZES]
    analyze = partial(dw.analyze, derivatives=derivatives, n_jobs=2, progress=False)
    works = [partial(analyze, rng.standard_normal(shape, np.float32)) for shape in shapes]
    return np.median(in_turns(works, _ROUNDS), axis=1) / np.prod(shapes, axis=1) * 1e9


def _draw(costs: dict[str, np.ndarray]) -> None:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    panels = zip(figure.subplots(1, 2), _COLOURS, costs, _ROUTES, strict=True)
    for axes, colour, name, (edge, route) in panels:
        axes.semilogx(_SIZES, costs[name], "o-", color=colour, markersize=4)
        axes.axvline(edge, color="0.6", linewidth=0.8, linestyle=":")
        for text, side in (("sorting  ", "right"), (f"  {route}", "left")):
            where = {"transform": axes.get_xaxis_transform(), "horizontalalignment": side}
            axes.text(edge, 0.04, text, color="0.35", **where)
        axes.set(xlabel="Number of curves", ylabel="Time a value, ns")
        axes.set_xlim(left=20)
        axes.set_ylim(0, 1.25 * max(costs[name]))
        axes.set_title(name, loc="left")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.tick_params(labelsize=8.5)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs/images/cost.png", dpi=110)


def run() -> Iterator[Row]:
    costs = {name: _nanoseconds(*recipe) for name, recipe in _METHODS.items()}
    for name, found in costs.items():
        for n, cost, ratio in zip(
            _SIZES, found, found / found[_SIZES.index(_YARDSTICK)], strict=True
        ):
            measured = f"{cost:,.1f} ns a value, {ratio:.2f} × that at {_YARDSTICK:,}"
            verdict = ("2 ×", bool(ratio <= 2)) if n >= 200 else ()
            yield Row(f"{name}, {n:,} curves", measured, *verdict)
    _draw(costs)
