"""Example data that works offline: real measurements, and generators of synthetic ones."""

from ._glass import glass

__all__ = [
    "glass",
]
