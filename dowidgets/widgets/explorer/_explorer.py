"""All views of an analysis in one layout."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from types import MappingProxyType
from typing import Any

import ipywidgets
import numpy as np
import traitlets as t

from ..._text import CAUTION, counted, listed
from ...analysis._result import Analysis
from ...analysis._ruling import checked_rule
from ...analysis._summary import label_runs
from ...scene.specimen._layout import coordinate_names
from ..base._batching import batch, request
from ..base._front_end import close_parts
from ..base._quantile_slider import QuantileSlider, follow_quantile
from ..base._state import ViewState
from ..base._view import View
from ..files._export_menu import ExportMenu
from ..samples._contour_plot import ContourPlot
from ..settings._form import Form
from ..settings._runner import Runner
from ._background_checks import BackgroundChecks
from ._drawers import Drawers
from ._focus_card import FocusCard
from ._help import help_page
from ._layouts import METHOD, chosen_method, draw_views, panels_for, views_in
from ._listing import SHOWN
from ._offers import Offers
from ._ranking import Ranking
from ._rounds import Rounds, rejected
from ._saving import Saveable


def _named_view(name: str, description: str) -> Any:
    def get(explorer: Explorer) -> View:
        if name not in explorer.views:
            raise AttributeError(f"No {name} here. The views are {listed(list(explorer.views))}.")
        return explorer.views[name]

    return property(get, doc=description)


class Explorer(Saveable):
    """Linked views of an analysis, with a ranked list to step through and judge.

    `explore` makes one. Inside it the arrow keys step through the list, K keeps, R rejects,
    N writes a note and U undoes.

    Parameters
    ----------
    data
        An `Analysis`, or anything that `analyze` takes. A saved analysis reopens as it was left.
    state
        A `ViewState` that links the explorer to other views.
    rule
        "cfo" flags by the paper's rule, and lists what only the checks find as also suspect.
        "checks" lets those decide. It follows `state.rule`.
    search
        The list shows those that have all its words in their label, note or text metadata.
    show
        The list shows "all", or the "flagged" (with the suspect), "unjudged", "kept" or "rejected".
    show_notes
        List what was guessed while reading, and what the guards touched. Cautions always show.
    show_contours
        For functions with two or more channels, show the `ContourPlot` of the gridpoint
        `state.position` in place of the outlier map.
    show_heatmap
        For a spectral map, show the heatmap in place of the specimen.
    drawer
        The drawer that is open: "settings", "export", "help" or None.
    """

    rule = t.Unicode().tag(option=True)
    search = t.Unicode().tag(option=True)
    show = t.Enum(SHOWN, "all").tag(option=True)
    show_notes = t.Bool(False).tag(option=True)
    _picture_size = (10.0, 5.2)
    show_contours = t.Bool(False).tag(option=True)
    show_heatmap = t.Bool(False).tag(option=True)

    drawer = t.Enum(["settings", "export", "help"], None, allow_none=True).tag(option=True)

    fom = _named_view("fom", "The `FOMScatter` of functions.")
    cutoff = _named_view("cutoff", "The `CutoffExplorer`.")
    heatmap = _named_view("heatmap", "The `HeatmapViewer` of functions.")
    curves = _named_view("curves", "The `CurveViewer` of curves.")
    specimen = _named_view("specimen", "The `SpecimenMap` of a spectral map.")
    contour = _named_view("contour", "The `ContourPlot` of a table, or that of `show_contours`.")

    @property
    def analysis(self) -> Analysis:
        """The analysis as it stands: with the ranges, the quantile and the verdicts."""
        with batch():
            self._require_open()
            options = {name: view.trait_values(option=True) for name, view in self.views.items()}
            return self._rounds.on_record(self.state._record(self._source, options=options))

    @property
    def flagged(self) -> np.ndarray:
        """The indices of the functions that are flagged at the current quantile, ascending."""
        return np.flatnonzero(self._ruling.flags)

    @property
    def suspects(self) -> np.ndarray:
        """The indices of those that only the checks find, ascending. It waits for the checks."""
        analysis = super().analysis
        if analysis.grid:
            analysis.checks()
        return np.flatnonzero(self._ruling.is_suspect)

    @property
    def views(self) -> Mapping[str, View]:
        """The views by name. Which there are depends on the kind of data."""
        return MappingProxyType(self._views)

    @t.default("rule")
    def _shared_rule(self) -> str:
        return self.state.rule

    @t.validate("rule")
    def _share_rule(self, proposal: t.Bunch) -> str:
        self.state.rule = checked_rule(proposal.value, self._source.data)
        return proposal.value

    def _build(self) -> list[ipywidgets.Widget]:
        self.add_class("dow-explorer")
        chrome = self._chrome
        self._checking = BackgroundChecks(lambda: self.state._tell_of_checks(), self._guard)
        self._on_a_page = False
        self._drawers = Drawers(self, chrome)
        functions, reanalyze = bool(self._source.grid), partial(self.reanalyze, wait=False)
        tip = "Preprocessing, measure and rule, and the Python for them"
        self._drawers.add("settings", lambda: Form(reanalyze, self._guard), tip=tip)
        self._drawers.add("export", lambda: ExportMenu(self), tip="Report, table, data, figures")
        self._drawers.add("help", lambda: help_page(self.views), text="?", tip="Help (?)")
        below = {"foot": True, "quiet": True}
        tip = "Go back to the analysis before it"
        chrome.add_button("Undo re-run", self.undo_rerun, tip=tip, replaces=True, foot=True)
        tip = "Analyse again without the rejected"
        rerun = partial(self.rerun, wait=False)
        chrome.add_button("Re-run", rerun, tip=tip, replaces=True, foot=True)
        chrome.add_mark("Unsaved", foot=True)
        chrome.add_button("Save", self._save_here, tip="Save the analysis and verdicts", **below)
        tip = "Contours at the gridpoint"
        chrome.add_toggle(self, "show_contours", "Contours", tip=tip, **below)
        if coordinate_names(self._source.data):
            tip = "The heatmap in place of the specimen"
            chrome.add_toggle(self, "show_heatmap", "Heatmap", tip=tip, **below)
        chrome.add_toggle(self, "show_notes", "Notes", tip="What was guessed or adjusted", **below)
        chrome.add_button("Restore", self.restore, tip="Add it to what is here", answers=True)
        chrome.add_button("Discard", self._discard, tip="Delete it for good", answers=True)
        self._rounds = Rounds(self._source)
        self._start_recovery()
        self._views: dict[str, View] = {}
        self._offers = Offers(lambda: self._source, self._take_offer, self._guard)
        self._runner = Runner(self._guard)
        self._slider = QuantileSlider(self.state, previewed=functions)
        self._frame = (self._slider, self._drawers, self._runner, self._offers)
        return [*self._frame, self._lay_out(self._source.review.view.get("options", {}))]

    def _lay_out(
        self, options: Mapping[str, Mapping[str, Any]], *, lenient: bool = False
    ) -> ipywidgets.Box:
        source, state = self._source, self.state
        state._shows_suspects = True
        if state.focus is None and not state.selected:
            state.focus = int(state._ruling(source).order[0])
        overview, detail = panels_for(source, state)
        self._views = overview | detail
        columns = [
            ipywidgets.VBox(list(views.values()), _dom_classes=("dow-column", f"dow-{name}"))
            for name, views in (("overview", overview), ("detail", detail))
            if views
        ]
        classes = ("dow-body", f"dow-{source.data.kind}")
        self._card = FocusCard(source, state=state)
        columns[-1].children = (self._card, *columns[-1].children)
        self._ranking = Ranking(source, state=state, search=self.search, show=self.show)
        self._ranking.observe(lambda new: self.set_trait(new.name, new.new), ["search", "show"])
        self._ranking.on_shown = self._on_shown
        self._body = ipywidgets.Box([self._ranking, *columns], _dom_classes=classes)
        if "contour" in options and self._has_contours():
            self.show_contours = True
            self._arrange_contours()
        for name, view in self._views.items():
            for option in view.trait_names(option=True):
                if option in options.get(name, {}):
                    # A channel or a column may have gone with the earlier settings.
                    with self._guard(), suppress(*[t.TraitError] * lenient):
                        setattr(view, option, options[name][option])
            if not source.grid and (names := [own for own in METHOD if view.has_trait(own)]):
                view.observe(lambda _: self._refresh("measure"), names)
                self._refresh("measure")
        return self._body

    def _draw(self, changed: set[str]) -> None:
        chrome, source = self._chrome, self._source
        if "rule" in changed:
            self.rule = self.state.rule
        if changed & {"analysis", "checks", "shown"} and self._on_a_page:
            self._checking.want(super().analysis)
            self._ranking.show_progress(self._checking.running)
        if changed & {"analysis", "show_notes", "checks", "rule"}:
            chrome.title = source.data.description
            if source.reference is not None:
                chrome.title += f", against a reference of {len(source.reference):,}"
            chrome.legend = [("none", "", self._rounds.recipe.description(source, self.rule))]
            checks = self._ruling.checks
            notes = (*source._quick_notes, *(checks.notes if checks else ()))
            late = [n for n in notes[len(source._quick_notes) :] if n.startswith(CAUTION)]
            shown = (n for n in notes if self.show_notes or n.startswith(CAUTION))
            chrome.notes, self._offers.cautions = [n for n in shown if n not in late], late
            chrome.change("show_notes", text=counted(len(notes), "note"), hidden=not notes)
            earlier = self._rounds.earlier
            undo = f"Undo {earlier[-1].name}" if earlier else ""
            chrome.change("Undo re-run", text=undo, hidden=not earlier)
            chrome.change("show_contours", hidden=not self._has_contours())
        if "measure" in changed:
            self._follow_measure()
        if "flags" in changed:
            anew = bool(changed & {"analysis", "rule"})
            follow_quantile(chrome, self.state, anew=anew, status=self._count_words)
            self._slider.quantile = self.state.quantile
        if changed & {"search", "show"}:
            self._ranking.search, self._ranking.show = self.search, self.show
        if "drawer" in changed:
            self._drawers.show(self.drawer)
        if self.drawer == "export" and changed & {"drawer", "analysis", "verdicts", "saved"}:
            self._drawers.content("export").refresh()
        if self.drawer == "export" and "save as" in changed:
            self._drawers.content("export").chosen = "analysis"
        if self.drawer == "settings" and changed & {"drawer", "flags", "verdicts", "selected"}:
            self._drawers.content("settings").show(self._rounds.recipe, self.state, self.code())
        if "offers" in changed:
            self._offers.refresh()
        if "show_heatmap" in changed and "specimen" in self._views:
            above = self.heatmap if self.show_heatmap else self.specimen
            self._body.children[-1].children = (self._card, above, self.curves)
        if "show_contours" in changed and self._has_contours():
            self._arrange_contours()
        if "verdicts" in changed:
            count = len(rejected(self.state.verdicts))
            chrome.change("Re-run", text=f"Re-run without {count:,} rejected", hidden=not count)
        self._draw_saving(changed)

    def _count_words(self, quantile: float) -> str:
        count = self._ruling.count(quantile)
        return f"{count:,} flagged" if count else "None flagged"

    def _on_shown(self) -> None:
        if not self._on_a_page:  # by now all gestures in an earlier explorer have arrived
            self._recovery.look()
        self._on_a_page = True
        self._refresh("shown", "copies")

    def _has_contours(self) -> bool:
        return bool(self._source.grid) and len(self._source.channels) > 1

    def _arrange_contours(self) -> None:
        """The style sheet hides the rest of the overview while the contours are in it."""
        overview = self._body.children[1]
        if self.show_contours and "contour" not in self._views:
            self._views["contour"] = ContourPlot(self._source, state=self.state)
            overview.children = (*overview.children, self._views["contour"])
            if self.heatmap.has_trait("follow_peak"):  # or each click would change the gridpoint
                self.heatmap.set_trait("follow_peak", False)
        elif not self.show_contours and "contour" in self._views:
            overview.children = overview.children[:-1]
            self._views.pop("contour").close()

    def _follow_measure(self) -> None:
        """The plot of a plain sample shows any measure, so it stays while the list catches up."""
        recipe, options = self._rounds.recipe, self._source.options
        chosen = chosen_method(self._views, options)
        if self._source.grid or chosen.items() <= options.items():
            return
        self.cancel()
        shown = self.analysis
        source, self._rounds.recipe = recipe.changed(chosen, shown).made(recipe, shown)
        for view in (self, *views_in(self._body)):
            if view not in self._views.values():
                view._source = source
                self.state._attach(view._redraw, source)
                view._refresh("analysis", "flags")

    def _draw_picture(self, holder: Any) -> None:
        flagged = [self._source.labels[index] for index in self.flagged]
        named = f"{len(flagged):,} flagged: {label_runs(flagged)}".rstrip(": ")
        placed = [view for column in self._body.children[1:] for view in column.children]
        views = {name: view for name, view in self.views.items() if view in placed}
        draw_views(views, holder, self._chrome.title, self._source.method_description, named)

    def _replace(self, source: Analysis, traits: dict[str, Any], *, linked: bool) -> None:
        with batch():
            options = {
                name: {k: v for k, v in view.trait_values(option=True).items() if k not in METHOD}
                for name, view in self._views.items()
            }
            body, self.children = self._body, (self._chrome, *self._frame)
            body.close()
            close_parts(body)
            self._close_views()
            state = self._state
            state._detach(self._redraw)
            if not linked:
                if state._sources():  # views outside go on showing the earlier functions
                    state = ViewState(**state.trait_values())
                state._earlier_verdicts.clear()
            state.update(**traits)
            state._attach(self._redraw, source)
            self._state, self._source = state, source
            self._slider.state = state
            # The file holds the earlier analysis and its verdicts, so it is not overwritten.
            self._path = None
            self._lay_out(options, lenient=True)
            self._refresh("offers", *self._everything())
            request(self._show_body)

    def _show_body(self, _changed: set[str]) -> None:
        """After the views' own redraws, since bqplot fails on a mark that it is still building."""
        if self.comm is not None:
            self.children = (self._chrome, *self._frame, self._body)

    def _save_here(self) -> None:
        if self._path is None:
            self.drawer = "export"
            self._refresh("save as")
        else:
            self.save(self._path)

    def _close_views(self) -> None:
        """Also one that is not on show."""
        for view in getattr(self, "_views", {}).values():
            view.close()
        self._views = {}

    def _release(self) -> None:
        if hasattr(self, "_checking"):
            self._checking.stop()
        self._close_views()
        super()._release()
