"""The explorer's ways to another analysis, and back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._text import shortened
from ...analysis._indexing import checked_indices
from ...analysis._result import Analysis
from ...analysis._ruling import checked_rule
from ..base._batching import batch
from ..base._ranges import edited_weights
from ..base._view import View
from ..settings._code import code_of
from ..settings._recipe import Recipe
from ..settings._runner import Runner
from ._rounds import Round, Rounds, places, rejected

Outcome = tuple[Analysis, Recipe]
_FOR_UNDO = ("selected", "focus", "ranges")


class Reanalysable(View):
    """Re-runs, settings and offers of preprocessing all go through `_change`.

    Nothing is touched until the new analysis is whole, so a failure or a cancel loses nothing.
    """

    _rounds: Rounds
    _runner: Runner

    @property
    def settings(self) -> dict[str, Any]:
        """The options of `reanalyze` as they stand, apart from `subset` and `reference`."""
        self._require_open()
        return self._rounds.recipe.settings | {"rule": self.state.rule}

    @property
    def analyzing(self) -> bool:
        """Whether a new analysis is under way in the background."""
        self._require_open()
        with batch():
            return bool(self._runner.doing)

    def reanalyze(self, *, wait: bool = True, **options: Any) -> None:
        """Analyse again with these options changed, and show that. Verdicts and selection stay.

        It starts from the data before preprocessing, less those that `rerun` has removed.

        Parameters
        ----------
        wait
            False returns at once, and the explorer shows the progress and a button to cancel.
        **options
            Those of preprocessing, such as `crop` and `gain`, which False or None takes away;
            `derivatives`, `mask`, `weights`, `measure`, `method`, `n_directions`, `seed`,
            `max_ratio`, `min_scale` and `rule`. `subset` analyses only some functions, and
            `reference` judges the rest against some. Each takes "selection", indices of those on
            show, or None to have them all back.
        """
        with batch():
            shown, source, earlier = self.analysis, self._source, self._rounds.recipe
            rule = checked_rule(options.pop("rule", self.state.rule), shown.data)
            for name in options.keys() & {"subset", "reference"}:
                options[name] = self._chosen(name, options[name])
            recipe = earlier.changed(options, shown)
            if not options and (wait or rule == "cfo" or shown._checks_at_hand()):
                self.state.rule = rule
                return

        def make() -> Outcome:
            return recipe.made(earlier, shown) if options else (source, earlier)

        self._change(earlier, make, _name_of(options or {"rule": rule}), rule, wait=wait)

    def rerun(self, *, wait: bool = True) -> None:
        """Analyse again without the rejected, and show that. Labels and other verdicts stay."""
        with batch():
            shown, source, recipe = self.analysis, self._source, self._rounds.recipe
        if not (gone := rejected(shown.review.verdicts)):
            raise ValueError("Nothing is rejected. Reject some with R, or with state.judge.")
        rule = shown.rule
        self._change(recipe, lambda: recipe.without(gone, source, shown), "re-run", rule, wait=wait)

    def cancel(self) -> None:
        """Stop the analysis that is under way in the background, and keep the one on show."""
        self._require_open()
        self._runner.cancel()

    def undo_rerun(self) -> None:
        """Go back one `rerun`, `reanalyze` or offer of preprocessing. Later verdicts stay."""
        with batch():
            self.cancel()
            if not self._rounds.earlier:
                raise ValueError("There is no re-run to undo.")
            source, recipe, _, then = self._rounds.earlier[-1]
            traits = self._carried_over(source, recipe)
            if "rule" in then:
                traits["rule"] = then["rule"]
            if not traits["selected"] and len(source) != len(self._source):
                traits["selected"] = then["selected"]
                if traits["focus"] is None:
                    traits["focus"] = then["focus"]
            if not _leaves_weight(source, self.state.ranges):
                traits["ranges"] = then["ranges"]
            self._switch(source, recipe, traits)
            self._rounds.earlier.pop()

    def code(self) -> str:
        """The Python that repeats what is on screen, and binds it to `result`.

        Files are named by their paths, and data in memory by its variable in the notebook.
        """
        with batch():
            self._require_open()
            return code_of(self._rounds.recipe, self.state)

    def _replace(self, source: Analysis, traits: dict[str, Any], *, linked: bool) -> None:
        """Show other views. Unless `linked`, those outside cannot go on sharing the state."""
        raise NotImplementedError

    def _take_offer(self, **step: Any) -> None:
        shown, earlier = self.analysis, self._rounds.recipe
        make = partial(earlier.adding(step, shown).made, earlier, shown)
        self._change(earlier, make, _name_of(step), shown.rule, wait=False)

    def _chosen(self, name: str, value: Any) -> np.ndarray | None:
        if isinstance(value, str):
            if value != "selection":
                raise ValueError(f"{name} must be 'selection', indices or None, not {value!r}.")
            if not (value := self.state.selected):
                raise ValueError("Nothing is selected. Select some in the map or the list first.")
        return None if value is None else checked_indices(value, len(self._source))

    def _change(
        self, earlier: Recipe, make: Callable[[], Outcome], name: str, rule: str, *, wait: bool
    ) -> None:
        ranges, ruled = self.state.ranges, rule != self.state.rule

        def work() -> Outcome:
            source, recipe = make()
            if rule == "checks" and not ranges:  # or drawing would, with no way to cancel
                source.checks()
            return source, recipe

        def finish(outcome: Outcome) -> None:
            self._require_open()
            state, (source, recipe) = self.state, outcome
            if self._rounds.recipe is not earlier:
                raise ValueError("The analysis was changed meanwhile. Try again.")
            if not _leaves_weight(source, state.ranges):
                raise ValueError(
                    "The ranges marked on the curves would leave no gridpoint in use. "
                    "Undo those first, or crop otherwise."
                )
            then = {trait: getattr(state, trait) for trait in _FOR_UNDO + ("rule",) * ruled}
            last = Round(self._source, earlier, name, then)
            self._switch(
                source, recipe, self._carried_over(*outcome) | ({"rule": rule} if ruled else {})
            )
            self._rounds.earlier.append(last)

        self.cancel()
        self._chrome.error = ""  # that of an earlier attempt
        (self._runner.run if wait else self._runner.start)(work, finish)

    def _carried_over(self, source: Analysis, recipe: Recipe) -> dict[str, Any]:
        """The state's traits for another analysis, apart from the verdicts."""
        state, rows, data = self.state, self._rounds.recipe.rows, self._source.data
        selected = tuple(places(recipe.rows, rows[list(state.selected)]).values())
        if len(selected) == len(source) != len(rows):
            selected = ()  # of a subset: one key would otherwise judge them all
        focus = None if state.focus is None else [rows[state.focus]]
        if not state.selected and state.focus == self._ruling.by_score[0]:
            focus = None  # it was only the worst, and goes to the new worst
        kept = (*places(recipe.rows, focus or ()).values(), *selected, None)[0]
        traits = {"selected": selected, "focus": kept, "hovered": None}
        if source.grid != data.grid or not np.array_equal(source.data.axis, data.axis):  # type: ignore[arg-type]
            traits |= {"position": None, "x_range": None}
        return traits if state.color_by in source.data.metadata else traits | {"color_by": None}

    def _switch(self, source: Analysis, recipe: Recipe, traits: dict[str, Any]) -> None:
        rounds, state = self._rounds, self.state
        before, stood = (self._source, rounds.recipe), state.trait_values()
        verdicts = rounds.as_opened(state.verdicts)
        linked = np.array_equal(recipe.rows, rounds.recipe.rows) and source.grid == before[0].grid

        def show(source: Analysis, recipe: Recipe, traits: dict[str, Any]) -> None:
            rounds.recipe = recipe
            self._replace(source, traits | {"verdicts": rounds.as_shown(verdicts)}, linked=linked)

        try:
            show(source, recipe, traits)
        except BaseException:
            show(*before, stood)
            raise


def _leaves_weight(source: Analysis, ranges: Any) -> bool:
    try:
        return not ranges or bool(edited_weights(source, ranges).any())
    except ValueError:
        return False


def _name_of(options: Mapping[str, Any]) -> str:
    """For the button that undoes it."""
    (name, value), *others = options.items()
    if others:
        return "settings"
    plain = isinstance(value, str | int)
    return shortened(f"{name}={value!r}", 28) if plain else name
