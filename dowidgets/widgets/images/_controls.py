"""The toolbar and the legend of the heatmap of images, video and volumes."""

from __future__ import annotations

from typing import Any

import traitlets as t

from ...analysis._result import Analysis
from ...scene._ticks import number
from ...scene.images._planes import planes_of
from ...scene.images._shading import Shading, has_colour
from ..base._controls import Chrome

_MODES = {"side": "Side by side", "overlay": "Overlay"}


class Toolbar(t.HasTraits):
    """What shows is the same in every mode, so that no button moves under the pointer."""

    # Stands in for the view's `drag`, as a switch.
    adjusting = t.Bool()

    def __init__(self, view: Any, chrome: Chrome, analysis: Analysis) -> None:
        super().__init__(adjusting=view.drag == "levels")
        self.observe(
            lambda on: setattr(view, "drag", "levels" if on.new else "position"), "adjusting"
        )
        if len(analysis.grid) == 3:
            names = {plane.name: plane.name.capitalize() for plane in planes_of(analysis.data)}
            chrome.add_choice(view, "plane", "Slices", {None: "3 slices"} | names, menu=True)
            chrome.add_toggle(view, "mosaic", "Mosaic", icon="mosaic", tip="Many parallel slices")
        chrome.add_choice(view, "mode", "Arrangement", _MODES, icons=["beside", "overlay"])
        tip = "Drag across for the window, and up for the level; or drag with the right button"
        chrome.add_toggle(self, "adjusting", "Window and level", icon="levels", tip=tip)
        tip = "Go to where the focused function is most outlying, and keep following"
        chrome.add_toggle(view, "follow_peak", "Go to peak", icon="peak", tip=tip)

        channels: dict[int | None, str] = dict(enumerate(analysis.channels))
        if len(channels) > 1:
            channels = {None: "colour"} | channels if has_colour(analysis) else channels
            chrome.add_choice(view, "channel", "Channel", channels, menu=True, rare=True)
        levels = {None: "Shared", "focus": "Fit this one"}
        chrome.add_choice(view, "levels", "Levels", levels, rare=True)
        tip = "Two hues, either side of 0"
        chrome.add_toggle(view, "diverging", "Diverging scale", tip=tip, rare=True)
        chrome.add_toggle(view, "median", "Median", tip="Show the median image as well", rare=True)
        tip = "In a low panel, thumbnails in place of the histogram"
        chrome.add_toggle(view, "prefer_gallery", "Prefer gallery", tip=tip, rare=True)
        chrome.add_slider(view, "opacity", "Opacity", (0, 1, 0.05), rare=True)


def scale_key(shading: Shading) -> list[tuple[str, str, str]]:
    """The image's scale, as entries of the legend. That of an ordinary photograph needs none."""
    if len(shading.channels) > 1 and shading.ends == (0, 255):
        return []
    low, high = map(number, shading.ends)
    return [("none", "", f"value {low}"), ("signed" if shading.signed else "greys", "", high)]
