"""The public views that take another form for each kind of data, with those forms loaded."""

from ._cutoff_explorer import CutoffExplorer
from ._heatmap_viewer import HeatmapViewer
from .curves._heatmap import CurveHeatmap
from .images._heatmap import ImageHeatmap
from .overview._score_cutoff import ScoreCutoffExplorer
from .samples._sample_cutoff import SampleCutoffExplorer

__all__ = ["CutoffExplorer", "HeatmapViewer"]

HeatmapViewer._for_curves, HeatmapViewer._for_images = CurveHeatmap, ImageHeatmap
CutoffExplorer._for_values, CutoffExplorer._for_scores = SampleCutoffExplorer, ScoreCutoffExplorer
