"""The bundled data, as the chooser offers it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ... import datasets
from ...data._dataset import Dataset


class Example(NamedTuple):
    title: str
    about: str
    make: Callable[[], Dataset]
    options: dict[str, Any]


EXAMPLES = {
    "glass": Example("Glass", "180 X-ray spectra", datasets.glass, {"derivatives": True}),
    "synthetic_scans": Example("Brain scans", "60 synthetic volumes", datasets.synthetic_scans, {}),
    "synthetic_video": Example("Beach", "250 synthetic frames", datasets.synthetic_video, {}),
    "engel": Example("Budgets", "235 households", datasets.engel, {}),
}
