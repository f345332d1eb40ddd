"""Four measures of scale under contamination, beside their bias curves."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .._palette import CATEGORIES
from ..compute._constants import HUBER_C
from ..theory import PopulationScales, explosion_bias, implosion_bias, population_scales
from ..widgets.base._plot import Plot, show
from ..widgets.base._theme import colour
from ..widgets.samples._marks import MEASURE_COLOURS
from ._playground import Playground, add_dots, add_line, add_text, signed, skewed, slider

_REACH = 8.0
_X_LIMITS = (-_REACH - 1.6, _REACH + 1.6)
_DENSITY_GRID = np.linspace(*_X_LIMITS, 501)
_TOP = 0.68
_HIGHEST_RATIO = 5
_NAMES = ("SD", "MAD", "AO", "DO")
_MEASURES = ("sdo", "ao", "do")
_COLOURS = (CATEGORIES[3], *(MEASURE_COLOURS[measure] for measure in _MEASURES))
_ROWS = -np.arange(1, 5) / 8
_FRACTIONS = (
    np.array([*range(0, 16, 2), *range(16, 25), 24.5, 24.99, *range(26, 50, 2), 49.99]) / 100
)


class ContaminationPlayground(Playground):
    """Add outliers to a distribution, and watch the SD, the MAD and the AO and DO scales give way.

    On the left each bar reaches one scale below and one above its centre: the mean for the SD, the
    median for the others. On the right each dot is the scale that faces the outliers, over its
    clean value, and the curves are the worst cases at the normal distribution.

    Parameters
    ----------
    fraction
        The share of outliers, 0 to 0.49.
    position
        Where they all lie, −8 to 8.
    skewness
        σ of the lognormal (exp(σZ) − 1) / σ, from 0 (the standard normal) to 1.
    c
        The tuning constant of the DO scales, 0.5 to 6.
    """

    fraction = slider("Fraction", 0.1, (0, 0.49, 0.01), ".0%")
    position = slider("Position", 6, (-_REACH, _REACH, 0.05), ".2f")
    skewness = slider("Skewness", 0, (0, 1, 0.05), ".2f")
    c = slider("Tuning c", HUBER_C, (0.5, 6, 0.1), ".1f")

    @property
    def scales(self) -> PopulationScales:
        """The locations and scales on display."""
        clean = skewed(self.skewness)
        return population_scales(clean, fraction=self.fraction, position=self.position, c=self.c)

    def _columns(self) -> Sequence[Sequence[Plot]]:
        self._chrome.title = "Contamination"
        self._chrome.hint = "Drag in either plot"
        self._chrome.legend = [
            *(("dot", shade, name) for name, shade in zip(_NAMES, _COLOURS, strict=True)),
            ("band", colour("band"), "without outliers"),
            ("line", colour("muted"), "largest possible"),
            ("dash", colour("muted"), "smallest possible, at the normal"),
        ]
        self._build_distribution()
        self._build_bias()
        return [[self._distribution], [self._bias]]

    def _build_distribution(self) -> None:
        self._distribution = plot = self._plot(
            lambda x, _: {"position": x},
            x_label="value",
            margin={"left": 40},
            description="The distribution and its scales. Drag to move the outliers.",
        )
        for axis in plot.axes.values():
            axis.grid_lines = "none"
        filled = {"fill": "inside", "fill_colors": [colour("band")]}
        self._density = add_line(plot, colour("regular"), 1, **filled)
        self._spike = add_line(plot, colour("flagged"), 3)
        self._tip = add_dots(plot, [colour("flagged")], marker="triangle-up")
        self._share = add_text(plot, colour("flagged"), y_offset=-14, apply_clip=False)
        self._clean_bars = add_line(plot, colour("band"), 18)
        self._bars = [add_line(plot, shade, 6) for shade in _COLOURS]
        self._centres = add_dots(plot, [colour("ink")], 36)
        self._below = add_text(plot, colour("ink"), "end", x_offset=-6)
        self._above = add_text(plot, colour("ink"), "start", x_offset=6)

    def _build_bias(self) -> None:
        self._bias = plot = self._plot(
            lambda x, _: {"fraction": x / 100},
            x_label="outliers (%)",
            y_label="scale facing the outliers ÷ clean scale",
            description="Bias curves. Drag to change the fraction of outliers.",
        )
        self._now = add_line(plot, colour("flagged"), 1, opacities=[0.4])
        self._curves = {
            measure: [add_line(plot, shade, 1.5, line_style=style) for style in ("solid", "dashed")]
            for measure, shade in zip(_MEASURES, _COLOURS[1:], strict=True)
        }
        # Each dot is smaller than those beneath it, so that none is hidden when they meet.
        self._ratios = [
            add_dots(plot, [shade], size, stroke=colour("paper"), stroke_width=1)
            for shade, size in zip(_COLOURS, (240, 170, 110, 50), strict=True)
        ]

    def _update(self, changed: set[str]) -> None:
        if "size" in changed:
            self._draw_axes()
        if "c" in changed:
            for measure, marks in self._curves.items():
                percent, *curves = _bias_curves(measure, self.c if measure == "do" else HUBER_C)
                for mark, curve in zip(marks, curves, strict=True):
                    show(mark, x=percent, y=curve)
        clean = skewed(self.skewness)
        before, after = _by_row(population_scales(clean, c=self.c)), _by_row(self.scales)
        density = (1 - self.fraction) * clean.pdf(_DENSITY_GRID)
        show(self._density, x=_DENSITY_GRID, y=density)
        self._draw_outliers()
        self._draw_bars(before, after)

        facing = 2 if self.position >= 0 else 1
        ratios = after[facing] / before[facing]
        now = np.array([100 * self.fraction])
        for dot, ratio in zip(self._ratios, ratios, strict=True):
            show(dot, x=now, y=np.array([min(ratio, _HIGHEST_RATIO)]))
        show(self._now, x=np.repeat(now, 2), y=np.array(self._bias.limits["y"]))
        grown = ", ".join(map("{} ×{:.2f}".format, _NAMES, ratios))
        self._chrome.status = f"{'upper' if facing == 2 else 'lower'} scales: {grown}"

    def _draw_axes(self) -> None:
        self._bias.set_limits("x", (-1.5, 50.5))
        ticks = {float(ratio): str(ratio) for ratio in range(_HIGHEST_RATIO)}
        ticks[_HIGHEST_RATIO] = f"≥ {_HIGHEST_RATIO}"
        self._bias.set_limits("y", (0, _HIGHEST_RATIO + 0.2), ticks=ticks)
        self._distribution.set_limits("x", _X_LIMITS)
        names = dict(zip(_ROWS.tolist(), _NAMES, strict=True))
        self._distribution.set_limits("y", (_ROWS[-1] - 0.08, _TOP), ticks=names)

    def _draw_outliers(self) -> None:
        at, height = np.array([self.position]), np.array([self.fraction])
        show(self._spike, x=np.repeat(at, 2), y=np.append(0, height))
        show(self._tip, x=at, y=height)
        show(self._share, x=at, y=height, text=[f"{self.fraction:.0%} outliers"])

    def _draw_bars(self, before: np.ndarray, after: np.ndarray) -> None:
        heights = np.column_stack([_ROWS, _ROWS])
        clean_ends, ends = _ends(before), _ends(after)
        show(self._clean_bars, x=clean_ends, y=heights)
        for bar, x, y in zip(self._bars, ends, heights, strict=True):
            show(bar, x=x, y=y)
        show(self._centres, x=after[0], y=_ROWS)
        outer = np.minimum(ends, clean_ends)[:, 0], np.maximum(ends, clean_ends)[:, 1]
        for label, x, scales in zip((self._below, self._above), outer, after[1:], strict=True):
            show(label, x=x, y=_ROWS, text=[signed(scale) for scale in scales])


def _by_row(scales: PopulationScales) -> np.ndarray:
    """The centres, the scales below and the scales above, each in the order of `_NAMES`."""
    return np.array(
        [
            [scales.mean, scales.median, scales.median, scales.median],
            [scales.sd, scales.mad, scales.ao_below, scales.below],
            [scales.sd, scales.mad, scales.ao_above, scales.above],
        ]
    )


def _ends(rows: np.ndarray) -> np.ndarray:
    """Bars stop at the sliders' reach, which leaves room for their numbers."""
    centres, below, above = rows
    return np.column_stack([centres - below, centres + above]).clip(-_REACH, _REACH)


@lru_cache(maxsize=64)
def _bias_curves(measure: str, c: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Percentages up to the breakdown point, and the explosion and implosion there."""
    fractions = _FRACTIONS if measure == "sdo" else _FRACTIONS[_FRACTIONS < 0.25]
    model: dict[str, Any] = {"measure": measure, "c": c}
    return 100 * fractions, explosion_bias(fractions, **model), implosion_bias(fractions, **model)
