"""The still picture that a saved notebook shows in place of a view."""

from __future__ import annotations

import io
import logging
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._panel import Panel

_DPI = 100
_COLOURS = 128
_log = logging.getLogger("dowidgets")


def snapshot_png(view: Panel) -> bytes | None:
    """A PNG of the view as it stands. None if it is closed, or if it cannot be drawn."""
    if view.comm is None:
        return None
    try:
        return _drawn(view)
    except Exception:  # the live widget matters more than its stand-in
        _log.exception("No picture of %s for the saved notebook", type(view).__name__)
        return None


def _drawn(view: Panel) -> bytes:
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    from ._still import draw_view, still_size

    # Nobody asked for this figure, so it neither follows their style nor warns them of anything.
    with style.context("default"), warnings.catch_warnings(action="ignore"):
        canvas = FigureCanvasAgg(Figure(still_size(view), _DPI, layout="constrained"))
        draw_view(view, canvas.figure)
        canvas.draw()
    image = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    file = io.BytesIO()
    image.convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(file, "png")
    return file.getvalue()
