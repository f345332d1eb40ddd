"""The base of the widgets that show an analysis."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import traitlets as t

from ...analysis._analyze import analyze
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ._panel import Panel
from ._state import ViewState


class Shared(t.TraitType[Any, Any]):
    """An option of a view that is kept in its state, so that linked views have it in common."""

    metadata = {"option": True, "shared": True}  # noqa: RUF012

    def get(self, view: Any, cls: Any = None) -> Any:
        return getattr(view._state, str(self.name))

    def set(self, view: Any, value: Any) -> None:
        setattr(view._state, str(self.name), value)


class View(Panel):
    """A panel that shows an analysis and follows a `ViewState`.

    `_draw` is told the names of the state's traits that changed, "analysis" when the
    weights did, "checks" when those have arrived, and "flags" when any of that may have moved them.
    "peak" follows `zoom_to_peak`.
    """

    _source: Analysis

    def __new__(cls, data: Any, *, state: ViewState | None = None, **options: Any) -> Any:
        # `help` shows this signature, so it repeats that of `__init__`.
        # Which class can show the data is only known once it has been read and analysed.
        source = cls._analyze(data)
        view = super().__new__(cls._variant(source))
        view._source = source
        return view

    def __init__(self, data: Any, *, state: ViewState | None = None, **options: Any) -> None:
        if state is not None and not isinstance(state, ViewState):
            raise TypeError(f"state must be a ViewState, such as view.state, not {state!r}.")
        self._state = ViewState() if state is None else state
        if state is None:
            self._source = self._state._resume(self._source)
        self._state._attach(self._redraw, self._source)
        try:
            super().__init__(**options)
        except BaseException:
            self._state._detach(self._redraw)
            raise
        self._state.observe(self._pass_on, self.trait_names(shared=True))

    @property
    def state(self) -> ViewState:
        """The selection, focus and quantile, shared with every view that was given it."""
        return self._state

    @property
    def analysis(self) -> Analysis:
        """The analysis on show, with the state's ranges applied to its weights."""
        self._require_open()
        return self._state._reweighted(self._source)

    @property
    def _ruling(self) -> Ruling:
        self._require_open()
        return self._state._ruling(self._source)

    @property
    def _as_ruled(self) -> Analysis:
        """The analysis as the figures take it."""
        return self.analysis.with_review(quantile=self._state.quantile, rule=self._state.rule)

    def _rests_on_checks(self, index: int | None) -> bool:
        return index is not None and self._ruling.rests_on_checks(index)

    @classmethod
    def _analyze(cls, data: Any) -> Analysis:
        return data if isinstance(data, Analysis) else analyze(data)

    @classmethod
    def _variant(cls, analysis: Analysis) -> type[View]:
        """The subclass that shows this analysis. Raises ValueError if none can."""
        return cls

    def _pass_on(self, change: t.Bunch) -> None:
        self.notify_change(t.Bunch(change, owner=self))

    def _require_open(self) -> None:
        if not hasattr(self, "_source"):
            raise ValueError("This view is closed. Take its analysis before closing it.")

    def _clickable(self) -> list[tuple[t.HasTraits, str]]:
        return [(self._state, name) for name in ("selected", "focus", "position")]

    def _everything(self) -> set[str]:
        return {"analysis", "checks", "flags", *super()._everything(), *self._state.trait_names()}

    def _release(self) -> None:
        state = self._state
        state._detach(self._redraw)
        with suppress(ValueError):  # a view that failed to build was not yet observing
            state.unobserve(self._pass_on, self.trait_names(shared=True))
        super()._release()
        self._state = state
