"""Figures and axes in the house style, made without pyplot."""

import io
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any, cast

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from ..._palette import LIGHT, MISSING, RAMP, ramp_table
from ..._text import printable, shortened

Holder = Figure | SubFigure
LABEL_SIZE, SMALL_SIZE = 9, 8
CUTOFF_LINE: dict[str, Any] = {"color": LIGHT.cutoff, "linewidth": 1, "linestyle": (0, (4, 3))}
_NOTEBOOK_DPI = 200


class PaperFigure(Figure):
    """A figure that shows itself in a notebook, and saves as journals ask."""

    def savefig(self, fname: Any, **options: Any) -> None:
        # Type 42 is TrueType; many publishers refuse matplotlib's default, Type 3.
        with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(fname, **{"dpi": 300, **options})

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_NOTEBOOK_DPI)
        return picture.getvalue(), {"width": round(self.get_figwidth() * 100)}


def new_figure(size: tuple[float, float]) -> Figure:
    return PaperFigure(figsize=size, layout="constrained")


def styled_axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The user's axes, or those of a new figure of this size in inches."""
    if ax is None:
        figure = new_figure(size)
        # About the place that the layout will give it, which the legend needs to know now.
        ax = figure.add_subplot(figure.add_gridspec(left=0.1, right=0.99)[0])
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set(color=LIGHT.muted, linewidth=0.6)
    ax.tick_params(which="both", color=LIGHT.muted, width=0.6, labelsize=SMALL_SIZE)
    ax.tick_params(length=3)
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_offset_text().set_fontsize(SMALL_SIZE)
    return ax


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also for axes in a subfigure."""
    return cast(Figure, ax.figure).figure


def display_text(text: str, width: int = 40) -> str:
    return shortened(printable(text), width)


def literal(*texts: str, size: float = SMALL_SIZE) -> dict[str, Any]:
    """Text properties that draw these strings as they are: no mathtext, TeX or missing glyphs."""
    families = list(mpl.rcParams["font.family"])
    font = font_manager.findfont(font_manager.FontProperties())
    lacking = {ord(char) for char in "".join(texts) if not char.isascii()} - _glyphs(font)
    for entry in font_manager.fontManager.ttflist if lacking else ():
        if lacking and _is_text_font(entry) and (found := lacking & _glyphs(entry.fname)):
            families.append(entry.name)
            lacking -= found
    return {"parse_math": False, "usetex": False, "fontfamily": families, "fontsize": size}


def _is_text_font(entry: font_manager.FontEntry) -> bool:
    regular = entry.style == "normal" and entry.weight in (400, "normal", "regular")
    return regular and not entry.name.startswith("Last Resort")


@cache
def _glyphs(font_file: str) -> frozenset[int]:
    try:
        font = font_manager.get_font(font_file)
    except (OSError, RuntimeError):  # removed since matplotlib listed it, or a bitmap font
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())


def name_axes(ax: Axes, x: str, y: str) -> None:
    for axis, name in ((ax.xaxis, x), (ax.yaxis, y)):
        axis.set_label_text(display_text(name, 60), **literal(name, size=LABEL_SIZE))


def add_legend(ax: Axes, entries: Sequence[tuple[Any, str]], spanned: int = 1) -> None:
    """A legend above the axes, where it hides no data, in as many columns as fit.

    It may reach over `spanned` axes, this one and those to its right.
    """
    names = [display_text(name, 32) for _, name in entries]
    # About 0.52 em to a character, and 3 em for the symbol and the gaps.
    widths = [SMALL_SIZE * (0.52 * len(name) + 3) for name in names]
    room = spanned * ax.bbox.width * 72 / figure_of(ax).dpi
    columns = max(n for n in range(1, len(names) + 1) if n == 1 or _width_in(n, widths) <= room)
    legend = ax.legend(
        [handle for handle, _ in entries],
        # The names go in afterwards: a legend skips those that start with an underscore.
        ["-"] * len(names),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=SMALL_SIZE,
        borderaxespad=0.3,
        borderpad=0.1,
        columnspacing=1.1,
        handlelength=1.4,
        handletextpad=0.4,
        labelspacing=0.3,
    )
    if spanned > 1:  # the layout would widen the first axes to hold it
        legend.set_in_layout(False)
        ax.set_title(" ", size=SMALL_SIZE * -(-len(names) // columns))
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **literal(name))


def _width_in(columns: int, widths: list[float]) -> float:
    rows, longer = divmod(len(widths), columns)
    starts = [column * rows + min(column, longer) for column in range(columns + 1)]
    return sum(max(widths[a:b]) for a, b in pairwise(starts))


def colour_ramp(stops: tuple[str, ...] = RAMP) -> Colormap:
    return ListedColormap(ramp_table(256, stops) / 255).with_extremes(bad=MISSING)


def add_colour_bar(colours: ScalarMappable, axes: Any, name: str, **options: Any) -> None:
    """A colour bar beside one Axes or a list of them."""
    holder = (axes[0] if isinstance(axes, list) else axes).figure
    bar = holder.colorbar(colours, ax=axes, **{"pad": 0.02, "aspect": 28, **options})
    if not isinstance(colours.norm, BoundaryNorm):
        bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10])
    bar.set_label(display_text(name, 60), **literal(name, size=LABEL_SIZE))
    bar.outline.set(edgecolor=LIGHT.muted, linewidth=0.4)
    bar.ax.tick_params(color=LIGHT.muted, width=0.6, length=2, labelsize=SMALL_SIZE)
