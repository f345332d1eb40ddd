"""Widgets for a lecture on robust statistics. Each needs no data, and every slider is a trait."""

from ._contamination import ContaminationPlayground
from ._fom import FOMPlayground
from ._influence import InfluencePlayground

__all__ = ["ContaminationPlayground", "FOMPlayground", "InfluencePlayground"]
