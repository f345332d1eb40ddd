"""The drawers that open from the explorer's header, one at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import ipywidgets
import traitlets as t

from ..._bundled import script, stylesheet
from ..base._controls import Chrome
from ..base._front_end import Event, FrontEnd


class _Handle(FrontEnd):
    """The title and the close button. Its script takes Escape and ?, and moves the keyboard."""

    _esm = script("widgets/explorer/drawers.js")
    _css = stylesheet("widgets/explorer/drawers.css")

    title = t.Unicode().tag(sync=True)


class Drawers(ipywidgets.VBox):
    """Lies over the views, so that opening it redraws none. It follows the owner's `drawer`."""

    children: tuple[ipywidgets.Widget, ...]

    def __init__(self, owner: Any, chrome: Chrome) -> None:
        self._owner, self._chrome = owner, chrome
        self._makers: dict[str, Callable[[], ipywidgets.DOMWidget]] = {}
        self._contents: dict[str, ipywidgets.DOMWidget] = {}
        self._handle = _Handle(self._act, _dom_classes=("dow-handle",))
        super().__init__([self._handle], _dom_classes=("dow-drawer",))

    def add(self, name: str, make: Callable[[], ipywidgets.DOMWidget], **look: Any) -> None:
        """Add a button to the header. `make` is called when the drawer is first opened.

        What it returns stays while the drawer is shut, and is closed with the explorer.
        """
        self._makers[name] = make
        look = {"quiet": True, "expanded": False} | look
        self._chrome.add_button(name.title(), lambda: self._toggle(name), **look)

    def content(self, name: str) -> Any:
        """What is in a drawer, or None if it has never been opened."""
        return self._contents.get(name)

    def show(self, name: str | None) -> None:
        if name is not None and name not in self._contents:
            self._contents[name] = made = self._makers[name]()
            made.add_class("dow-drawer-content")
            self.children = (*self.children, made)
        for other, content in self._contents.items():
            content.layout.display = None if other == name else "none"
            self._chrome.change(other.title(), expanded=other == name)
        self._handle.title = (name or "").title()

    def close(self) -> None:
        self._makers, self._contents, self._owner = {}, {}, None
        super().close()

    def _toggle(self, name: str) -> None:
        self._owner.drawer = None if self._owner.drawer == name else name

    def _act(self, event: Event) -> None:
        if event["type"] == "help":
            self._toggle("help")
        else:
            self._owner.drawer = None
