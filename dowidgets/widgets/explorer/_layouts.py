"""Which views the explorer shows for each kind of data."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...analysis._result import Analysis
from ...scene.specimen._layout import coordinate_names
from .._views import CutoffExplorer, HeatmapViewer
from ..base._state import ViewState
from ..base._view import View
from ..curves._curve_viewer import CurveViewer
from ..curves._specimen_map import SpecimenMap
from ..overview._fom import FOMScatter
from ..samples._contour_plot import ContourPlot

# The options by which a view of a sample departs from the method of the analysis.
METHOD = ("measure", "measures", "method")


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
    if coordinate_names(analysis.data):
        detail = made(specimen=SpecimenMap, heatmap=HeatmapViewer, curves=CurveViewer)
        return Panels(overview, detail)
    if len(analysis.grid) == 1:
        return Panels(overview, made(curves=CurveViewer, heatmap=HeatmapViewer))
    return Panels(overview, made(heatmap=HeatmapViewer))


def chosen_method(views: Mapping[str, Any], analysed: Mapping[str, Any]) -> dict[str, Any]:
    """What the view of a plain sample shows. Of measures side by side, the analysed one counts."""
    if "contour" in views:
        measures = views["contour"].measures
        measure = analysed["measure"] if analysed["measure"] in measures else measures[0]
        return {"measure": measure, "method": views["contour"].method}
    return {"measure": views["cutoff"].measure}


def views_in(box: Any) -> Iterator[View]:
    for child in getattr(box, "children", ()):
        if isinstance(child, View):
            yield child
        yield from views_in(child)


def draw_views(views: Mapping[str, View], holder: Any, *heading: str) -> None:
    """On a matplotlib figure, in two columns as on screen."""
    from ..base._bqplot_to_matplotlib import add_heading

    overview = [view for name, view in views.items() if name in ("fom", "cutoff")]
    detail = [view for view in views.values() if view not in overview]
    columns = [column for column in (overview, detail) if column]
    parts = holder.subfigures(1, len(columns), False, width_ratios=(2, 3)[: len(columns)])
    for column, part in zip(columns, parts.flat, strict=True):
        cells = part.subfigures(len(column), 1, False, height_ratios=(5, 4, 4)[: len(column)])
        for view, cell in zip(column, cells.flat, strict=True):
            view._draw_picture(cell)
    add_heading(holder, *heading)
