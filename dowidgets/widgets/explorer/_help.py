"""What the Help drawer says."""

from collections.abc import Mapping
from typing import Any

import ipywidgets

_KEYS = {
    "↑ ↓": "Step through the list; Shift selects",
    "Home End": "The first and the last",
    "K R": "Keep or reject; again to clear",
    "N": "Write a note",
    "/": "Search the list",
    "U": "Undo the last verdict or note",
    "+ − 0": "Zoom a plot in, out and back",
    "? Esc": "Open this help; close a drawer",
}
_IN_THE_LIST = {"List": "Shift-click selects a range; Ctrl-click adds one."}
_IN_A_PLOT = {"Any plot": "Ctrl + wheel zooms; a double click zooms back."}
_IN_THE_MAP = {"Outlier map": "Drag to select; Shift adds."}
_LEVELS = {
    "Levels": "Drag on a picture with the right button, or with ◐ on: across for the window, "
    "up for the level."
}
_ON_THE_DATA = (
    {"Plot": "Drag to select; Shift adds."},
    {"Curves": "Drag across a range to ignore it, use only it, or zoom."},
    _LEVELS,
    _LEVELS | {"Slices": "Click to move the crosshair. Page Up and Page Down go through them."},
)
_ON_THE_TIMELINE = {
    "Timeline": "Drag the marker to scrub, and elsewhere to select a stretch. Space plays."
}
_MEASURES = {
    "DO": "How far a value lies from the median, in units of the spread on its own side.",
    "SDO": "The same with one spread for both sides, so it flags more of a long tail.",
    "AO": "The same in units of the whiskers of a boxplot that allows for skewness.",
}
_SCORES = {
    "DO": _MEASURES["DO"],
    "fDO": "The average DO over a whole curve or image: how outlying it is overall.",
    "vDO": "How much that DO varies from place to place: high if only a part is odd.",
    "CFO": "fDO and vDO in one score, which is flagged beyond the cutoff.",
}
_QUANTILE = {"Quantile": "Sets the cutoff. The higher it is, the fewer are flagged."}
CHECKS = {
    "cfo": "It is far from the others, by CFO.",
    "level": "It is higher or lower throughout.",
    "shape": "It is unlike even its nearest neighbours.",
    "pattern": "It has a shape that no mix of the others makes.",
    "roughness": "It is noisier or smoother than the others.",
    "spot": "It has a peak or a patch that the others do not predict.",
    "spike": "It has a spike, a step or a hot pixel.",
}


def help_page(views: Mapping[str, Any]) -> ipywidgets.HTML:
    dimensions = len(next(iter(views.values())).analysis.grid)
    functions, timeline = dimensions > 0, getattr(views.get("heatmap"), "timeline", False)
    mouse = _IN_THE_LIST | (_IN_THE_MAP if functions else {}) | _ON_THE_DATA[dimensions]
    mouse |= (_ON_THE_TIMELINE if timeline else {}) | _IN_A_PLOT
    keys = {
        "".join(f"<kbd>{key}</kbd>" for key in names.split()): does for names, does in _KEYS.items()
    }
    sections = {
        "Keys": keys,
        "Mouse": mouse,
        "Scores": (_SCORES if functions else _MEASURES) | _QUANTILE,
    }
    if functions:
        sections["Checks: what only they find is “also suspect”"] = CHECKS
    markup = "".join(f"<h4>{title}</h4>{_terms(terms)}" for title, terms in sections.items())
    return ipywidgets.HTML(markup, tabbable=True, _dom_classes=("dow-help",))


def _terms(terms: Mapping[str, str]) -> str:
    return f"<dl>{''.join(f'<dt>{term}</dt><dd>{text}</dd>' for term, text in terms.items())}</dl>"
