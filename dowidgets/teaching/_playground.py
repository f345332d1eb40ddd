"""What the teaching widgets share: sliders declared as traits, and plots that can be dragged."""

from collections.abc import Callable, Sequence
from typing import Any

import bqplot
import ipywidgets
import numpy as np
import traitlets as t
from scipy import stats

from .._bundled import stylesheet
from ..scene._limits import Limits
from ..widgets.base._batching import batch
from ..widgets.base._panel import Panel
from ..widgets.base._plot import Gesture, Plot, Surface


def slider(label: str, default: float, span: tuple[float, float, float], text: str) -> Any:
    """An option with a slider. `span` is (min, max, step), and `text` formats the value."""
    low, high, step = span
    return t.Float(default, min=low, max=high).tag(option=True, label=label, step=step, text=text)


def skewed(skewness: float) -> Any:
    """(exp(σZ) − 1) / σ: a lognormal with median 0 that becomes the standard normal at σ = 0."""
    if skewness < 1e-6:
        return stats.norm()
    return stats.lognorm(skewness, loc=-1 / skewness, scale=1 / skewness)


def signed(value: float, form: str = ".2f") -> str:
    """With a true minus sign, and none on a value that rounds to zero."""
    return format(value, f"z{form}").replace("-", "−")


class _StyledSurface(Surface):
    _css = stylesheet("teaching/teaching.css")


class Playground(Panel):
    """A subclass declares `slider` traits, lays out plots in `_columns`, and draws in `_update`."""

    def reset(self) -> None:
        """Put the controls back where they were when the widget was made."""
        self._set(**self._start)

    def _columns(self) -> Sequence[Sequence[Plot]]:
        raise NotImplementedError

    def _update(self, changed: set[str]) -> None:
        raise NotImplementedError

    def _build(self) -> Sequence[ipywidgets.Widget]:
        self.add_class("dow-playground")
        self._start = self.trait_values(option=True)
        columns = [ipywidgets.VBox(plots, _dom_classes=("dow-board",)) for plots in self._columns()]
        for name, trait in self._sliders().items():
            span = (trait.min, trait.max, trait.metadata["step"])
            self._chrome.add_slider(self, name, trait.metadata["label"], span)
        self._chrome.add_button("Reset", self.reset)
        return [ipywidgets.HBox(columns, _dom_classes=("dow-boards",))]

    def _draw(self, changed: set[str]) -> None:
        for name, trait in self._sliders().items():
            self._chrome.change(name, text=signed(getattr(self, name), trait.metadata["text"]))
        self._update(changed)

    def _sliders(self) -> dict[str, Any]:
        """In the order of their declaration."""
        traits = self.traits(step=lambda step: step is not None)
        declared = (name for owner in type(self).__mro__ for name in vars(owner))
        return {name: traits[name] for name in declared if name in traits}

    def _plot(self, drag: Callable[[float, float], dict[str, float]], **look: Any) -> Plot:
        """A plot where a click or a drag at (x, y) moves the sliders that `drag(x, y)` names."""

        def follow(gesture: Gesture) -> None:
            if gesture.kind in ("click", "drag"):
                wanted = drag(gesture.x[0], gesture.y[0])
                self._set(**{name: self._on_slider(name, wanted[name]) for name in wanted})

        return Plot(self, follow, surface=_StyledSurface, drag="drag", **look)

    def _on_slider(self, name: str, value: float) -> float:
        trait = self._sliders()[name]
        step = trait.metadata["step"]
        return float(np.clip(round(round(value / step) * step, 6), trait.min, trait.max))

    def _set(self, **values: Any) -> None:
        with batch():
            for name, value in values.items():
                setattr(self, name, value)


def frame(plot: Plot, x: Limits, y: Limits) -> None:
    plot.set_limits("x", x)
    plot.set_limits("y", y)


def add_line(plot: Plot, colour: str, width: float = 2, **style: Any) -> Any:
    return plot.add(bqplot.Lines, colors=[colour], stroke_width=width, **style)


def add_dots(plot: Plot, colours: Sequence[str], size: int = 70, **style: Any) -> Any:
    return plot.add(bqplot.Scatter, colors=list(colours), default_size=size, **style)


def add_text(plot: Plot, colour: str, align: str = "middle", **style: Any) -> Any:
    look = {"default_size": 11, "font_weight": "normal", "align": align}
    return plot.add(bqplot.Label, colors=[colour], **look, **style)
