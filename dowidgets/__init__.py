"""Find which spectra, images, scans or video frames are outliers, where, and why."""

import typing as _typing

from . import _late
from ._version import __version__

if _typing.TYPE_CHECKING:
    from . import datasets, export, teaching, theory
    from .analysis._analyze import analyze
    from .analysis._open import open_analysis
    from .analysis._result import Analysis
    from .analysis.checks._checks import Checks
    from .compute._cutoff import cutoff
    from .compute._samples import half_scales, outlyingness
    from .data._dataset import Dataset
    from .io._load import load
    from .widgets._views import CutoffExplorer, HeatmapViewer
    from .widgets.base._state import ViewState
    from .widgets.curves._curve_viewer import CurveViewer
    from .widgets.curves._specimen_map import SpecimenMap
    from .widgets.explorer._explore import explore
    from .widgets.explorer._explorer import Explorer
    from .widgets.overview._fom import FOMScatter
    from .widgets.samples._contour_plot import ContourPlot

__all__ = [
    "Analysis",
    "Checks",
    "ContourPlot",
    "CurveViewer",
    "CutoffExplorer",
    "Dataset",
    "Explorer",
    "FOMScatter",
    "HeatmapViewer",
    "SpecimenMap",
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
    "teaching",
    "theory",
]


def __getattr__(name: str) -> _typing.Any:
    if name in __all__:
        return _late.resolve(name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
