"""Example data that works offline: real measurements, and generators of synthetic ones."""

from ._engel import engel
from ._glass import glass
from ._scans import synthetic_scans
from ._walker import synthetic_video

__all__ = [
    "engel",
    "glass",
    "synthetic_scans",
    "synthetic_video",
]
