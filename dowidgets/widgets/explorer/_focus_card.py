"""All that is known of the focused function."""

from __future__ import annotations

from collections import Counter
from os.path import splitext
from typing import Any

import numpy as np
import pandas as pd
import traitlets as t

from ..._bundled import script, stylesheet
from ..._text import printable
from ...analysis.checks._reasons import place_words
from ...scene._peaks import peak_of
from ...scene._ticks import number
from ...scene._titles import function_name, value_name
from ..base._front_end import Event, FrontEnd
from ..base._view import View

Fact = tuple[str, str]


class _Card(FrontEnd):
    """See card.js."""

    _esm = script("widgets/explorer/card.js")
    _css = stylesheet("widgets/explorer/card.css")

    label = t.Unicode().tag(sync=True)
    # "flagged", "suspect", "regular", or "" without a focus.
    standing = t.Unicode().tag(sync=True)
    reason = t.Unicode().tag(sync=True)
    facts: Any = t.List().tag(sync=True)
    zooms = t.Bool().tag(sync=True)


class FocusCard(View):
    """The focused function's full label, reason, scores, peak, file and metadata."""

    def _build(self) -> list[_Card]:
        self.add_class("dow-focus-card")
        # A file that holds one function gives it its name.
        stems = Counter(splitext(name)[0] for name in self._source.data.origin.files)
        self._files = {
            splitext(name)[0]: name
            for name in self._source.data.origin.files
            if stems[splitext(name)[0]] == 1
        }
        self._card = _Card(self._receive, zooms=bool(self._source.grid), _dom_classes=("dow-card",))
        return [self._card]

    def _draw(self, changed: set[str]) -> None:
        if not changed & {"focus", "flags", "verdicts"}:
            return
        card, index, ruling = self._card, self.state.focus, self._ruling
        with card.hold_sync():
            if index is None:
                card.label, card.standing, card.reason, card.facts = "", "", "", []
                return
            card.label = printable(function_name(self._source, index))
            odd = "flagged" if ruling.flags[index] else "suspect" * bool(ruling.is_suspect[index])
            card.standing = odd or "regular"
            # Finding the reason and the peak reads the frame again, which would slow a film.
            playing = self.state._playing
            reason = "" if playing else ruling.reasons([index])[0]
            card.reason = f"{odd}: {reason}" if reason else odd or "not flagged"
            empty = bool(np.isnan(ruling.scores[index]))
            card.zooms = bool(self._source.grid) and not empty
            if empty:
                card.reason = "no observed value"
            peak = [] if playing else self._peak(index)
            card.facts = [*self._scores(index), *peak, *self._record(index)]

    def _scores(self, index: int) -> list[Fact]:
        analysis, ruling = self.analysis, self._ruling
        if not analysis.grid:
            values = enumerate(np.ravel(analysis.values(index)))
            named = [(value_name(analysis, channel), _text(value)) for channel, value in values]
            return [(ruling.score_name, number(ruling.scores[index])), *named]
        scores = {"CFO": analysis.cfo, "fDO": analysis.fdo, "vDO": analysis.vdo}
        if ruling.checks is not None:
            scores["checks"] = ruling.checks.score
        return [(name, number(values[index])) for name, values in scores.items()]

    def _peak(self, index: int) -> list[Fact]:
        if not self._source.grid or np.isnan(self.analysis.cfo[index]):
            return []
        return [("peak", place_words(self._source.data, peak_of(self._ruling, index)[0]))]

    def _record(self, index: int) -> list[Fact]:
        data = self._source.data
        known = {name: _text(column[index]) for name, column in data.metadata.items()}
        files = data.origin.files
        known.setdefault(
            "file", files[0] if len(files) == 1 else self._files.get(data.labels[index], "")
        )
        if data.times is not None:
            known.setdefault("time", f"{data.times[index]:.2f} s")
        notes = [("note", note) for i, _, note in self.state.verdicts if i == index]
        facts = [("file", known.pop("file", "")), *known.items(), *notes]
        return [(printable(name), printable(text)) for name, text in facts if text]

    def _receive(self, _event: Event) -> None:
        with self._guard():
            self.state.zoom_to_peak()


def _text(value: Any) -> str:
    if np.ndim(value) == 0 and pd.isna(value):
        return ""
    if isinstance(value, np.datetime64):
        return str(pd.Timestamp(value)).removesuffix(" 00:00:00")
    if isinstance(value, float | np.floating):
        return f"{value:.15g}" if float(value).is_integer() else f"{value:.7g}"
    return str(value)
