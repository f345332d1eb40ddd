"""Figures for a paper, and results as files.

The figure functions return a matplotlib `Figure`, made without pyplot, or draw into `ax`.
"""

from ._contours import contours
from ._curves import curves
from ._film import film
from ._fom import fom
from ._heatmap import heatmap
from ._histogram import histogram
from ._nifti import nifti
from ._report import report
from ._table import csv

__all__ = ["contours", "csv", "curves", "film", "fom", "heatmap", "histogram", "nifti", "report"]
