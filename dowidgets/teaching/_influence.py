"""Influence functions as curves, and that of DO(x) as a surface seen from above."""

import io
from collections.abc import Sequence

import bqplot
import ipywidgets
import numpy as np
import traitlets as t
from PIL import Image
from scipy import stats

from .._palette import CATEGORIES
from ..compute._constants import HUBER_C
from ..theory import influence, outlyingness_influence, population_scales
from ..widgets.base._front_end import close_parts
from ..widgets.base._plot import Plot, show
from ..widgets.base._theme import colour
from ._playground import Playground, add_dots, add_line, frame, signed, skewed, slider

_REACH = 4.0
_LIMITS = (-_REACH, _REACH)
_Z_GRID = np.linspace(*_LIMITS, 401)
_PIXELS = 320
_PIXEL_CENTRES = (np.arange(_PIXELS) + 0.5) / _PIXELS * 2 * _REACH - _REACH
_FULL_COLOUR = 12
_NEGATIVE, _POSITIVE = CATEGORIES[0], CATEGORIES[5]
_CURVE, _CLASSICAL = CATEGORIES[6], colour("muted")
_ESTIMATORS = {
    "above": "scale above",
    "below": "scale below",
    "initial_above": "initial scale above",
    "initial_below": "initial scale below",
    "mad": "MAD",
    "median": "median",
}
_DISTRIBUTIONS = {
    "normal": ("normal", stats.norm()),
    "t5": ("Student t, 5 df", stats.t(5)),
    "laplace": ("Laplace", stats.laplace()),
    "skewed": ("skewed", skewed(0.5)),
}


class InfluencePlayground(Playground):
    """Move a little contamination, and see what it does to an estimator and to the DO of a point.

    The upper curve is the influence function of an estimator, beside that of the SD or the mean.
    The map is the surface IF(z, DO(x)) from above, and the lower curve is its cut at x.

    Parameters
    ----------
    z, x
        Where the contamination lies, and the point whose DO is watched; −4 to 4.
    c
        The tuning constant of the DO scales, 0.5 to 6.
    of
        The estimator: "above", "below", "initial_above", "initial_below", "mad" or "median".
    distribution
        "normal", "t5", "laplace" or "skewed" (a lognormal with σ = 0.5 and median 0).
    """

    z = slider("z", 3, (*_LIMITS, 0.05), ".2f")
    x = slider("x", 2, (*_LIMITS, 0.05), ".2f")
    c = slider("Tuning c", HUBER_C, (0.5, 6, 0.1), ".1f")
    of = t.Enum(list(_ESTIMATORS), "above").tag(option=True)
    distribution = t.Enum(list(_DISTRIBUTIONS), "normal").tag(option=True)

    def _columns(self) -> Sequence[Sequence[Plot]]:
        self._chrome.title = "Influence"
        self._chrome.hint = "Drag in any plot"
        names = {key: name for key, (name, _) in _DISTRIBUTIONS.items()}
        self._chrome.add_choice(self, "of", "Estimator", _ESTIMATORS, menu=True)
        self._chrome.add_choice(self, "distribution", "Distribution", names, menu=True)

        z_label, help_text = "contamination at z", "Drag to move the contamination."
        self._estimator = self._plot(
            lambda z, _: {"z": z},
            y_label="IF of the estimator",
            margin={"bottom": 20},
            description=f"Influence on the estimator. {help_text}",
        )
        self._cut = self._plot(
            lambda z, _: {"z": z},
            x_label=z_label,
            y_label="IF of DO(x)",
            description=f"Influence on the DO of x. {help_text}",
        )
        self._map = self._plot(
            lambda z, x: {"z": z, "x": x},
            x_label=z_label,
            y_label="point x",
            description="Influence on DO, from above. Drag to move z and x.",
        )
        self._classical = add_line(self._estimator, _CLASSICAL, 1.5, line_style="dashed")
        self._estimator_curve = add_line(self._estimator, _CURVE)
        self._cut_curve = add_line(self._cut, colour("ink"))
        self._surface = self._map.add(bqplot.Image, image=ipywidgets.Image(), x=_LIMITS, y=_LIMITS)
        self._cut_line = add_line(self._map, colour("ink"), 1.5)
        self._markers = [
            add_dots(plot, [colour("flagged")], 90, marker="triangle-up", stroke=colour("paper"))
            for plot in (self._estimator, self._cut, self._map)
        ]
        return [[self._estimator, self._cut], [self._map]]

    def _update(self, changed: set[str]) -> None:
        clean = _DISTRIBUTIONS[self.distribution][1]
        model = {"distribution": clean, "c": self.c}
        if changed & {"c", "distribution"}:
            surface = outlyingness_influence(_PIXEL_CENTRES, _PIXEL_CENTRES[::-1, None], **model)
            # bqplot notices a new image widget, but not a new value in the old one.
            old, self._surface.image = self._surface.image, ipywidgets.Image(value=_as_png(surface))
            old.close()
            close_parts(old)

        # The curves jump at the quartiles: a gap there keeps the two sides from being joined.
        jumps = clean.ppf([0.25, 0.5, 0.75])
        if self.of == "mad":
            radius = population_scales(clean).mad * stats.norm.ppf(0.75)
            jumps = np.append(jumps, jumps[1] + np.array([-radius, radius]))
        grid = np.unique([*_Z_GRID, *jumps, *(jumps - 1e-9), *(jumps + 1e-9)])
        gaps = np.where(np.isin(grid, jumps), np.nan, 0)

        classical = "mean" if self.of == "median" else "sd"
        curve = influence(grid, of=self.of, **model)
        cut = outlyingness_influence(grid, self.x, **model)
        show(self._classical, x=_Z_GRID, y=influence(_Z_GRID, of=classical, **model))
        show(self._estimator_curve, x=grid, y=curve + gaps)
        show(self._cut_curve, x=grid, y=cut + gaps)
        show(self._cut_line, x=np.array(_LIMITS), y=np.full(2, self.x))
        frame(self._estimator, _LIMITS, _holding(curve, (-4, 8)))
        frame(self._cut, _LIMITS, _holding(cut, (-17, 9)))
        frame(self._map, _LIMITS, _LIMITS)

        on_estimator = float(influence(self.z, of=self.of, **model))
        on_do = float(outlyingness_influence(self.z, self.x, **model))
        for marker, y in zip(self._markers, (on_estimator, on_do, self.x), strict=True):
            show(marker, x=np.array([self.z]), y=np.array([y]))
        name = _ESTIMATORS[self.of]
        self._chrome.status = f"{signed(on_estimator)} on the {name}, {signed(on_do)} on DO(x)"
        self._chrome.legend = [
            ("line", _CURVE, name),
            ("dash", _CLASSICAL, "mean" if classical == "mean" else "SD"),
            ("line", colour("ink"), "DO(x)"),
            ("triangle", colour("flagged"), "z"),
            ("band", _NEGATIVE, f"−{_FULL_COLOUR}: x is masked"),
            ("band", f"{_NEGATIVE}80", f"−{_FULL_COLOUR // 2}"),
            ("band", f"{_POSITIVE}80", f"+{_FULL_COLOUR // 2}"),
            ("band", _POSITIVE, f"+{_FULL_COLOUR}: x is swamped"),
        ]


def _holding(values: np.ndarray, least: tuple[float, float]) -> tuple[float, float]:
    """Limits that stay still while the curve fits, so that its growth can be seen."""
    return min(least[0], 1.1 * values.min()), max(least[1], 1.1 * values.max())


def _as_png(surface: np.ndarray) -> bytes:
    """The sign as hue and the size as opacity, so that zero is the page in either theme."""
    negative, positive = (list(bytes.fromhex(shade[1:])) for shade in (_NEGATIVE, _POSITIVE))
    hue = np.where(surface[..., None] < 0, negative, positive)
    opacity = 255 * np.minimum(abs(surface) / _FULL_COLOUR, 1)
    encoded = io.BytesIO()
    Image.fromarray(np.dstack([hue, opacity]).round().astype(np.uint8)).save(encoded, "png")
    return encoded.getvalue()
