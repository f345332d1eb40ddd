"""Find which spectra, images, scans or video frames are outliers, where, and why."""

import importlib as _importlib
import typing as _typing

from ._version import __version__

if _typing.TYPE_CHECKING:
    from . import datasets, export, theory
    from .analysis._analyze import analyze
    from .analysis._dataset import Dataset
    from .analysis._result import Analysis
    from .analysis._saving import open_analysis
    from .compute._cutoff import cutoff
    from .compute._samples import half_scales, outlyingness
    from .io._load import load
    from .widgets._contour import ContourPlot
    from .widgets._curves import CurveViewer
    from .widgets._cutoff import CutoffExplorer
    from .widgets._explore import explore
    from .widgets._explorer import Explorer
    from .widgets._fom import FOMScatter
    from .widgets._heatmap import HeatmapViewer
    from .widgets._state import ViewState

# Names load on first use, so that computing never pays for widgets, plotting or file readers.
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
    "open_analysis": "analysis._saving",
    "outlyingness": "compute._samples",
}

__all__ = [
    "Analysis",
    "ContourPlot",
    "CurveViewer",
    "CutoffExplorer",
    "Dataset",
    "Explorer",
    "FOMScatter",
    "HeatmapViewer",
    "ViewState",
    "__version__",
    "analyze",
    "cutoff",
    "datasets",
    "explore",
    "export",
    "half_scales",
    "load",
    "open_analysis",
    "outlyingness",
    "theory",
]


def __getattr__(name: str) -> _typing.Any:
    if name in _HOMES:
        return getattr(_importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
