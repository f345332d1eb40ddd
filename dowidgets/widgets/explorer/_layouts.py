"""Which views the explorer shows for each kind of data."""

from typing import NamedTuple

from ...analysis._result import Analysis
from .._views import CutoffExplorer, HeatmapViewer
from ..base._state import ViewState
from ..base._view import View
from ..curves._curve_viewer import CurveViewer
from ..overview._fom import FOMScatter
from ..samples._contour_plot import ContourPlot


class Panels(NamedTuple):
    """Named views for the two columns beside the ranked list, from top to bottom."""

    overview: dict[str, View]
    detail: dict[str, View]


def panels_for(analysis: Analysis, state: ViewState) -> Panels:
    def made(**views: type[View]) -> dict[str, View]:
        return {name: view(analysis, state=state) for name, view in views.items()}

    if not analysis.grid:
        alone = len(analysis.channels) == 1
        return Panels({}, made(cutoff=CutoffExplorer) if alone else made(contour=ContourPlot))
    overview = made(fom=FOMScatter, cutoff=CutoffExplorer)
    if len(analysis.grid) == 1:
        return Panels(overview, made(curves=CurveViewer, heatmap=HeatmapViewer))
    return Panels(overview, made(heatmap=HeatmapViewer))
