"""The explorer's views of curves."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._curves import CurveViewer
from ._heatmap import HeatmapViewer
from ._layouts import Panels, functional_overview

if TYPE_CHECKING:
    from ..analysis._result import Analysis
    from ._state import ViewState


def panels(analysis: Analysis, state: ViewState) -> Panels:
    return Panels(
        overview=functional_overview(analysis, state),
        detail={
            "curves": CurveViewer(analysis, state=state),
            "heatmap": HeatmapViewer(analysis, state=state),
        },
    )
