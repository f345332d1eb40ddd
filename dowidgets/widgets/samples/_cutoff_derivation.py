"""Where a sample's cutoff comes from: the normal fitted to log outlyingness, and the figures."""

from __future__ import annotations

import ipywidgets
import numpy as np

from ...analysis._plain_sample import MEASURES, PlainFit, PlainSample, logarithms
from ...compute._constants import NORMAL
from ...compute._cutoff import LOG_OFFSET
from ...scene._bins import bin_edges
from ...scene._limits import padded, without_far
from ...scene._ticks import number
from ..base._histogram import Bars
from ..base._plot import Owner, Plot
from ..base._theme import colour
from ._marks import (
    MEASURE_COLOURS,
    MEASURE_NAMES,
    add_line,
    arrow,
    kept_in_view,
    label,
    precise,
    trace,
    upright,
)

_HEADINGS = ("scale below", "scale above", "cutoff", "lower fence", "upper fence", "flagged")
_HEADROOM = 24
_HIGHEST_QUANTILE = 0.9999


class CutoffWorking:
    def __init__(self, owner: Owner, sample: PlainSample) -> None:
        self._sample = sample
        self._plot = plot = Plot(
            owner, margin={"top": 2}, description="Log outlyingness with its fitted normal"
        )
        plot.axes["y"].grid_lines = "none"
        self._bars = Bars(plot)
        self._normal = add_line(plot, colour("ink"), 2)
        self._steps = add_line(plot, colour("ink"))
        self._cutoff = add_line(plot, colour("cutoff"), style="dashed")
        self._table = ipywidgets.HTML()
        self.box = ipywidgets.Box([plot, self._table], _dom_classes=("dow-working",))

    def lay_out(self, measure: str) -> None:
        plot, judged = self._plot, self._sample.judged(measure)
        logs = logarithms(judged.outlyingness)
        behind = np.empty(0) if self._sample.reference is None else logarithms(judged.baseline)
        ends = logarithms(np.array([0, judged.cutoff(_HIGHEST_QUANTILE)]))
        limits = padded(np.r_[ends, without_far(logs, ends, 0.3)], 0.02)
        plot.set_limits("x", limits)
        edges = bin_edges(limits, max(3 * np.sqrt(len(judged.baseline)), 30), plot.size[0])
        self._bars.count(edges, kept_in_view(plot, logs), behind, plot.size[1] - _HEADROOM)
        plot.set_limits("y", (0, plot.size[1]), ticks=self._bars.ticks())
        plot.axes["x"].label = f"log({LOG_OFFSET} + {MEASURE_NAMES[measure]}) and its fitted normal"
        x, density = judged.normal_curve()
        heights = density * (edges[1] - edges[0]) * self._bars.pixels_per_count
        trace(self._normal, np.column_stack([x, heights]), colors=[MEASURE_COLOURS[measure]])

    def draw(self, measure: str, quantile: float) -> None:
        plot, judged = self._plot, self._sample.judged(measure)
        centre, cutoff = judged.log_fit.centre, logarithms(judged.cutoff(quantile))
        self._bars.flag(judged.flags(quantile))
        height = plot.size[1] - _HEADROOM + 7
        step = arrow(plot, (centre, height), (cutoff, height))
        trace(self._steps, upright(plot, centre, 0, height + 4), step)
        trace(self._cutoff, upright(plot, cutoff, 0, height + 4))
        steps = number(NORMAL.inv_cdf(quantile))
        plot.surface.shapes = [label(plot, (centre, height + 10), f"median + {steps} × MAD", 1)]

        unit = self._sample.judged("do").fit.above.item()
        rows = "".join(
            _row(name, self._sample.judged(name), quantile, unit, name == measure)
            for name in MEASURES
        )
        median, spread = judged.fit.median.item(), number(judged.log_fit.spread)
        self._table.value = (
            '<div class="dow-fences"><table><thead><tr><td></td>'
            f"{''.join(f'<th>{heading}</th>' for heading in _HEADINGS)}</tr></thead>"
            f"<tbody>{rows}</tbody></table><p>{MEASURE_NAMES[measure]} cutoff = "
            f"exp({number(centre)} + {steps} × {spread}) − {LOG_OFFSET}. Each fence lies cutoff × "
            f"scale from the median, {precise(median, unit)}.</p></div>"
        )


def _row(measure: str, judged: PlainFit, quantile: float, unit: float, current: bool) -> str:
    below, above = judged.fit.below.item(), judged.fit.above.item()
    lengths = [precise(x, unit) for x in (below, above, *judged.fences(quantile))]
    cutoff, flagged = number(judged.cutoff(quantile), 4), f"{judged.flags(quantile).sum():,}"
    cells = "".join(f"<td>{cell}</td>" for cell in (*lengths[:2], cutoff, *lengths[2:], flagged))
    swatch = f'<i class="dow-glyph dow-glyph-band" style="color: {MEASURE_COLOURS[measure]}"></i>'
    marked = ' aria-current="true"' if current else ""
    return f"<tr{marked}><th>{swatch}{MEASURE_NAMES[measure]}</th>{cells}</tr>"
