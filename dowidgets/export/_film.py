"""The paper's film: each frame beside its heatmap and its place in the FOM."""

import os
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from .._atomic import replacing
from .._optional import require
from .._palette import LIGHT, MISSING
from .._workers import checkpoint, watched
from ..analysis._record import input_paths
from ..analysis._result import Analysis
from ..analysis._ruling import Ruling
from ..scene._levels import by_rank
from ..scene._titles import function_name
from ..scene.images._orthoviews import Slice, slices_of
from ..scene.images._shading import shading_of
from ._arguments import channel_index, chosen_cap, chosen_quantile, function_indices, require_kind
from ._figures._fom import fom
from ._figures._images import draw_map_alone
from ._figures._map_image import MapImage
from ._figures._style import CUTOFF_LINE, LABEL_SIZE, display_text, literal, name_axes, styled_axes

_INCHES, _DPI = (10.0, 4.5), 128  # 1280 × 576 pixels: H.264 needs even sides
_PANEL_PIXELS = 400
_CHARACTERS_PER_INCH = 13
_SLIDE_SHOW_FPS = 2.0
# Browsers slow a GIF down when its frames last under 20 ms.
_MOST_FPS = {".gif": 50, ".mp4": 240}
_LEAST_FPS = 0.01


def film(
    result: Analysis,
    path: str | os.PathLike[str],
    *,
    selected: Any = None,
    fps: float | None = None,
    quantile: float | None = None,
    cap: float | None = None,
    channel: int | str | None = None,
    plane: int | str | None = None,
    position: Sequence[int] | None = None,
    progress: bool | str = "auto",
) -> None:
    """Write a film of each frame, its heatmap and its place in the FOM, over a timeline of CFO.

    Parameters
    ----------
    result
        An analysis of video, images or volumes.
    path
        A `.mp4` file (which needs the `video` extra) or a `.gif`.
    selected
        Indices, labels or a boolean mask; by default all.
    fps
        Frames a second; by default the source's pace for video, else 2.
    quantile
        Of the cutoff; by default that of `result.review`.
    cap
        The outlyingness that is drawn darkest; by default 15.
    channel
        The channel that is shown; by default colour, or the first.
    plane, position
        The slice of a volume; by default axial, through the peak of the most outlying one.
    progress
        Show a progress bar; "auto" does when it takes over a second.
    """
    quantile = chosen_quantile(result, quantile)
    require_kind(result, ("images", "video", "volumes"), "film", "heatmap or curves")
    cap = chosen_cap(result, cap)
    suffix = Path(path).suffix.lower()
    if suffix not in _MOST_FPS:
        raise ValueError(f"{path} must end in .mp4 or .gif.")
    if fps is None:
        fps = float(np.clip(_natural_fps(result), 1, _MOST_FPS[suffix]))
    if not _LEAST_FPS <= fps <= _MOST_FPS[suffix]:
        raise ValueError(f"fps must be {_LEAST_FPS} to {_MOST_FPS[suffix]} here, not {fps}.")
    chosen = list(range(len(result))) if selected is None else function_indices(result, selected)
    if not chosen:
        raise ValueError("selected picks no function, so the film would be empty.")

    worst = int(by_rank(result)[0])
    shading = shading_of(result, None if channel is None else channel_index(result, channel))
    where: dict[str, Any] = {
        "position": result.peak(worst) if position is None else position,
        "only": 2 if plane is None and len(result.grid) == 3 else plane,
        "shading": shading._replace(signed=False),  # a film has no key for the values
        "most": _PANEL_PIXELS,
    }
    (first,) = slices_of(result, worst, **where)
    stage = _Stage(result, first, quantile, cap)

    def pictures() -> Iterator[np.ndarray]:
        for index in chosen:
            yield stage.picture(index, *slices_of(result, index, **where))
            checkpoint(1)

    with (
        watched(len(chosen), progress, "Filming"),
        replacing(path, input_paths(result)) as temporary,
    ):
        (_write_gif if suffix == ".gif" else _write_mp4)(temporary, pictures(), fps)


def _natural_fps(result: Analysis) -> float:
    if result.data.kind != "video":
        return _SLIDE_SHOW_FPS
    times = result.data.times
    step = 0 if times is None or len(times) < 2 else float(np.median(np.diff(times)))
    return 1 / step if step > 0 else 25.0


def _places(tallness: float) -> list[tuple[float, float, float, float]]:
    """Boxes for the frame, heatmap, FOM, timeline and colour bar, as shares of the figure."""
    edge, gap, floor, room = 0.55, 0.1, 1.6, 2.55  # inches
    width = min(2.75, room / tallness)
    height, column = width * tallness, max(width, 1.5)  # captions need room beside a narrow frame
    base, bar = floor + (room - height) / 2, edge + column + width + 2 * gap
    bar_height, fom_left = max(height, 1), bar + 1.2
    boxes = [
        (edge, base, width, height),
        (edge + column + gap, base, width, height),
        (fom_left, floor, _INCHES[0] - 0.2 - fom_left, room - 0.1),
        (edge, 0.45, _INCHES[0] - 0.2 - edge, 0.65),
        (bar, floor + (room - bar_height) / 2, 0.09, bar_height),
    ]
    across, up = _INCHES
    return [(x / across, y / up, w / across, h / up) for x, y, w, h in boxes]


class _Stage:
    """The figure. What stands still is drawn once, and each frame is painted over a copy of it."""

    def __init__(self, result: Analysis, first: Slice, quantile: float, cap: float) -> None:
        self._result, self._cap, self._flags = result, cap, Ruling.of(result, quantile).flags
        figure = Figure(_INCHES, _DPI, facecolor=LIGHT.paper)
        figure.set_layout_engine("none")  # whatever the user's rcParams say
        self._canvas = FigureCanvasAgg(figure)
        places = _places(first.tallness)
        self._own, self._map, self._fom, timeline = map(figure.add_axes, places[:4])

        extent = (0, 1, first.tallness, 0)
        self._image = self._own.imshow(first.picture, origin="upper", extent=extent)
        self._own.set(xticks=[], yticks=[], aspect=1, facecolor=MISSING)
        self._own.spines[:].set(color=LIGHT.muted, linewidth=0.4)
        font = literal("".join(set("".join(result.labels))), size=LABEL_SIZE)
        self._name_length = max(8, int(places[0][2] * _INCHES[0] * _CHARACTERS_PER_INCH))
        self._name = self._caption(self._own, "", above=True, **font)
        self._verdict = self._caption(self._own, "", above=False, size=LABEL_SIZE)
        draw_map_alone(self._map, result, first, cap)
        bar = figure.axes[-1]
        bar.set(box_aspect=None, position=places[4])
        self._map.set(position=places[1], anchor="C")
        self._letters = list(self._map.texts)
        self._caption(self._map, first.name or "heatmap", above=True, size=LABEL_SIZE)
        fom(result, quantile=quantile, top=0, ax=self._fom)
        (self._ring,) = self._fom.plot(
            [], [], "o", markersize=10, mfc="none", mec=LIGHT.focus, mew=1.8, clip_on=False
        )
        self._times = self._draw_timeline(styled_axes(timeline, _INCHES), result.cutoff(quantile))
        self._cursor = timeline.axvline(self._times[0], color=LIGHT.focus, linewidth=1.4)

        self._moving = (self._image, self._name, self._verdict, self._ring, self._cursor)
        for artist in self._moving:
            artist.set_visible(False)
        self._map.images[0].remove()
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        for artist in self._moving:
            artist.set_visible(True)

    @staticmethod
    def _caption(ax: Axes, text: str, *, above: bool, **style: Any) -> Text:
        corner, offset, side = ((0, 1), 4, "bottom") if above else ((0, 0), -4, "top")
        return ax.annotate(
            text, corner, (0, offset), ax.transAxes, "offset points", va=side, **style
        )

    def _draw_timeline(self, ax: Axes, cutoff: float) -> np.ndarray:
        result, timed = self._result, self._result.data.times is not None
        places, _ = result.data.origin.lineup(result.labels)
        times = places if result.data.times is None else result.data.times
        gaps = np.flatnonzero(np.diff(places) > 1) + 1
        line = [np.insert(part.astype(float), gaps, np.nan) for part in (times, result.cfo)]
        series = timed or result.data.kind == "video"
        ax.plot(*line, "-" if series else ".", color=LIGHT.regular, linewidth=1)
        ax.plot(times[self._flags], result.cfo[self._flags], "^", color=LIGHT.flagged, markersize=3)
        ax.axhline(cutoff, **CUTOFF_LINE)
        ax.set(yscale="linear" if self._fom.get_yscale() == "linear" else "symlog", xmargin=0.01)
        ax.margins(y=0.12)
        ax.set_ylim(bottom=0)
        if not timed:
            ax.locator_params(axis="x", integer=True)
        name_axes(ax, "seconds" if timed else "index", "CFO")
        return times

    def picture(self, index: int, cut: Slice) -> np.ndarray:
        result, flagged = self._result, self._flags[index]
        self._image.set_data(cut.picture)
        self._name.set_text(display_text(function_name(result, index), self._name_length))
        score = f"CFO {result.cfo[index]:.3g}" if np.isfinite(result.cfo[index]) else "no data"
        self._verdict.set(
            text=f"▲ flagged, {score}" if flagged else score,
            color=LIGHT.flagged if flagged else LIGHT.muted,
        )
        # On a logarithmic axis, a score of 0 stands at the first tick.
        left, bottom = (
            axis.get_ticklocs()[0] if axis.get_scale() == "log" else 0
            for axis in (self._fom.xaxis, self._fom.yaxis)
        )
        self._ring.set_data([result.fdo[index] or left], [result.vdo[index] or bottom])
        self._cursor.set_xdata([self._times[index]] * 2)
        heatmap = MapImage(self._map, cut.local, self._cap, self._image.get_extent())

        self._canvas.restore_region(self._background)
        frames = (*self._own.spines.values(), *self._map.spines.values())
        for artist in (heatmap, *self._moving, *self._letters, *frames):
            artist.draw(self._canvas.get_renderer())
        heatmap.remove()
        return np.array(np.asarray(self._canvas.buffer_rgba())[..., :3])


def _write_gif(path: Path, pictures: Iterable[np.ndarray], fps: float) -> None:
    frames = (
        Image.fromarray(picture).quantize(method=Image.Quantize.FASTOCTREE) for picture in pictures
    )
    milliseconds = 10 * round(100 / fps)  # a GIF counts in hundredths of a second
    next(frames).save(
        path, "GIF", save_all=True, append_images=frames, duration=milliseconds, loop=0
    )


def _write_mp4(path: Path, pictures: Iterable[np.ndarray], fps: float) -> None:
    av = require("av", "Writing mp4")
    with av.open(str(path), "w", "mp4", options={"movflags": "faststart"}) as container:
        rate = Fraction(fps).limit_denominator(1001)
        if "libx264" in av.codecs_available:
            stream = container.add_stream("libx264", rate, {"crf": "18", "preset": "veryfast"})
        else:  # some builds of FFmpeg leave out the GPL encoders
            stream = container.add_stream("mpeg4", rate, {"qmin": "2", "qmax": "3"})
        stream.width, stream.height = (round(side * _DPI) for side in _INCHES)
        stream.pix_fmt = "yuv420p"
        frames = (av.VideoFrame.from_ndarray(picture, "rgb24") for picture in pictures)
        for frame in chain(frames, [None]):
            container.mux(stream.encode(frame))
