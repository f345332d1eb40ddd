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
from ..base._quantile_slider import follow_quantile
from ..base._view import View
from ._listing import SHOWN, Listing, having, stepped

_PAGE = 60
_LISTING = {"analysis", "flags", "verdicts", "search", "show"}


class _List(FrontEnd):
    """Holds only the rows around those on screen; see ranking.js."""

    _esm = script("widgets/explorer/ranking.js")
    _css = stylesheet("widgets/explorer/explorer.css", "widgets/explorer/ranking.css")

    score = t.Unicode().tag(sync=True)
    # How many are flagged in all.
    count = t.Int().tag(sync=True)
    # How many are listed, and how many of those are flagged and suspect.
    total = t.Int().tag(sync=True)
    flagged = t.Int().tag(sync=True)
    suspect = t.Int().tag(sync=True)
    search = t.Unicode().tag(sync=True)
    show = t.Unicode().tag(sync=True)
    # Such as "8 of 23 judged", its `share` and its `tip`.
    progress = t.Dict().tag(sync=True)
    # Whether the flagged and the suspect have a second line, with their reason.
    explained = t.Bool().tag(sync=True)
    # Whether labels are so long that each takes a line for itself.
    wide = t.Bool().tag(sync=True)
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

    search = t.Unicode().tag(option=True)
    show = t.Enum(SHOWN, "all").tag(option=True)

    def show_progress(self, running: bool) -> None:
        self._list.checks = "done" if self._ruling.checks else "running" if running else ""

    def _build(self) -> list[_List]:
        self.add_class("dow-ranking")
        self._names = ShortLabels(self._source.labels)
        self._listing = Listing(self._source.data)
        self.on_shown: Callable[[], None] = lambda: None
        self._first = 0
        self._letters = 13
        self._anchor: tuple[int | None, int] | None = None
        self._counted: tuple[Any, ...] = ()
        self._list = _List(
            self._receive, explained=bool(self._source.grid), _dom_classes=("dow-list",)
        )
        return [self._list]

    def _draw(self, changed: set[str]) -> None:
        if changed == {"focus"} and self.state._playing:
            return  # a list that jumps with every frame cannot be read, and slows the film
        if changed <= {"hovered", "position", "x_range"}:
            return
        ruling, state, listed = self._ruling, self.state, self._list
        with listed.hold_sync():
            if "size" in changed:
                listed.wide = self._names.usual_width > self._letters
            if changed & {"analysis", "flags"}:
                counted = (ruling.analysis, ruling.by_checks)
                follow_quantile(listed, state, anew=counted != self._counted, count=ruling.count)
                self._counted, listed.score = counted, ruling.score_name
                self.show_progress(listed.checks == "running")
            if changed & _LISTING:
                self._choose_rows(anew=bool(changed & {"search", "show"}))
            if changed & {*_LISTING, "focus"}:
                earlier, listed.current = listed.current, _place(self._order, state.focus)
                moved = changed & {"focus", "search", "show"} or listed.current != earlier
                shown = self._first <= listed.current < self._first + _PAGE
                if moved and listed.current >= 0 and not shown:
                    self._first = max(0, listed.current - _PAGE // 2)
            verdicts = {index: (verdict, note) for index, verdict, note in state.verdicts}
            listed.rows = self._rows(verdicts)
            listed.subject = self._subject(verdicts)

    def _choose_rows(self, *, anew: bool) -> None:
        ruling, listed, verdicts = self._ruling, self._list, self.state.verdicts
        self._passing = passing = self._listing.passing(self.search, self.show, ruling, verdicts)
        order = ruling.order
        self._order = order[passing[order]]
        self._first = 0 if anew else min(self._first, max(len(self._order) - _PAGE // 2, 0))
        listed.search, listed.show, listed.total = self.search, self.show, len(self._order)
        listed.flagged = int(passing[ruling.ranked].sum())
        listed.suspect = int(passing[ruling.suspects].sum())

        kept, rejected = (having(verdicts, (kind,), len(passing)) for kind in ("keep", "reject"))
        odd = ruling.flags | ruling.is_suspect
        done, due = int((kept | rejected)[odd].sum()), int(odd.sum())
        whom = "flagged and suspect" if len(ruling.suspects) else "flagged"
        listed.progress = {
            "text": f"{done:,} of {due:,} judged" if due else "Ranking",
            "share": done / max(due, 1),
            "tip": f"Of the {whom}. In all, {kept.sum():,} kept and {rejected.sum():,} rejected.",
        }

    def _rows(self, verdicts: dict[int, tuple[str, str]]) -> list[dict[str, Any]]:
        ruling, selected = self._ruling, set(self.state.selected)
        page = self._order[self._first : self._first + _PAGE].tolist()
        said = [verdicts.get(index, ("", "")) for index in page]
        # On a line of its own a label has the room of the score too, and the signs go below.
        rooms = [
            self._letters + (6 if self._list.wide else -bool(verdict) - 2 * bool(note))
            for verdict, note in said
        ]
        rows = []
        for place, (index, reason, short, (verdict, note)) in enumerate(
            zip(page, ruling.reasons(page), self._names.distinct(page, rooms), said, strict=True),
            self._first,
        ):
            judge = ruling.checks if ruling.is_suspect[index] else None
            score = (ruling.scores if judge is None else judge.score)[index]
            rows.append(
                {
                    "place": place,
                    "index": index,
                    "label": self._source.labels[index],
                    "short": short,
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
        hidden = np.count_nonzero(~self._passing[list(targets)])
        return {
            "count": len(targets),
            "index": one,
            "text": f"{len(targets):,} selected" + f", {hidden:,} unlisted" * bool(hidden)
            if one is None
            else self._names.fitted(one, self._letters + 6),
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
                case "pick" if event.get("range"):
                    self._take_range(self._as_seen(event), event["index"])
                case "pick":
                    self._anchor = None
                    state._pick(event["index"], extend=event["shift"])
                case "step":
                    self._anchor = None
                    self._step(
                        self._as_seen(event), state.focus, event["by"], extend=event["shift"]
                    )
                case "search" | "show":
                    setattr(self, event["type"], event["value"])
                case "first" if self._passing.any():
                    self._step(self._as_seen(event), None, 1, extend=False)
                case "first":  # a verdict typed next must not land on the function from before
                    state.update(selected=(), focus=None)
                case "verdict":
                    given = {i for i, verdict, _ in state.verdicts if verdict == event["verdict"]}
                    again = given.issuperset(self._targets())
                    state.judge(self._targets(), "" if again else event["verdict"])
                case "note":
                    targets = self._targets() if event["index"] is None else (event["index"],)
                    state._annotate(targets, event["note"], seen=event.get("seen", True))
                case "undo":
                    state.undo_verdict()

    def _as_seen(self, event: Event) -> np.ndarray:
        """The order of all functions. The checks may have changed it since the gesture."""
        return self._ruling.by_score if event.get("checks") == "running" else self._ruling.order

    def _step(self, order: np.ndarray, focus: int | None, by: int, *, extend: bool) -> None:
        index, passed = stepped(order, self._passing, focus, by)
        if index is not None:
            selected = (*self.state.selected, *passed) if extend else (index,)
            self.state.update(selected=selected, focus=index)

    def _take_range(self, order: np.ndarray, index: int) -> None:
        """Select the rows from the focus to this one. A second range starts where the first did."""
        start = self.state.focus
        if self._anchor is not None and self._anchor[1] == start:
            start = self._anchor[0]
        low, high = sorted(_place(order, end) for end in (index if start is None else start, index))
        between = order[low : high + 1]
        self.state.update(selected=(*between[self._passing[between]].tolist(), index), focus=index)
        self._anchor = (start, index)


def _place(order: np.ndarray, index: int | None) -> int:
    return int(np.r_[np.flatnonzero(order == index), -1][0])
