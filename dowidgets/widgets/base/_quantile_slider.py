"""The slider that sets a state's quantile, and what lets the page follow it by itself."""

from collections.abc import Callable
from typing import Any

import traitlets as t

from ..._bundled import script, stylesheet
from ._front_end import KERNEL, Event, FrontEnd
from ._state import ViewState

_STEPS = 200
_ROUND = (0.5, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 0.9999)
# Evenly spaced in log(1 − q), and rounded to be readable.
_TAILS = (float(f"{0.5 * 5000 ** (-step / _STEPS):.2g}") for step in range(_STEPS + 1))
STOPS = sorted({*_ROUND, *(round(1 - tail, 6) for tail in _TAILS)})


class QuantileSlider(FrontEnd):
    """From 0.5 to 0.9999, finer towards 1. Its view sets `quantile` on it when drawing."""

    _esm = script("widgets/base/quantile.js")
    _css = stylesheet("widgets/base/quantile.css")

    quantile = t.Float().tag(sync=True, echo_update=False)
    stops: Any = t.List(STOPS).tag(sync=True)
    state = t.Instance(ViewState)
    key = t.Unicode().tag(sync=True)
    # Whether its view follows a drag without the kernel, which is then told less often.
    previewed = t.Bool().tag(sync=True)

    def __init__(self, state: ViewState, *, previewed: bool = False) -> None:
        def slide(event: Event) -> None:
            # Values are not sent back during a drag, only once after it.
            if event["type"] == "release":
                self.send_state("quantile")
            else:
                self.set_state({"quantile": event["value"]})
                self.state.quantile = event["value"]

        super().__init__(slide, previewed=previewed, _dom_classes=("dow-quantile",))
        self.state = state

    @t.observe("state")
    def _serve(self, _change: t.Bunch) -> None:
        self.quantile, self.key = self.state.quantile, _key(self.state)


def follow_quantile(
    widget: FrontEnd, state: ViewState, *, anew: bool, **traits: Callable[[float], Any]
) -> None:
    """Set traits that are functions of the quantile.

    With `anew` the page is also sent their value at each of the slider's stops; see preview.js.
    """
    with widget.hold_sync():
        for name, at in traits.items():
            setattr(widget, name, at(state.quantile))
        if anew:
            tables = {name: [at(stop) for stop in STOPS] for name, at in traits.items()}
            widget._preview = {"state": _key(state), "traits": tables}


def _key(state: ViewState) -> str:
    return f"{KERNEL} {id(state)}"
