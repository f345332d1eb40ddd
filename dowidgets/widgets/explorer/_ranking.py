"""The ranked list, and the verdicts that are given from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ...scene._labels import ShortLabels
from ...scene._ticks import number
from ...scene._titles import brief
from ..base._front_end import Event, FrontEnd
from ..base._view import View

_PAGE = 60


class _List(FrontEnd):
    """Holds only the rows around those on screen; see ranking.js."""

    _esm = script("widgets/explorer/ranking.js")
    _css = stylesheet("widgets/explorer/explorer.css", "widgets/explorer/ranking.css")

    score = t.Unicode().tag(sync=True)
    total = t.Int().tag(sync=True)
    flagged = t.Int().tag(sync=True)
    suspect = t.Int().tag(sync=True)
    # Whether the flagged and the suspect have a second line, with their reason.
    explained = t.Bool().tag(sync=True)
    # "running", "done" or "".
    checks = t.Unicode().tag(sync=True)
    # The place of the focused function in the ranking, or −1.
    current = t.Int(-1).tag(sync=True)
    rows: Any = t.List().tag(sync=True)
    # What a verdict would apply to: its text, index (if it is one function), verdict and note,
    # and whether the notes are mixed.
    subject = t.Dict().tag(sync=True)


class Ranking(View):
    """All functions from the most outlying down, the flagged above a dashed line.

    Those that only the checks find come next. `on_shown` is called when a page shows the list.
    """

    def show_progress(self, running: bool) -> None:
        self._list.checks = "done" if self._ruling.checks else "running" if running else ""

    def _build(self) -> list[_List]:
        self.add_class("dow-ranking")
        self._names = ShortLabels(self._source.labels)
        self.on_shown: Callable[[], None] = lambda: None
        self._first = 0
        self._letters = 13
        self._list = _List(
            self._receive,
            total=len(self._source),
            explained=bool(self._source.grid),
            _dom_classes=("dow-list",),
        )
        return [self._list]

    def _draw(self, changed: set[str]) -> None:
        if changed == {"focus"} and self.state._playing:
            return  # a list that jumps with every frame cannot be read, and slows the film
        if changed <= {"hovered", "position", "x_range"}:
            return
        ruling, state = self._ruling, self.state
        with self._list.hold_sync():
            if changed & {"analysis", "flags"}:
                self._order = ruling.order
                self._list.flagged, self._list.suspect = len(ruling.ranked), len(ruling.suspects)
                self._list.score = ruling.score_name
                self.show_progress(self._list.checks == "running")
            if changed & {"analysis", "flags", "focus"}:
                earlier, self._list.current = self._list.current, _place(self._order, state.focus)
                moved = "focus" in changed or self._list.current != earlier
                if moved and not self._first <= self._list.current < self._first + _PAGE:
                    self._first = max(0, self._list.current - _PAGE // 2)
            verdicts = {index: (verdict, note) for index, verdict, note in state.verdicts}
            self._list.rows = self._rows(verdicts)
            self._list.subject = self._subject(verdicts)

    def _rows(self, verdicts: dict[int, tuple[str, str]]) -> list[dict[str, Any]]:
        ruling, selected = self._ruling, set(self.state.selected)
        page = self._order[self._first : self._first + _PAGE].tolist()
        rows = []
        for place, (index, reason) in enumerate(
            zip(page, ruling.reasons(page), strict=True), self._first
        ):
            verdict, note = verdicts.get(index, ("", ""))
            judge = ruling.checks if ruling.is_suspect[index] else None
            score = (ruling.scores if judge is None else judge.score)[index]
            room = self._letters - bool(verdict) - 2 * bool(note)
            rows.append(
                {
                    "place": place,
                    "index": index,
                    "label": self._source.labels[index],
                    "short": self._names.fitted(index, room),
                    "reason": reason,
                    "brief": brief(reason),
                    "score": f"{score:.2f}" if score < 100 else number(score),
                    "selected": index in selected,
                    "verdict": verdict,
                    "note": note,
                }
            )
        return rows

    def _targets(self) -> tuple[int, ...]:
        """The selection, unless the focus has moved out of it."""
        focus, selected = self.state.focus, self.state.selected
        return selected if focus is None or focus in selected else (focus,)

    def _subject(self, verdicts: dict[int, tuple[str, str]]) -> dict[str, Any]:
        targets = self._targets()
        entries = {verdicts.get(index, ("", "")) for index in targets}
        kinds, notes = ({entry[field] for entry in entries} for field in (0, 1))
        one = targets[0] if len(targets) == 1 else None
        return {
            "count": len(targets),
            "index": one,
            "text": f"{len(targets):,} selected"
            if one is None
            else self._names.fitted(one, self._letters + 3),
            "verdict": kinds.pop() if len(kinds) == 1 else "",
            "mixed": len(notes) > 1,
            "note": notes.pop() if len(notes) == 1 else "",
            "undoable": bool(self.state._earlier_verdicts),
        }

    def _receive(self, event: Event) -> None:
        state = self.state
        with self._guard():
            match event["type"]:
                case "scroll":
                    self._first = max(0, event["middle"] - _PAGE // 2)
                    self._refresh("page")
                case "size":
                    self._letters = max(12, int((event["width"] - 72) / 7.4))
                    self._refresh("size")
                    self.on_shown()
                case "hover":
                    state.hovered = event["index"]
                case "pick":
                    state._pick(event["index"], extend=event["shift"])
                case "step":
                    # The checks may have added rows since the key was pressed.
                    before = event.get("checks") == "running"
                    order = self._ruling.by_score if before else self._order
                    self._step(order, event["by"], extend=event["shift"])
                case "verdict":
                    given = {i for i, verdict, _ in state.verdicts if verdict == event["verdict"]}
                    again = given.issuperset(self._targets())
                    state.judge(self._targets(), "" if again else event["verdict"])
                case "note":
                    targets = self._targets() if event["index"] is None else (event["index"],)
                    state._annotate(targets, event["note"], seen=event.get("seen", True))
                case "undo":
                    state.undo_verdict()

    def _step(self, order: np.ndarray, by: int, *, extend: bool) -> None:
        start = _place(order, self.state.focus)
        end = int(np.clip(start + by, 0, len(order) - 1))
        passed = order[max(min(start, end), 0) : max(start, end) + 1].tolist()
        passed = passed if by > 0 else passed[::-1]
        index = int(order[end])
        self.state.update(
            selected=(*self.state.selected, *passed) if extend else (index,), focus=index
        )


def _place(order: np.ndarray, index: int | None) -> int:
    return -1 if index is None else int((order == index).argmax())
