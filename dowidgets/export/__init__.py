"""Figures for a paper, and results as files.

The figure functions return a matplotlib `Figure`, made without pyplot, or draw into `ax`.
"""

from ._csv import csv
from ._figures._contours import contours
from ._figures._curves import curves
from ._figures._fom import fom
from ._figures._heatmap import heatmap
from ._figures._histogram import histogram
from ._figures._specimen import specimen
from ._film import film
from ._nifti import nifti
from ._report._page import report

__all__ = [
    "contours",
    "csv",
    "curves",
    "film",
    "fom",
    "heatmap",
    "histogram",
    "nifti",
    "report",
    "specimen",
]
