"""The kernel's half of a module in js/."""

import secrets
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import anywidget
import ipywidgets
import traitlets as t

from ..._bundled import script
from ._batching import batch

Event = dict[str, Any]
KERNEL = secrets.token_hex(8)


class FrontEnd(anywidget.AnyWidget):
    """An anywidget whose script sends events through `sender` of events.js.

    Each event is answered once its redraws are sent, and the page holds back the next one, of
    any widget, until then. So events keep their order, and a drag runs as fast as the kernel can
    follow. The page repeats an event that goes unanswered, and sends a bare ticket to another
    widget to learn whether the kernel is busy.
    """

    _kernel = t.Unicode(KERNEL).tag(sync=True)
    # The model's id, which anywidget keeps from scripts; see slow_start.js.
    _identity = t.Unicode().tag(sync=True)
    # Filled by `follow_quantile`.
    _preview = t.Dict().tag(sync=True)

    def __init_subclass__(cls, **options: Any) -> None:
        if isinstance(source := vars(cls).get("_esm"), str):
            guarded = source.replace("default { render }", "default { render: onceHeard(render) }")
            cls._esm = script("widgets/base/slow_start.js") + guarded
        super().__init_subclass__(**options)

    def __init__(self, on_event: Callable[[Event], None], **traits: Any) -> None:
        identity = secrets.token_hex(16)
        super().__init__(model_id=identity, _identity=identity, **traits)
        self._on_event = on_event
        self._tickets: deque[float] = deque(maxlen=64)
        self.on_msg(self._receive)

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        try:
            with batch():
                if "event" in message and message["ticket"] not in self._tickets:
                    self._tickets.append(message["ticket"])
                    self._on_event(message["event"])
        finally:
            self.send({"answered": message["ticket"]})


def close_parts(widget: ipywidgets.Widget) -> None:
    """Close the widgets a widget is made of; ipywidgets keeps each alive until it is closed."""
    for part in list(_widgets_in([getattr(widget, name) for name in widget.keys])):
        if part.comm is not None:
            part.close()
            close_parts(part)


def _widgets_in(value: object) -> Iterator[ipywidgets.Widget]:
    if isinstance(value, ipywidgets.Widget):
        yield value
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _widgets_in(item)
