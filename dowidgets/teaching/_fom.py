"""One curve to bend, and its path through the functional outlier map."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ..analysis._analyze import analyze
from ..analysis._result import Analysis
from ..widgets.base._plot import Plot, show
from ..widgets.base._theme import colour
from ._playground import Playground, add_dots, add_line, add_text, frame, slider

_GRID = np.linspace(0, 1, 101)
_SAMPLE_SIZE = 80
_SPREAD = 0.3
_TRAIL_LENGTH = 300
_ZONES = {"local": (0.2, 0.93), "both": (0.85, 0.93), "shift": (0.85, 0.04)}
_VERDICTS = {"": "regular", "shift": "shift outlier", "local": "local outlier"}


class FOMPlayground(Playground):
    """Shift, bump or reshape one curve, and watch it travel through the functional outlier map.

    The curve is scored against 80 synthetic sine curves, which stay as they are.

    Parameters
    ----------
    shift
        Added everywhere, −2 to 2.
    bump, bump_at, bump_width
        The height (−4 to 4), place (0 to 1) and standard deviation (0.01 to 0.3) of a bump.
    reshape
        From 0, the sample's sine, to 1, the same sine half a period late.
    """

    shift = slider("Shift", 0, (-2, 2, 0.05), ".2f")
    bump = slider("Bump", 0, (-4, 4, 0.05), ".2f")
    bump_at = slider("At", 0.7, (0, 1, 0.01), ".2f")
    bump_width = slider("Width", 0.02, (0.01, 0.3, 0.01), ".2f")
    reshape = slider("Reshape", 0, (0, 1, 0.01), ".2f")

    @property
    def analysis(self) -> Analysis:
        """The curve's scores, as an Analysis of one function; its `reference` is the sample's."""
        bump = self.bump * np.exp(-(((_GRID - self.bump_at) / self.bump_width) ** 2) / 2)
        return self._sample.score((self._without_bump() + bump)[None])

    def reset(self) -> None:
        """Put the controls back where they were when the widget was made, and wipe the path."""
        self._visited.clear()
        super().reset()
        self._refresh("path")

    def _without_bump(self) -> np.ndarray:
        return np.sin(2 * np.pi * _GRID - np.pi * self.reshape) + self._own_wiggle + self.shift

    def _bump_through(self, x: float, y: float) -> dict[str, float]:
        return {"bump_at": x, "bump": y - np.interp(x, _GRID, self._without_bump())}

    def _columns(self) -> Sequence[Sequence[Plot]]:
        self._chrome.title = "One curve in the FOM"
        self._chrome.hint = "Drag the curve to pull out a bump"
        wiggles = _wiggles(_SAMPLE_SIZE)
        curves = np.sin(2 * np.pi * _GRID) + wiggles
        self._sample = analyze(curves, progress=False)
        # A curve of middling CFO, mirrored: as ordinary as it, and not one of the sample.
        self._own_wiggle = -wiggles[np.argsort(self._sample.cfo)[_SAMPLE_SIZE // 3]]
        self._visited: deque[tuple[float, float]] = deque(maxlen=_TRAIL_LENGTH)

        self._curves = self._plot(
            self._bump_through,
            y_label="value",
            margin={"bottom": 20},
            description="The curves. Drag to pull a bump out of yours.",
        )
        add_line(self._curves, colour("reference"), 1, x=_GRID, y=curves)
        self._curve = add_line(self._curves, colour("focus"), 2.5, x=_GRID)
        self._profile = self._plot(
            lambda x, _: {"bump_at": x},
            x_label="t",
            y_label="DO",
            description="The curve's DO at every point. Drag to move the bump.",
        )
        self._profile.add_class("dow-minor")
        self._local = add_line(self._profile, colour("focus"), x=_GRID)
        self._build_map()
        return [[self._curves, self._profile], [self._map]]

    def _build_map(self) -> None:
        self._map = plot = Plot(
            self,
            x_label="fDO: how outlying on average",
            y_label="vDO: how unevenly",
            description="The functional outlier map",
        )
        self._zones = add_text(plot, colour("muted"), text=list(_ZONES))
        flags = self._sample.flags()
        for chosen, marker in ((~flags, "circle"), (flags, "triangle-up")):
            x, y = self._sample.fdo[chosen], self._sample.vdo[chosen]
            add_dots(plot, [colour("regular")], 18, marker=marker, x=x, y=y)
        fdo, vdo = self._sample.ellipse(0.995)
        add_line(plot, colour("cutoff"), 1.5, line_style="dashed", x=fdo, y=vdo)
        self._path = add_line(plot, colour("selected"), 1)
        self._point = add_dots(plot, [colour("focus")], 130, stroke=colour("paper"))

    def _update(self, changed: set[str]) -> None:
        scored = self.analysis
        values, local = scored.values(0)[:, 0], scored.local(0)
        fdo, vdo, kind = float(scored.fdo[0]), float(scored.vdo[0]), str(scored.kinds()[0])
        shade = colour("flagged" if kind else "focus")
        if not self._visited or self._visited[-1] != (fdo, vdo):
            self._visited.append((fdo, vdo))
        path_fdo, path_vdo = np.transpose(self._visited)

        show(self._curve, y=values, colors=[shade])
        show(self._local, y=local, colors=[shade])
        show(self._path, x=path_fdo, y=path_vdo)
        marker = "triangle-up" if kind else "circle"
        show(self._point, x=scored.fdo, y=scored.vdo, colors=[shade], marker=marker)

        height = max(4, 1.05 * abs(values).max())
        corner = max(8, 1.08 * path_fdo.max()), max(1.5, 1.15 * path_vdo.max())
        frame(self._curves, (0, 1), (-height, height))
        frame(self._profile, (0, 1), (0, max(10, 1.08 * local.max())))
        frame(self._map, (0, corner[0]), (0, corner[1]))
        across, up = (np.array(list(_ZONES.values())) * corner).T
        show(self._zones, x=across, y=up)

        verdict = _VERDICTS.get(kind, "shift and local outlier")
        self._chrome.status = f"{verdict}: fDO {fdo:.2f}, vDO {vdo:.2f}"
        self._chrome.legend = [
            ("triangle" if kind else "dot", shade, "your curve"),
            ("line", colour("selected"), "its path"),
            ("dot", colour("regular"), "synthetic sample"),
            ("dash", colour("cutoff"), "cutoff"),
        ]


def _wiggles(count: int) -> np.ndarray:
    """Smooth noise that is equally wide at every t, so that a shift is equally outlying there."""
    frequencies = np.arange(8)
    sizes = 1 / (1 + frequencies)
    sizes *= _SPREAD / np.linalg.norm(sizes)
    amplitudes = np.random.default_rng(0).normal(size=(2, count, len(sizes))) * sizes
    angles = 2 * np.pi * np.outer(frequencies, _GRID)
    return amplitudes[0] @ np.cos(angles) + amplitudes[1] @ np.sin(angles)
