"""The top-level names, bound on first use so that computing never pays for widgets or plotting."""

import importlib
from typing import Any

_HOMES = {
    "Analysis": "analysis._result",
    "Checks": "analysis.checks._checks",
    "ContourPlot": "widgets.samples._contour_plot",
    "CurveViewer": "widgets.curves._curve_viewer",
    "CutoffExplorer": "widgets._views",
    "Dataset": "data._dataset",
    "Explorer": "widgets.explorer._explorer",
    "FOMScatter": "widgets.overview._fom",
    "HeatmapViewer": "widgets._views",
    "SpecimenMap": "widgets.curves._specimen_map",
    "ViewState": "widgets.base._state",
    "analyze": "analysis._analyze",
    "cutoff": "compute._cutoff",
    "explore": "widgets.explorer._explore",
    "half_scales": "compute._samples",
    "load": "io._load",
    "open_analysis": "analysis._open",
    "outlyingness": "compute._samples",
}


def resolve(name: str) -> Any:
    """The function or class of this name, or else the subpackage."""
    module = importlib.import_module(f"{__package__}.{_HOMES.get(name, name)}")
    return getattr(module, name) if name in _HOMES else module
