"""The explorer's views for images, video and volumes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._image_heatmap import ImageHeatmap
from ._layouts import Panels, functional_overview

if TYPE_CHECKING:
    from ..analysis._result import Analysis
    from ._state import ViewState


def panels(analysis: Analysis, state: ViewState) -> Panels:
    overview = functional_overview(analysis, state)
    return Panels(overview, {"heatmap": ImageHeatmap(analysis, state=state)})
