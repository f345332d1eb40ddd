"""What is found once the explorer is on screen: options to offer, and the checks' cautions."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import traitlets as t

from ..._bundled import script, stylesheet
from ...analysis._result import Analysis
from ..base._front_end import Event, FrontEnd


class Offers(FrontEnd):
    """Empty until a page shows it. `apply` takes the option as a keyword."""

    _esm = script("widgets/explorer/offers.js")
    _css = stylesheet("widgets/explorer/offers.css")

    offers: Any = t.List().tag(sync=True)
    cautions: Any = t.List().tag(sync=True)

    def __init__(
        self,
        source: Callable[[], Analysis],
        apply: Callable[..., None],
        guard: Callable[[], AbstractContextManager[None]],
    ) -> None:
        super().__init__(self._act)
        self.add_class("dow-offers")
        self._source, self._apply, self._guard = source, apply, guard
        self._dismissed: set[str] = set()
        self._on_a_page = False

    def refresh(self) -> None:
        found = self._source()._notices if self._on_a_page else ()
        self.offers = [
            {"finding": notice.finding, "caveat": notice.caveat, "option": notice.option}
            for notice in found
            if notice.option not in self._dismissed
        ]

    def _act(self, event: Event) -> None:
        self._on_a_page = True
        with self._guard():
            source = self._source()
            if event["type"] == "dismiss":
                self._dismissed.add(event["option"])
            for notice in source._notices:
                if event["type"] == "apply" and notice.option == event["option"]:
                    self._apply(**notice.step)
            self.refresh()
