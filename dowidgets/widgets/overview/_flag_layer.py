"""The outlier map's points, flags, cutoff curve and verdicts, which the page draws by itself."""

from __future__ import annotations

from typing import Any

import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling, count_over
from ...scene._thinning import MOST_POINTS, thinned
from ..base._plot import Surface
from ..base._quantile_slider import STOPS, follow_quantile
from ..base._state import ViewState

Pixels = tuple[np.ndarray, np.ndarray]


class FlagLayer(Surface):
    """Knows each point's rank, so that a count says which are flagged; see fom.js.

    Places are shares of the plot area, from its top left corner.
    """

    _esm = script("widgets/overview/fom.js")
    _css = stylesheet("widgets/overview/overview.css")

    # Lists of across, down and colours.
    dots = t.Dict().tag(sync=True)
    # The same for the points that some quantile flags, with their rank and check_rank.
    candidates = t.Dict().tag(sync=True)
    # How many are `flagged`, how many the checks have `found`, and the `radii` of the curve.
    cut = t.Dict().tag(sync=True)
    # The axes' `limits`, and whether they are `log`.
    frame = t.Dict().tag(sync=True)
    verdicts: Any = t.List().tag(sync=True)

    _ranked: tuple[Any, ...] = ()
    _reach = (0, 0)

    def draw_dots(self, pixels: Pixels, drawn: np.ndarray, colours: np.ndarray | None) -> None:
        self.dots = self._points(pixels, drawn, colours)

    def draw_cut(self, analysis: Analysis, ruling: Ruling, state: ViewState) -> bool:
        """Returns whether the ranks have changed, so that `draw_candidates` is due."""
        checks, ranked = ruling.checks, (analysis, ruling.by_checks, ruling.checks)
        if anew := ranked != self._ranked:
            self._ranked = ranked
            self._by_checks = np.empty(0, int) if checks is None else checks._by_score
            self._found = np.empty(0) if checks is None else checks.score[self._by_checks]

        def cut(quantile: float) -> dict[str, Any]:
            found = 0 if checks is None else count_over(self._found, checks.cutoff(quantile))
            radii = np.nan_to_num(np.max(analysis.ellipse(quantile), axis=1))
            return {"flagged": ruling.count(quantile), "found": found, "radii": radii.tolist()}

        follow_quantile(self, state, anew=anew, cut=cut)
        # A quantile below the slider's can only be set from Python.
        lowest = cut(min(state.quantile, STOPS[0]))
        reach = (lowest["flagged"], lowest["found"])
        moved, self._reach = anew or reach != self._reach, reach
        return moved

    def draw_candidates(
        self, ruling: Ruling, pixels: Pixels, in_view: np.ndarray, colours: np.ndarray | None
    ) -> None:
        kept, ranks = [], []
        for order, reach in zip((ruling.by_score, self._by_checks), self._reach, strict=True):
            ranks.append(rank := np.full(len(in_view), len(in_view)))
            rank[order] = np.arange(len(order))
            among, half = order[:reach][in_view[order[:reach]]], MOST_POINTS // 2
            # Of points that overlap the highest stays, which is flagged whenever any of them is.
            kept += [among[:half], thinned(*pixels, among[half:], half)]
        drawn = np.unique(np.concatenate(kept))
        self.candidates = self._points(pixels, drawn, colours) | {
            "rank": ranks[0][drawn].tolist(),
            "check_rank": ranks[1][drawn].tolist(),
        }

    def draw_verdicts(self, state: ViewState, pixels: Pixels, in_view: np.ndarray) -> None:
        signs: list[tuple[float, float, str]] = []
        for kind in ("keep", "reject"):
            judged = np.array([i for i, verdict, _ in state.verdicts if verdict == kind], int)
            drawn = thinned(*pixels, judged[in_view[judged]], MOST_POINTS // 2)
            signs += [(x, y, kind) for x, y in zip(*self._shares(pixels, drawn), strict=True)]
        self.verdicts = signs

    def _points(
        self, pixels: Pixels, drawn: np.ndarray, colours: np.ndarray | None
    ) -> dict[str, Any]:
        across, down = self._shares(pixels, drawn)
        own = None if colours is None else colours[drawn].tolist()
        return {"across": across, "down": down, "colours": own}

    def _shares(self, pixels: Pixels, indices: np.ndarray) -> list[list[float]]:
        return [
            (along[indices] / side).round(4).tolist()
            for along, side in zip(pixels, self.size, strict=True)
        ]
