"""The map of a specimen."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..._palette import LIGHT
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...scene._levels import positions
from ...scene._rasters import cell_edges
from ...scene.specimen._layout import Layout
from ...scene.specimen._picture import Scale, whole_picture
from .._arguments import chosen_quantile, function_indices
from ._style import add_colour_bar, add_legend, colour_ramp, figure_of, name_axes, styled_axes

_PIXELS, _PEN = 1200, 3


def specimen(
    result: Analysis,
    *,
    at: float | None = None,
    quantile: float | None = None,
    selected: Any = (),
    ax: Axes | None = None,
) -> Figure:
    """A spectral map as a picture of the specimen, with the flagged pixels outlined.

    Parameters
    ----------
    result
        An analysis of curves whose metadata has the columns X and Y.
    at
        Colour by the value at this place on the axis, such as a wavelength; by default by
        outlyingness.
    quantile
        Of the cutoff; by default that of `result.review`.
    selected
        Pixels to outline: indices, labels or a mask.
    ax
        Where to draw; by default in a new figure.
    """
    ruling = Ruling.of(result, chosen_quantile(result, quantile))
    layout, chosen = Layout(result.data), np.array(function_indices(result, selected), int)
    scale = Scale.of_scores(ruling) if at is None else Scale.of_values(result, _nearest(result, at))
    picture, (across, down) = whole_picture(layout, ruling, _PIXELS, _PEN)
    colours = np.pad(
        np.pad(scale.colours(), [(0, 0), (0, 1)], constant_values=255), [(0, 1), (0, 0)]
    )
    shape = float(np.clip(np.ptp(down) / np.ptp(across), 0.35, 1.2))
    ax = styled_axes(ax, (5.4, 0.9 + 3.9 * shape))
    ax.imshow(colours[picture.levels(scale, chosen)], extent=(*across, *down[::-1]))
    ax.spines[:].set_visible(False)
    name_axes(ax, *layout.titles)

    def frame(role: str) -> Patch:
        return Patch(facecolor="none", edgecolor=getattr(LIGHT, role))

    entries = [(frame(scale.flag_role), f"flagged ({len(ruling.ranked):,})")]
    entries += [(frame("selected"), f"selected ({len(chosen):,})")] * bool(len(chosen))
    entries += [(Patch(color=LIGHT.missing), "missing")] * bool(np.isnan(scale.values).any())
    add_legend(ax, entries)
    bar = ScalarMappable(Normalize(scale.low, scale.high), colour_ramp(scale.stops()))
    add_colour_bar(bar, ax, scale.name, extend="both")
    return figure_of(ax)


def _nearest(result: Analysis, at: float) -> int:
    along = positions(result)
    low, high = cell_edges(np.sort(along))[[0, -1]]
    if not low <= at <= high:
        raise ValueError(
            f"at={at!r} is not on the axis. Give {along.min():.6g} to {along.max():.6g}."
        )
    return int(np.abs(along - at).argmin())
