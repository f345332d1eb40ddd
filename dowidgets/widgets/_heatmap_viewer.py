"""The heatmap of local outlyingness, on any grid."""

from __future__ import annotations

from typing import Any, ClassVar

import traitlets as t

from ..analysis._result import Analysis
from ..scene._levels import automatic_cap
from ..scene._ticks import number
from ..scene._titles import measure_name
from .base._view import View


class HeatmapViewer(View):
    """Where functions are outlying, from white to dark red.

    Curves are rows of one picture. For images, video and volumes it shows the focused one beside
    its heatmap, with the whole sample at `state.position`; the options from `mode` on are theirs.

    Parameters
    ----------
    data
        An `Analysis`, or anything that `analyze` takes.
    state
        A `ViewState` that links this view to others.
    cap
        The outlyingness that is drawn darkest. None chooses it from the data, which is the
        default for curves; otherwise the default is 15.
    unexplained
        Show the signed DO of what the other functions do not predict, from blue to red. For images
        None does so for one that only the checks find.
    order
        For curves, the order of the rows: "data", "fdo" or "cfo".
    reverse
        For curves, let the axis run the other way. It is shared through the state.
    mode, opacity
        "side" by side, or "overlay" with an opacity from 0 (the image) to 1 (the heatmap).
    median
        Show the median image as well.
    expected
        Show what the others predict for this image as well. None does so with `unexplained`.
    channel
        The index or name of the channel to show in grey. None shows colour images in colour.
    levels
        The values (low, high) at the ends of the image's scale, or "focus" to fit them to each
        focused function. None is one range for all, widened for a function that it would clip.
    diverging
        Show values in two hues either side of 0. None does so for signed data.
    drag
        What dragging on a picture sets: the "position" or the "levels".
    plane
        For volumes, the one slice to enlarge: "axial", "coronal", "sagittal", or the grid axis
        that it cuts across. None shows all three.
    mosaic
        For volumes, show parallel slices in that plane: True, or how many.
    zoom, center
        The magnification, from 1, and the gridpoint in the middle of the picture.
    follow_peak
        Keep `state.position` where the focused function is most outlying. Choosing a position
        turns this off.
    gallery, timeline
        Show thumbnails of the flagged or selected, and CFO in data order with a player.
    prefer_gallery
        Where an explorer has no room for both, show the thumbnails and not the pixel's histogram.
    fps
        Frames a second; None plays as recorded. The trait `playing` starts and stops the film.
    """

    cap = t.Float(None, allow_none=True, min=1e-9).tag(option=True)
    unexplained = t.Bool(None, allow_none=True).tag(option=True)

    # Subclasses, which _views.py fills in.
    _for_curves: ClassVar[type[View]]
    _for_images: ClassVar[type[View]]

    @classmethod
    def _variant(cls, analysis: Analysis) -> type[View]:
        if not analysis.grid:
            raise ValueError(
                "A plain sample has no grid to draw a heatmap on. Use ContourPlot or explore."
            )
        if cls is not HeatmapViewer:
            return cls
        return cls._for_curves if len(analysis.grid) == 1 else cls._for_images

    @property
    def _shows_rest(self) -> bool:
        return bool(self.unexplained)

    def _add_unexplained_control(self, **look: Any) -> None:
        tip = "Show only what the other functions do not predict"
        self._chrome.add_toggle(self, "unexplained", "Unexplained", tip=tip, **look)

    def _add_cap_control(self) -> None:
        self._usual_cap = automatic_cap(self._source)
        tip = "The outlyingness that is drawn darkest"
        self._chrome.add_slider(self, "cap", "Cap", (1, 50, 0.5), tip=tip, rare=True)

    def _show_cap(self) -> float:
        """The cap in force, which its control is made to show."""
        cap = self.cap or self._usual_cap
        self._chrome.change("cap", value=cap, span=[1, max(50, cap), 0.5])
        self._chrome.change("unexplained", value=self._shows_rest)
        return cap

    def _ramp_key(self) -> list[tuple[str, str, str]]:
        """The colour bar, as entries of the legend."""
        darkest = number(self.cap or self._usual_cap)
        if self._shows_rest:
            name = "unexplained " * (len(self._source.grid) == 1)  # images have a caption
            return [("none", "", f"{name}−{darkest}"), ("diverging", "", darkest)]
        return [("none", "", f"{measure_name(self._source)} 0"), ("ramp", "", f"≥ {darkest}")]
