"""The curves of the simulation study, laid out as in the paper."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._palette import CATEGORIES, LIGHT
from .._text import counted
from ._settings import SETTINGS

_LOOKS = {"do": (CATEGORIES[0], "o", "-"), "ao": (CATEGORIES[2], "s", "--")}
_LONGEST_LINEAR_AXIS = 20
_LONG_AXIS_TICKS = (-10, -3, 0, 3, 10, 30, 100)


def study_figure(curves: pd.DataFrame) -> Figure:
    """A row of panels for each setting and fraction, and a column for each sample size."""
    rows, sizes = curves.groupby(["setting", "fraction"], sort=False), sorted(set(curves.n))
    size = (max(3.4 * len(sizes), 5), 2.4 * len(rows) + 0.5)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(rows), len(sizes))
    for row, (_, panels) in enumerate(rows):
        for n, panel in panels.groupby("n"):
            axes = figure.add_subplot(grid[row, sizes.index(n)])
            _draw_panel(axes, panel)
            if n == sizes[0]:
                axes.set_ylabel("outliers found (%)", fontsize=9)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=2, frameon=False, fontsize=9)
    return figure


def _draw_panel(axes: Axes, panel: pd.DataFrame) -> None:
    run = panel.iloc[0]
    design = SETTINGS[run.setting]
    if panel.position.max() > _LONGEST_LINEAR_AXIS:
        # On a linear axis the long tail would squeeze the short one into a few pixels.
        axes.set_xscale("asinh", linear_width=2)
        ticks = [tick for tick in _LONG_AXIS_TICKS if tick >= panel.position.min()]
        axes.set_xticks(ticks, [str(tick).replace("-", "−") for tick in ticks])
        axes.minorticks_off()
    for measure, (colour, marker, style) in _LOOKS.items():
        x, found, margin = panel[panel.measure == measure][["position", "found", "margin"]].T.values
        band = (found - margin).clip(0, 100), (found + margin).clip(0, 100)
        axes.fill_between(x, *band, color=colour, alpha=0.2, linewidth=0)
        label = f"{measure.upper()}, with its 95% interval"
        axes.plot(x, found, style, color=colour, marker=marker, markersize=3, label=label)
    title = f"{design.title}, n = {run.n}, {run.fraction:.0%} outliers"
    axes.set_title(f"{title}\n{counted(run.replications, 'replication')}", fontsize=9)
    axes.set_xlabel(design.position_name, fontsize=9)
    axes.set_ylim(-3, 103)
    axes.tick_params(labelsize=8, colors=LIGHT.muted)
    axes.grid(color=LIGHT.grid)
    axes.spines[:].set_color(LIGHT.grid)
