"""The slider that sets a state's quantile."""

import traitlets as t

from ..._bundled import script, stylesheet
from ._front_end import Event, FrontEnd
from ._state import ViewState


class QuantileSlider(FrontEnd):
    """From 0.5 to 0.9999, finer towards 1. Its view sets `quantile` on it when drawing."""

    _esm = script("widgets/base/quantile.js")
    _css = stylesheet("widgets/base/quantile.css")

    quantile = t.Float().tag(sync=True, echo_update=False)

    def __init__(self, state: ViewState) -> None:
        def slide(event: Event) -> None:
            # Values are not sent back during a drag, only once after it.
            if event["type"] == "release":
                self.send_state("quantile")
            else:
                self.set_state({"quantile": event["value"]})
                self.state.quantile = event["value"]

        self.state = state
        super().__init__(slide, quantile=state.quantile, _dom_classes=("dow-quantile",))
