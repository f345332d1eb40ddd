"""`explore`: from files or arrays to the linked views, in one call."""

from __future__ import annotations

import inspect
import os
from pathlib import Path
from typing import Any, overload

from ..._text import listed
from ...analysis._analyze import analyze
from ...analysis._inputs import is_bare
from ...analysis._open import open_analysis
from ...analysis._result import Analysis
from ...analysis._ruling import checked_rule
from ...compute.stand_ins._switch import first_look
from ...io._load import load
from ..base._state import ViewState
from ..files._opener import Opener
from ._explorer import Explorer


@overload
def explore(
    data: Any, *, state: ViewState | None = None, rule: str | None = None, **options: Any
) -> Explorer: ...
@overload
def explore(
    *, state: ViewState | None = None, rule: str | None = None, **options: Any
) -> Opener: ...
def explore(
    data: Any = ..., *, state: ViewState | None = None, rule: str | None = None, **options: Any
) -> Explorer | Opener:
    """Analyse data, and show which of it is outlying, where and why.

    One variable is shown in the cutoff explorer, a table of a few in the contour plot, and curves,
    images, video and volumes in linked views. The header says what the data was taken for.

    Parameters
    ----------
    data
        Whatever `load` takes; or an `Analysis`, or the path of a saved one, which reopens as it
        was left. Without it, a chooser of files and examples is shown. That previews how the data
        is read, and then gives way to the explorer, which is its `explorer`.
    state
        A `ViewState` that links the explorer to other views. Its quantile and verdicts are used
        in place of those of a saved analysis.
    rule
        "cfo" flags by the paper's rule, and lists what only the checks find as also suspect.
        "checks" lets those decide. The default is "cfo", or the rule that was saved.
    **options
        Those of `analyze` and `load`. `kind=` overrides the guess of what the data is.
    """
    ruled = {} if rule is None else {"rule": checked_rule(rule)}

    def show(analysis: Analysis, path: Path | None = None) -> Explorer:
        explorer = Explorer(analysis, state=state, **ruled)
        # A given state has its own verdicts, which the Save button must not write over the file's.
        if path is not None and state is None:
            explorer._path = path.expanduser().absolute()
        return explorer

    if data is ...:
        return Opener(show, options)
    saved = isinstance(data, str | os.PathLike) and Path(data).suffix.lower() == ".dow"
    if not (saved or isinstance(data, Analysis)):
        return show(_analysis_of(data, options))
    if options:
        raise TypeError(
            f"This is already analysed, so {listed(list(options))} cannot apply. "
            "To analyse it again, give explore its .data."
        )
    return show(open_analysis(data), Path(data)) if saved else show(data)


@first_look()
def _analysis_of(data: Any, options: dict[str, Any]) -> Analysis:
    if not is_bare(data):
        return analyze(data, **options)
    # `load` takes an array of a few columns for a table, where `analyze` would see curves.
    for_analysis = set(inspect.signature(analyze).parameters) - {"kind", "channel_axis"}
    reading = {name: value for name, value in options.items() if name not in for_analysis}
    rest = {name: value for name, value in options.items() if name in for_analysis}
    return analyze(load(data, memory=options.get("memory"), **reading), **rest)
