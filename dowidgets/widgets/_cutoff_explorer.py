"""The view that sets the cutoff."""

from __future__ import annotations

from typing import ClassVar

from ..analysis._result import Analysis
from .base._view import View


class CutoffExplorer(View):
    """A slider for the quantile, under a histogram that shows the cutoff and what it flags.

    Functions are shown by their CFO or fDO, a table by its outlyingness, and a sample of one
    variable by its values, between the fences.

    Parameters
    ----------
    data
        An `Analysis`, or anything that `analyze` takes.
    state
        A `ViewState` that links this view to others. The slider sets its `quantile`.
    of
        For functions, the histogram's quantity: "cfo", "fdo", or "checks" for their score.
        It changes with `state.rule`.
    measure
        For one variable, which of "do", "sdo" and "ao" colours the histogram, has its cutoff
        explained, and gives `flagged`. By default that of the analysis.
    log
        A logarithmic axis. For scores it is the default if an outlier is over 20 cutoffs out.
    """

    # Subclasses, which _views.py fills in.
    _for_values: ClassVar[type[View]]
    _for_scores: ClassVar[type[View]]

    @classmethod
    def _variant(cls, analysis: Analysis) -> type[View]:
        if cls is not CutoffExplorer:
            return cls
        one_variable = not analysis.grid and len(analysis.channels) == 1
        return cls._for_values if one_variable else cls._for_scores
