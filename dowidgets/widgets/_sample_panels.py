"""The explorer's view of a plain sample."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._contour import ContourPlot
from ._cutoff import CutoffExplorer
from ._layouts import Panels

if TYPE_CHECKING:
    from ..analysis._result import Analysis
    from ._state import ViewState


def panels(analysis: Analysis, state: ViewState) -> Panels:
    if len(analysis.channels) == 1:
        return Panels(overview={}, detail={"cutoff": CutoffExplorer(analysis, state=state)})
    return Panels(overview={}, detail={"contour": ContourPlot(analysis, state=state)})
