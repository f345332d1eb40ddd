"""The map of a specimen, as the data that js/report/specimen.js draws."""

from typing import Any

import numpy as np

from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...scene.specimen._layout import Layout, coordinate_names
from ...scene.specimen._picture import Scale, whole_picture
from ._encoding import levels_url

_PIXELS, _PEN = 800, 2


def specimen_chart(result: Analysis, ruling: Ruling, listed: list[int]) -> dict[str, Any] | None:
    if coordinate_names(result.data) is None:
        return None
    layout, scale = Layout(result.data), Scale.of_scores(ruling)
    picture, (across, down) = whole_picture(layout, ruling, _PIXELS, _PEN)
    placed = [index for index in listed if not np.isnan(layout.points[0, index])]
    return {
        "image": levels_url(picture.levels(scale, np.empty(0, int)), scale.colours()),
        "x": {"name": layout.titles[0], "domain": across},
        "y": {"name": layout.titles[1], "domain": down[::-1]},
        "points": [(index, *layout.points[:, index].tolist()) for index in placed],
        "score": scale.name,
        "ends": scale.ends,
        "missing": bool(np.isnan(scale.values).any()),
    }
