"""Which views the explorer shows for each kind of data."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ..analysis._result import Analysis
    from ._state import ViewState
    from ._view import View

# The module whose `panels(analysis, state)` makes the views.
_MODULES = {
    "curves": "_curve_panels",
    "images": "_image_panels",
    "video": "_image_panels",
    "volumes": "_image_panels",
    "sample": "_sample_panels",
}


class Panels(NamedTuple):
    """Named views for the two columns beside the ranked list, from top to bottom."""

    overview: dict[str, View]
    detail: dict[str, View]


def panels_for(analysis: Analysis, state: ViewState) -> Panels:
    return import_module(f".{_MODULES[analysis.data.kind]}", __package__).panels(analysis, state)


def functional_overview(analysis: Analysis, state: ViewState) -> dict[str, View]:
    """The outlier map over the cutoff, which suit functions on any grid."""
    from ._cutoff import CutoffExplorer
    from ._fom import FOMScatter

    return {
        "fom": FOMScatter(analysis, state=state),
        "cutoff": CutoffExplorer(analysis, state=state),
    }
