"""Names that are bound on first use.

Computing then never pays for widgets, plotting or file readers, and the analysis layer can accept
a path without importing the readers that are built on it.
"""

import importlib
from typing import Any

_HOMES = {
    "Analysis": "analysis._result",
    "ContourPlot": "widgets._contour",
    "CurveViewer": "widgets._curves",
    "CutoffExplorer": "widgets._cutoff",
    "Dataset": "analysis._dataset",
    "Explorer": "widgets._explorer",
    "FOMScatter": "widgets._fom",
    "HeatmapViewer": "widgets._heatmap",
    "ViewState": "widgets._state",
    "analyze": "analysis._analyze",
    "cutoff": "compute._cutoff",
    "explore": "widgets._explore",
    "half_scales": "compute._samples",
    "load": "io._load",
    "load_mask": "io._imaging",
    "open_analysis": "analysis._saving",
    "outlyingness": "compute._samples",
}


def resolve(name: str) -> Any:
    """The function or class of this name, or else the subpackage."""
    module = importlib.import_module(f"{__package__}.{_HOMES.get(name, name)}")
    return getattr(module, name) if name in _HOMES else module
