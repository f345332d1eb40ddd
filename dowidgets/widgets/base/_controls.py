"""What surrounds a picture: title and controls above, legend and hint below, and errors."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import traitlets as t

from ..._bundled import script, stylesheet
from ._front_end import Event, FrontEnd
from ._theme import palette_css


class Chrome(FrontEnd):
    """Controls are declared here and drawn by controls.js. All text is shown as text.

    A control that is bound to a trait is known by the trait's name, a button by its label.
    A legend entry is (glyph, CSS colour, text), the glyph one of dot, triangle, ring, line,
    dash, band, hatch, cross, ramp, sequence and none.
    """

    _esm = script("widgets/base/controls.js")
    _css = palette_css() + stylesheet("widgets/base/theme.css", "widgets/base/controls.css")

    title = t.Unicode().tag(sync=True)
    status = t.Unicode().tag(sync=True)
    hint = t.Unicode().tag(sync=True)
    # Shown in a banner, with the buttons that were added with `answers=True`.
    question = t.Unicode().tag(sync=True)
    error = t.Unicode().tag(sync=True)
    notes: Any = t.List().tag(sync=True)
    legend: Any = t.List().tag(sync=True)
    controls: Any = t.List().tag(sync=True)

    def __init__(self, guard: Callable[[], AbstractContextManager[None]]) -> None:
        super().__init__(self._act)
        self.add_class("dow-chrome")
        self._guard = guard
        self._actions: dict[str, Callable[[Any], None]] = {}
        self._bound: list[tuple[t.HasTraits, str]] = []

    def add_button(self, label: str, action: Callable[[], object], **look: Any) -> None:
        """`look` may hold tip, icon (a name in icons.js), disabled, hidden and more: see Spec."""
        self._add(label, lambda _: action(), kind="button", label=label, **look)

    def add_mark(self, label: str, **look: Any) -> None:
        """A dot and a word or two among the controls."""
        self._add(label, lambda _: None, kind="mark", label=label, **look)

    def add_toggle(self, owner: Any, name: str, label: str, **look: Any) -> None:
        self._bind(owner, name, kind="toggle", label=label, **look)

    def add_choice(
        self,
        owner: Any,
        name: str,
        label: str,
        options: Mapping[Any, str],
        *,
        menu: bool = False,
        **look: Any,
    ) -> None:
        """Joined buttons, or a menu. `options` maps values to text; `icons=[...]` replaces it."""
        kind = "menu" if menu else "segments"
        self._bind(owner, name, kind=kind, label=label, options=list(options.items()), **look)

    def add_slider(
        self, owner: Any, name: str, label: str, span: Sequence[float], **look: Any
    ) -> None:
        """`span` is (min, max, step). `text=` replaces the number shown beside it."""
        self._bind(owner, name, kind="slider", label=label, span=list(span), **look)

    def change(self, name: str, **fields: Any) -> None:
        """Change what a control shows, as in `change("Undo", disabled=True)`."""
        self.controls = [c | fields if c["name"] == name else c for c in self.controls]

    def is_enabled(self, name: str) -> bool:
        return any(c["name"] == name and not c.get("disabled") for c in self.controls)

    def close(self) -> None:
        for owner, name in self._bound:
            owner.unobserve(self._follow, name)
        self._bound.clear()
        self._actions.clear()
        super().close()

    def _add(self, name: str, action: Callable[[Any], Any], **fields: Any) -> None:
        self._actions[name] = action
        self.controls = [*self.controls, {"name": name, **fields}]

    def _bind(self, owner: Any, name: str, **fields: Any) -> None:
        self._add(name, lambda new: setattr(owner, name, new), value=getattr(owner, name), **fields)
        owner.observe(self._follow, name)
        self._bound.append((owner, name))

    def _follow(self, change: t.Bunch) -> None:
        self.change(change.name, value=change.new)

    def _act(self, event: Event) -> None:
        self.error = ""
        with self._guard():
            if event["type"] != "dismiss":
                self._actions[event["type"]](event.get("value"))
