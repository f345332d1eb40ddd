"""The still picture that a saved notebook shows in place of a view."""

from __future__ import annotations

import base64
import io
import logging
import secrets
import warnings
from string import Template
from typing import Any, Protocol

from ..._bundled import stylesheet

_DPI = 100
_COLOURS = 256
_log = logging.getLogger("dowidgets")


class Pictured(Protocol):
    """A widget that can draw itself on a matplotlib figure."""

    comm: Any

    @property
    def _picture_size(self) -> tuple[float, float]:
        """In inches."""

    def _draw_picture(self, holder: Any) -> None: ...


def snapshot_png(view: Pictured) -> bytes | None:
    """A PNG of the view as it stands. None if it is closed, or if it cannot be drawn."""
    if view.comm is None:
        return None
    try:
        return _drawn(view)
    except Exception:  # the live widget matters more than its stand-in
        _log.exception("No picture of %s for the saved notebook", type(view).__name__)
        return None


def display_bundle(bundle: dict[str, Any]) -> None:
    """Show a view in a notebook, and after it the unseen output that snapshot.css explains."""
    from IPython.display import display
    from PIL import Image

    display(bundle, raw=True)
    if picture := bundle.get("image/png"):
        width, height = Image.open(io.BytesIO(picture)).size
        marker = f"dow-still-{secrets.token_hex(4)}"
        style = Template(stylesheet("widgets/base/snapshot.css")).substitute(
            marker=marker, width=width, height=height, picture=base64.b64encode(picture).decode()
        )
        markup = f'<div class="{marker}"><style>{style}</style></div>'
        display({"text/html": markup, "text/plain": ""}, raw=True)


def _drawn(view: Pictured) -> bytes:
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    # Nobody asked for this figure, so it neither follows their style nor warns them of anything.
    with style.context("default"), warnings.catch_warnings(action="ignore"):
        canvas = FigureCanvasAgg(Figure(view._picture_size, _DPI, layout="constrained"))
        view._draw_picture(canvas.figure)
        canvas.draw()
    image = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    file = io.BytesIO()
    image.convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(file, "png")
    return file.getvalue()
