"""The base of every widget that users see."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets
import traitlets as t

from ..._text import listed
from ._batching import batch, request
from ._controls import Chrome
from ._front_end import Event, close_parts
from ._plot import Plot
from ._snapshot import display_bundle, snapshot_png

_log = logging.getLogger("dowidgets")
_log.addHandler(logging.NullHandler())
_PLOT_INCHES, _MOST_WIDTH, _MOST_COLUMNS = (5.6, 3.4), 9.6, 3


class Panel(ipywidgets.VBox):
    """A titled picture with controls.

    A subclass makes its widgets in `_build` and fills them in `_draw`. Its traits tagged
    `option=True` are its keyword arguments, and a change of one redraws it.
    """

    children: tuple[ipywidgets.Widget, ...]
    _before_click: tuple[tuple[t.HasTraits, str, Any], ...] = ()

    def __init__(self, **options: Any) -> None:
        names = self.trait_names(option=True)
        if unknown := sorted(set(options) - set(names)):
            known = f"Its options are {listed(names)}." if names else "It has none."
            raise TypeError(f"This view has no option {listed(unknown)}. {known}")
        super().__init__(_dom_classes=("dow", "dow-panel"), **options)
        self._chrome = Chrome(self._guard)
        self.children = (self._chrome,)
        try:
            with batch():
                with self._chrome.hold_sync():
                    self.children = (self._chrome, *self._build())
                    self._draw(self._everything())
                self.observe(self._option_changed, names)
        except BaseException:
            self.close()
            raise

    @property
    def error(self) -> str:
        """The message of the error that the widget is showing, or ''."""
        return self._chrome.error

    def close(self) -> None:
        """Remove the widget from the page, and free its parts, observers and arrays."""
        if getattr(self, "comm", None) is None:
            return
        with batch():
            super().close()
            close_parts(self)
            self.unobserve_all()
            self.children = ()
            self._release()

    def _build(self) -> Sequence[ipywidgets.Widget]:
        """Declare controls on `self._chrome`, and return the widgets that go below them."""
        raise NotImplementedError

    def _draw(self, changed: set[str]) -> None:
        """Bring the picture up to date, given the names of what changed; at first, all names."""
        raise NotImplementedError

    def _release(self) -> None:
        """Let go of arrays. A closed widget often stays in `Out` or in a variable."""
        holders = (t.HasTraits, tuple)
        for name, value in list(vars(self).items()):
            holds_data = hasattr(value, "nbytes") or type(value).__module__.startswith("dowidgets")
            if name != "_chrome" and (holds_data or isinstance(value, holders)):
                delattr(self, name)

    def _everything(self) -> set[str]:
        return {"size", *self.trait_names(option=True)}

    def _clickable(self) -> list[tuple[t.HasTraits, str]]:
        """The traits that a click in a picture may set."""
        return []

    def _follow_clicks(self, event: Event, *, resets: bool) -> None:
        """Take back what the clicks of a double click did, if it `resets` a zoom.

        Waiting to see whether a second click follows would slow down every single one.
        """
        if event["type"] == "click" and not event.get("again"):
            self._before_click = tuple((*trait, getattr(*trait)) for trait in self._clickable())
        elif event["type"] == "reset" and event.get("clicked") and resets:
            for owner, name, value in self._before_click:
                setattr(owner, name, value)

    def _zoomed(self) -> bool:
        return self._chrome.is_enabled("Reset zoom")

    def _refresh(self, *changed: str) -> None:
        """Draw again, once, when the current gesture or assignment is complete."""
        request(self._redraw, *changed)

    def _option_changed(self, change: t.Bunch) -> None:
        self._refresh(change.name)

    def _redraw(self, changed: set[str]) -> None:
        if self.comm is not None:
            with self._guard(), self._chrome.hold_sync():
                self._draw(changed)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        """Show an error in the widget, since a callback has no cell to raise it in."""
        try:
            yield
        except Exception as error:
            _log.exception("Error in %s", type(self).__name__)
            explained = isinstance(error, ValueError | OSError | t.TraitError)
            self._chrome.error = str(error) if explained else f"{type(error).__name__}: {error}"

    @property
    def _picture_size(self) -> tuple[float, float]:
        """That of `_draw_picture`, in inches."""
        rows, columns = _arrangement(len(list(_plots(self))))
        return min(_PLOT_INCHES[0] * columns, _MOST_WIDTH), _PLOT_INCHES[1] * rows**0.8

    def _draw_picture(self, holder: Any) -> None:
        """Draw on a matplotlib figure or subfigure, for a saved notebook. This copies the plots."""
        from ._bqplot_to_matplotlib import add_heading, copy_plots

        plots = list(_plots(self))
        copy_plots(plots, self._chrome.legend, holder, _arrangement(len(plots))[0])
        if holder is holder.figure:
            add_heading(holder, self._chrome.title, self._chrome.status)

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        bundle = super()._repr_mimebundle_(**kwargs)
        with self._guard():
            picture = snapshot_png(self)
            if picture is not None:
                bundle["image/png"] = picture
        return bundle

    def _ipython_display_(self) -> None:
        display_bundle(self._repr_mimebundle_())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'closed' if self.comm is None else self._chrome.title})"


def _plots(widget: ipywidgets.Widget) -> Iterator[Plot]:
    """The plots on show."""
    if isinstance(widget, Plot):
        yield widget
        return
    for child in getattr(widget, "children", ()):
        if child.layout.display != "none":
            yield from _plots(child)


def _arrangement(count: int) -> tuple[int, int]:
    rows = max(1, -(-count // _MOST_COLUMNS))
    return rows, max(1, -(-count // rows))
