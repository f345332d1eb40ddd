"""Figures for a paper, and results as files.

The figure functions return a matplotlib `Figure`, made without pyplot, or draw into `ax`.
"""

from ._csv import csv
from ._film import film
from ._nifti import nifti
from .figures._contours import contours
from .figures._curves import curves
from .figures._fom import fom
from .figures._heatmap import heatmap
from .figures._histogram import histogram
from .html._report import report

__all__ = ["contours", "csv", "curves", "film", "fom", "heatmap", "histogram", "nifti", "report"]
