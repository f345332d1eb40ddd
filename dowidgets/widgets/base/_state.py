"""What linked views have in common."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import traitlets as t

from ..._text import counted, listed
from ...analysis._result import Analysis
from ...analysis._review import checked_verdicts
from ...analysis._ruling import Ruling, checked_rule
from ...compute._cutoff import DEFAULT_QUANTILE
from ...scene._peaks import peak_of, window_around
from ._batching import Redraw, batch, request
from ._ranges import Ranges, edited_weights

Verdicts = tuple[tuple[int, str, str], ...]
_ALSO_CHANGED = {"ranges": ("analysis", "flags"), "quantile": ("flags",), "rule": ("flags",)}
_SAVED = ("selected", "focus", "position", "x_range", "rule")


class _Checked(t.TraitType[Any, Any]):
    """A trait that turns what it is given into plain values, which compare and link well."""

    def __init__(self, default: Any, convert: Callable[[Any, Any], Any], expected: str) -> None:
        super().__init__(default, allow_none=default is None)
        self._convert = convert
        self._expected = expected

    def validate(self, state: Any, value: Any) -> Any:
        try:
            return self._convert(state, value)
        except (TypeError, ValueError, IndexError) as error:
            raise t.TraitError(f"{self.name} must be {self._expected}. {error}") from None


def _index(state: ViewState, value: Any) -> int:
    index = operator.index(value)
    if index < 0:
        raise ValueError(f"{index} is negative.")
    for source in state._sources():
        if index >= len(source):
            raise ValueError(f"{index} is past the last, {len(source) - 1}.")
    return index


def _indices(state: ViewState, values: Any) -> tuple[int, ...]:
    array = np.asarray(values if isinstance(values, np.ndarray) else list(values))
    if array.size and array.dtype.kind not in "biu":
        raise ValueError(f"It was given {listed(array.ravel().tolist(), 3)}.")
    if array.dtype == bool:
        if any(len(source) != array.size for source in state._sources()):
            raise ValueError(f"A mask needs one entry for each function; it has {array.size}.")
        array = np.flatnonzero(array)
    if array.size:
        _index(state, array.min())
        _index(state, array.max())
    return tuple(dict.fromkeys(array.ravel().tolist()))


def _gridpoint(state: ViewState, value: Any) -> tuple[int, ...]:
    point = tuple(operator.index(index) for index in np.atleast_1d(value))
    for grid in (source.grid for source in state._sources() if source.grid):
        if len(point) != len(grid) or not all(0 <= i < n for i, n in zip(point, grid, strict=True)):
            raise ValueError(f"{point} is not on a grid of shape {grid}.")
    return point


def _quantile(_state: ViewState, value: Any) -> float:
    if not 0 < float(value) < 1:
        raise ValueError(f"It was given {value}.")
    return float(value)


def _rule(state: ViewState, value: Any) -> str:
    for source in state._sources():
        checked_rule(value, source.data)
    return checked_rule(value)


def _interval(_state: ViewState, value: Any) -> tuple[float, float]:
    low, high = sorted(float(end) for end in value)
    if not (np.isfinite([low, high]).all() and low < high):
        raise ValueError(f"It was given {low:g} and {high:g}.")
    return low, high


def _column(state: ViewState, value: Any) -> str:
    names = list({name: 0 for source in state._sources() for name in source.data.metadata})
    if not isinstance(value, str) or (state._sources() and value not in names):
        raise ValueError(
            f"There is no metadata column {value!r}. The columns are: {listed(names) or 'none'}."
        )
    return value


def _ranges(_state: ViewState, value: Any) -> Ranges:
    ranges = [(str(what), float(a), float(b)) for what, a, b in value]
    for what, a, b in ranges:
        if what not in ("ignore", "only") or np.isnan([a, b]).any():
            raise ValueError(f"It was given {what, a, b}.")
    return tuple((what, min(a, b), max(a, b)) for what, a, b in ranges)


def _verdicts(state: ViewState, value: Any) -> Verdicts:
    entries = [(operator.index(i), *said) for i, *said in value]
    # `_index` sets the limit, once there is data to set it by.
    for extreme in (min, max) if entries else ():
        _index(state, extreme(entry[0] for entry in entries))
    return checked_verdicts(entries, sys.maxsize)


class ViewState(t.HasTraits):
    """The traits that link views. Setting one moves the pictures, and a gesture sets it.

    Attributes
    ----------
    selected
        The indices of the selected functions. Lists, arrays and boolean masks become a tuple.
    focus, hovered
        The index of the function shown in detail, and of the one under the pointer, or None.
    position
        A gridpoint, as a tuple of indices, or None.
    quantile
        The quantile of the cutoff.
    rule
        What flags functions: "cfo", the paper's rule, or "checks".
    x_range
        The (low, high) part of the axis that curves and their heatmap show; None for all.
    reverse
        Whether that axis runs the other way than in the data.
    color_by
        The metadata column that colours the outlier map and the curves, or None.
    ranges
        Edits of the weights of curves, each ("ignore" or "only", low, high) in the axis's units.
        They apply in turn; `state.ranges = state.ranges[:-1]` undoes the last.
    verdicts
        An (index, "keep" or "reject" or "", note) for each function that was judged.
    """

    selected = _Checked((), _indices, "a sequence of indices, counting from 0")
    focus = _Checked(None, _index, "an index, counting from 0, or None")
    hovered = _Checked(None, _index, "an index, counting from 0, or None")
    position = _Checked(None, _gridpoint, "a gridpoint's indices or None")
    quantile = _Checked(DEFAULT_QUANTILE, _quantile, "between 0 and 1")
    rule = _Checked("cfo", _rule, "'cfo' or 'checks'")
    x_range = _Checked(None, _interval, "two different numbers or None")
    reverse = t.Bool(False)
    color_by = _Checked(None, _column, "the name of a column or None")
    ranges = _Checked((), _ranges, "a sequence of ('ignore' or 'only', low, high)")
    verdicts = _Checked((), _verdicts, "a sequence of (index, 'keep' or 'reject' or '', note)")

    def __init__(self, **traits: Any) -> None:
        self._views: dict[Redraw, Analysis] = {}
        self._edited: dict[int, tuple[Ranges, Analysis]] = {}
        self._earlier_verdicts: list[Verdicts] = []
        self._playing = False
        self._rulings: dict[int, Ruling] = {}
        # An explorer runs the checks, and the views then show what only those find.
        self._shows_suspects = False
        super().__init__()
        self.update(**traits)

    def update(self, **traits: Any) -> None:
        """Set several traits, and redraw once."""
        if unknown := sorted(set(traits) - set(self.trait_names())):
            raise TypeError(f"No trait {listed(unknown)}. There are {listed(self.trait_names())}.")
        with batch():
            for name, value in traits.items():
                setattr(self, name, value)

    def judge(
        self, indices: int | Iterable[int], verdict: str | None = None, *, note: str | None = None
    ) -> None:
        """Mark functions "keep", "reject" or "", or give them a note. None leaves that as it is."""
        with batch():
            known = {index: entry for index, *entry in self.verdicts}
            chosen = _indices(self, indices if isinstance(indices, Iterable) else [indices])
            for index in chosen:
                old_verdict, old_note = known.get(index, ("", ""))
                known[index] = [
                    old_verdict if verdict is None else verdict,
                    old_note if note is None else note,
                ]
            self._revise([(index, *entry) for index, entry in known.items()])

    def undo_verdict(self) -> None:
        """Take back the last `judge`, whether it came from Python, a key or a button."""
        with batch():
            if self._earlier_verdicts:
                self.verdicts = self._earlier_verdicts.pop()

    def zoom_to_peak(self) -> None:
        """Zoom the curves, images or slices to where the focused function is most outlying.

        That is where its check fired, or else where its DO is largest. It becomes the `position`.
        """
        with batch():
            source = next((source for source in self._sources() if source.grid), None)
            if source is None:
                raise ValueError("There is no peak: this state links no curves, images or volumes.")
            if self.focus is None:
                raise ValueError("No function is focused. Click one, or set state.focus.")
            self.position, by_checks = peak_of(self._ruling(source), self.focus)
            if len(source.grid) == 1:
                analysis = self._reweighted(source)
                local = (analysis.checks() if by_checks else analysis).local(self.focus)
                self.x_range = window_around(source, local, *self.position)
            for redraw in self._views:
                request(redraw, "peak")

    def notify_change(self, change: t.Bunch) -> None:
        with batch():
            names = (change.name, *_ALSO_CHANGED.get(change.name, ()))
            for redraw in self._views:
                request(redraw, *names)
            super().notify_change(change)

    def __repr__(self) -> str:
        return (
            f"ViewState(focus={self.focus}, {len(self.selected):,} selected, "
            f"quantile={self.quantile:g}, {counted(len(self.verdicts), 'verdict')})"
        )

    @t.validate("ranges")
    def _leave_some_weight(self, proposal: t.Bunch) -> Ranges:
        for source in self._sources() if proposal.value else ():
            edited_weights(source, proposal.value)
        return proposal.value

    def _revise(self, verdicts: Iterable[Any]) -> None:
        """Set the verdicts, as one step that can be undone."""
        before, self.verdicts = self.verdicts, verdicts
        if self.verdicts != before:
            self._earlier_verdicts.append(before)

    def _annotate(self, indices: Iterable[int], note: str, *, seen: bool = True) -> None:
        """A typed note replaces the one that was on show, and joins those that were not."""
        known = {index: (verdict, own) for index, verdict, own in self.verdicts}
        entries = [(index, *known.get(index, ("", ""))) for index in indices]
        shared = seen and len({own for _, _, own in entries}) == 1

        def joined(own: str) -> str:
            if shared or not own:
                return note
            return own if not note or f"; {note}; " in f"; {own}; " else f"{own}; {note}"

        self._revise([*self.verdicts, *((i, verdict, joined(own)) for i, verdict, own in entries)])

    def _pick(self, index: int, *, extend: bool = False) -> None:
        """A click on a function: it becomes the selection, or with shift joins or leaves it."""
        if not extend:
            self.update(selected=(index,), focus=index)
        elif index in self.selected:
            rest = tuple(other for other in self.selected if other != index)
            self.update(selected=rest, focus=rest[-1] if rest else None)
        else:
            self.update(selected=(*self.selected, index), focus=index)

    def _take(self, indices: np.ndarray, scores: np.ndarray, *, extend: bool = False) -> None:
        """A selection of several functions. The focus goes to the one with the highest score."""
        self.update(
            selected=(*self.selected, *indices.tolist()) if extend else indices,
            focus=indices[scores[indices].argmax()] if indices.size else self.focus,
        )

    def _set_playing(self, playing: bool) -> None:
        """While a film plays, a view may skip changes of focus. It is told again at the end."""
        with batch():
            ended, self._playing = self._playing and not playing, playing
            for redraw in self._views if ended else ():
                request(redraw, "focus")

    def _sources(self) -> list[Analysis]:
        return list({id(source): source for source in self._views.values()}.values())

    def _attach(self, redraw: Redraw, source: Analysis) -> None:
        with batch():
            for other in self._sources():
                if len(other) != len(source):
                    raise ValueError(
                        f"This state links views of {other.data.description}, and cannot also "
                        f"serve {source.data.description}. Give each data set its own ViewState."
                    )
            self._views[redraw] = source
            try:
                # Traits that were set before there was any data are checked against it now.
                self.update(**self.trait_values())
            except BaseException:
                self._detach(redraw)
                raise

    def _detach(self, redraw: Redraw) -> None:
        with batch():
            self._views.pop(redraw, None)
            in_use = {id(source) for source in self._views.values()}
            self._edited = {key: entry for key, entry in self._edited.items() if key in in_use}
            self._rulings = {key: entry for key, entry in self._rulings.items() if key in in_use}

    def _reweighted(self, source: Analysis) -> Analysis:
        """`source` with the ranges applied, computed once for all views."""
        with batch():
            if not self.ranges:
                return source
            if id(source) not in self._edited or self._edited[id(source)][0] != self.ranges:
                edited = source.reweight(edited_weights(source, self.ranges))
                self._edited[id(source)] = (self.ranges, edited)
            return self._edited[id(source)][1]

    def _ruling(self, source: Analysis) -> Ruling:
        """What is flagged and suspect as things stand, worked out once for all views."""
        with batch():
            analysis, known = self._reweighted(source), self._rulings.get(id(source))
            by_checks = self.rule == "checks"
            checks = analysis._checks_at_hand() if self._shows_suspects or by_checks else None
            stands = known and (known.analysis, known.by_checks, known.checks)
            if known is None or stands != (analysis, by_checks, checks):
                # Any cell or view may have run the checks, and then all views must follow.
                if known and known.analysis is analysis and checks is not known.checks:
                    self._tell_of_checks()
                known = Ruling(analysis, self.quantile, self.rule, checks)
            elif known.quantile != self.quantile:
                known = known.at(self.quantile)
            self._rulings[id(source)] = known
            return known

    def _tell_of_checks(self) -> None:
        with batch():
            for redraw in self._views:
                request(redraw, "checks", "flags")

    def _record(self, source: Analysis, **more: Any) -> Analysis:
        """The analysis on show, with a review from which `_resume` brings this state back."""
        view = {name: getattr(self, name) for name in _SAVED} | more
        if self.ranges:
            view |= {"ranges": self.ranges, "unedited_weights": source.weights.tolist()}
        return self._reweighted(source).with_review(
            verdicts=self.verdicts, quantile=self.quantile, view=view
        )

    def _resume(self, analysis: Analysis) -> Analysis:
        """Take up an analysis's review. Returns the analysis as it was before any ranges."""
        review = analysis.review
        saved = {name: review.view[name] for name in _SAVED if name in review.view}
        self.update(quantile=review.quantile, verdicts=review.verdicts, **saved)
        if review.view.get("ranges"):
            source = analysis.reweight(np.array(review.view["unedited_weights"]))
            # Weights that were replaced since the review was recorded win over its ranges.
            if np.allclose(edited_weights(source, review.view["ranges"]), analysis.weights, atol=0):
                self.ranges = review.view["ranges"]
                return source
        return analysis
