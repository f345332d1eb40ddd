"""The controls, title and legend around a contour plot."""

from __future__ import annotations

import traitlets as t

from ..._text import counted, printable, shortened
from ...analysis._plain_sample import MEASURES
from ...scene._levels import positions
from ...scene._ticks import number
from ...scene._titles import axis_title
from ...scene.images._planes import place_name
from ..base._controls import Chrome
from ..base._theme import colour
from ._contour_gestures import Editor, PointGestures
from ._contour_scene import Scene
from ._marks import MEASURE_COLOURS, MEASURE_NAMES

_MODES = {
    "select": "Select with a box",
    "edit": "Move, add and remove points",
    "pan": "Pan and zoom",
}
_HINTS = {
    "select": "Hover to see in which direction a point stands out",
    "edit": "Drag to move, click to add, shift-click to remove",
    "pan": "Drag to pan, turn the wheel to zoom",
}


class ContourControls(t.HasTraits):
    """A control holds one plain value, so these traits stand in for the plot's tuples."""

    shown = t.Unicode()
    across = t.Int()
    up = t.Int()

    def __init__(self, view: Editor, chrome: Chrome, scene: Scene, gestures: PointGestures) -> None:
        super().__init__()
        self._view, self._chrome, self._scene, self._gestures = view, chrome, scene, gestures
        source = scene.analysis
        self._mirror()
        chrome.add_choice(self, "shown", "Measure", MEASURE_NAMES | {" ".join(MEASURES): "All"})
        methods = {"projection": "Projection", "componentwise": "Componentwise"}
        chrome.add_choice(view, "method", "Method", methods, menu=True)
        if (width := len(source.channels)) > 2:
            names = [shortened(printable(name), 30) for name in source.channels]
            for trait, axis, text in (("across", "x", "Across"), ("up", "y", "Up")):
                options = {column: f"{axis}: {name}" for column, name in enumerate(names)}
                chrome.add_choice(self, trait, text, options, menu=True)
        if source.grid:
            self._origins = {"all": "whole functions", "pair": "this gridpoint"}
        else:
            self._origins = {"all": f"all {width} variables", "pair": "this pair"}
        if source.grid or width > 2:
            origins = {"all": "Flags: all", "pair": "Flags: here" if source.grid else "Flags: pair"}
            chrome.add_choice(view, "flags_from", "Flags from", origins, menu=True)
        chrome.add_button("Remove", gestures.remove_chosen, tip="Remove the chosen points")
        chrome.add_button("Reset", view.reset, tip="Undo every edit")
        chrome.add_choice(view, "mode", "Dragging", _MODES, icons=["box", "edit", "pan"])
        chrome.add_button("Reset zoom", lambda: view._zoom(None), icon="reset")
        self.observe(self._choose, ["shown", "across", "up"])

    def describe(self) -> None:
        view, chrome, scene = self._view, self._chrome, self._scene
        self._mirror()
        chrome.title = f"Contours{self._place()}"
        remarks = [counted(int(scene.observed.sum()), "point")]
        if scene.edited:
            remarks.append("edited in this plot only")
        elif missing := int((~scene.observed).sum()):
            remarks.append(f"{missing:,} missing")
        if scene.position is not None or len(scene.analysis.channels) > 2:
            remarks.append(f"flags from {self._origins[view.flags_from]}")
        chrome.status = ", ".join(remarks)
        chrome.hint = _HINTS[view.mode]
        chrome.legend = self._legend()
        # They come with the edit mode, so that the first edit does not rewrap the row of controls.
        editing = view.mode == "edit"
        chrome.change(
            "Remove", hidden=not editing, disabled=not (editing and self._gestures.chosen())
        )
        chrome.change("Reset", hidden=not (editing or scene.edited), disabled=not scene.edited)
        chrome.change("Reset zoom", disabled=view._window is None)

    def _place(self) -> str:
        analysis, position = self._scene.analysis, self._scene.position
        if position is None:
            return ""
        if len(position) > 1:
            return f" at {place_name(analysis.data, position)}"
        title = shortened(printable(axis_title(analysis)), 24)
        return f" at {title} {number(positions(analysis)[position], 6)}"

    def _legend(self) -> list[tuple[str, str, str]]:
        view, scene, pane = self._view, self._scene, self._view._panes[0]
        legend = [
            ("dot", scene.dot_colour, "regular"),
            ("triangle", colour("flagged"), "flagged"),
            ("dash", colour("cutoff"), "cutoff"),
            ("line", colour("focus"), "direction"),
        ]
        if "ao" in view.measures:
            legend.append(("line", MEASURE_COLOURS["ao"], "w: whisker"))
        if len(scene.behind):
            legend.append(("dot", colour("regular"), "reference"))
        if count := len(view.state.selected):
            legend.append(("ring", colour("selected"), f"{count:,}"))
        if far := int(scene.far.sum()):
            legend.append(("none", "", f"{far:,} far off, at the edge"))
        if len(pane.drawn) < (in_view := int(pane.in_view.sum())):
            legend.append(("none", "", f"thinned to {len(pane.drawn):,} of {in_view:,}"))
        return legend

    def _mirror(self) -> None:
        self._mirroring = True
        self.shown, (self.across, self.up) = " ".join(self._view.measures), self._view.columns
        self._mirroring = False

    def _choose(self, change: t.Bunch) -> None:
        view = self._view
        if self._mirroring:
            return
        if change.name == "shown":
            view.measures = self.shown.split()
        else:  # choosing the other axis's variable swaps the two
            view.columns = view.columns[::-1] if self.across == self.up else (self.across, self.up)
