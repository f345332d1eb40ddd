"""Running the checks: whole functions on a sample of the gridpoints, then places on all of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._workers import checkpoint, serial_algebra, watched
from ..compute._constants import GOLDEN_RATIO
from ..compute._folds import folds, shuffled
from ..compute.checks._kernels import REACH
from ..compute.checks._residuals import Predictor, Residuals
from ..compute.checks._standardising import NAMES
from ..compute.checks._whole_function import WholeFit, far_above
from ..data._boxes import Box, extent, point_count, tiles, whole, within
from ..data._lazy_arrays import is_stored
from ..data._scratch import allocate
from ..prepare._ties import raised
from ._channels import Source
from ._check_blocks import Gather, PeakSearch, reader
from ._findings import Findings

# The regressions and the residuals' scales rest on this many functions, so cost is linear in n.
MOST_PEERS = 192
# Whole functions are judged on this many values each, or on fewer if there are very many.
_MOST_COLUMNS, _FEWEST_COLUMNS, _MOST_VALUES = 2048, 128, 1 << 24
EVIDENCE, HELD_OUT_CHECKS = "evidence", "held-out checks"
_GLARING = 3
_VALUES_PER_SEARCH = 1 << 22


@dataclass(frozen=True)
class Evidence:
    """What the checks measured, a column per function.

    `statistics` has a row per check, but for CFO. For a scored batch, `baseline` has those of the
    reference, each function held out. `places` and `signs` are those of the spot and the spike.
    `character` is that of `Overall`, and `group` the share of the smaller group, if the sample
    falls into two.
    """

    statistics: np.ndarray
    baseline: np.ndarray | None
    places: np.ndarray
    signs: np.ndarray
    character: np.ndarray
    coefficients: np.ndarray
    group: np.ndarray
    predictor: Predictor


def gather_evidence(findings: Findings, reference: Findings | None = None) -> Evidence:
    """Of a sample against itself, or of a batch against its `reference`."""
    checking, sample = _Checking(reference or findings), np.arange(len(findings.field.model.sample))
    if reference is None:
        evidence = checking.evidence(sample, sample)
        # A member of the core with a local fault leaves a ghost of it in everyone's residuals.
        faulty = _with_glaring_peaks(evidence.statistics)
        if faulty[evidence.predictor.core].any():
            return checking.evidence(sample, sample, faulty=faulty)
        return evidence
    baseline = reference.remembered(HELD_OUT_CHECKS, checking.held_out)
    subjects = measured(findings.field.source)
    rows, faulty = np.arange(len(subjects)), _with_glaring_peaks(baseline)
    return replace(checking.evidence(sample, rows, subjects, faulty), baseline=baseline)


def _with_glaring_peaks(statistics: np.ndarray) -> np.ndarray:
    """Those whose spot or spike is several times the usual, and so could leave a ghost."""
    peaks = np.maximum(statistics[-2:], 1e-9)
    glaring = [far_above(np.log(row)) & (row > _GLARING * np.median(row)) for row in peaks]
    return np.logical_or(*glaring)


def measured(source: Source) -> Source:
    """Without derivatives: the checks take differences of their own."""
    return replace(source, derivatives=False)


def search_tiles(findings: Findings, box: Box) -> Iterator[Box]:
    """Compact parts of a box, so that halos are a small share, and within the budget."""
    source, resources = findings.field.model.sample, findings.field.resources
    values = min(_VALUES_PER_SEARCH, resources.budget // 64)
    points = values // (source.channels * min(len(source), MOST_PEERS))
    for part in (source, findings.field.source):
        if is_stored(part.values):
            points = min(points, resources.budget // 16 // part.bytes_per_gridpoint)
    sides = np.array(extent(box))
    pieces = np.ones(len(sides), int)
    while math.prod(tile := (-(-sides // pieces)).tolist()) > max(points, 1):
        longest = int(np.argmax(tile))
        pieces[longest] += 1 + pieces[longest] // 8
    return tiles(box, tile)


class _Checking:
    """The checks against the sample of some findings, under their weights."""

    def __init__(self, findings: Findings) -> None:
        self._findings, self._model = findings, findings.field.model
        self._resources, self._sample = findings.field.resources, measured(self._model.sample)
        self._used = findings.in_use()
        weights = np.where(self._used, 1.0 if findings.weights is None else findings.weights, 0)
        self._weights = weights / weights.max()
        self._chosen = _chosen_gridpoints(self._used, len(self._sample), self._sample.channels)
        self._values = self._gathered(self._sample)

    def held_out(self) -> np.ndarray:
        parts = list(folds(len(self._sample)))
        statistics = np.empty((len(NAMES) - 1, len(self._sample)))
        with watched(len(parts), self._resources.progress, "Checking the reference"):
            for staying, judged in parts:
                statistics[:, judged] = self.evidence(staying, judged).statistics
                checkpoint(1)
        return statistics

    def evidence(
        self,
        staying: np.ndarray,
        rows: np.ndarray,
        subjects: Source | None = None,
        faulty: np.ndarray | None = None,
    ) -> Evidence:
        """Of `rows`, against the `staying` of the sample, with no `faulty` in the core."""
        channels, n = self._sample.channels, len(self._sample)
        values = self._values if len(staying) == n else self._values[staying]
        peers = _peers(values, np.argsort(shuffled(n))[staying])
        weights = self._weights.ravel()[self._chosen]
        pairs = _pairs(self._chosen, self._sample.grid)
        barred = np.zeros(len(peers), bool) if faulty is None else faulty[staying[peers]]
        others = None
        if subjects is not None:
            others = self._gathered(subjects)
        elif len(staying) < n:
            others = self._values[rows]
        with serial_algebra():
            fit = WholeFit(
                values,
                peers,
                weights,
                pairs,
                self._model.floors[:channels],
                barred,
                self._resources.n_jobs,
            )
            if others is None:
                overall = fit.judge(values, rows)
                own = overall.coefficients[peers]
            else:
                overall, own = fit.judge(others), fit.judge(values[peers], peers).coefficients
        floors = np.maximum(fit.floors, self._asked_floors() / fit.units)
        predictor = Predictor(staying[peers], staying[fit.core], own, fit.units, floors)

        peaks = self._peaks(predictor, subjects, rows, overall.coefficients)
        heights, places, signs = peaks.transpose(2, 1, 0)
        return Evidence(
            statistics=np.array([*overall[:4], *heights]),
            baseline=None,
            places=places.astype(np.int64),
            signs=signs.astype(np.int8),
            character=overall.character,
            coefficients=overall.coefficients,
            group=np.array([fit.group]),
            predictor=predictor,
        )

    def _asked_floors(self) -> np.ndarray:
        """Those that the user or the preprocessing set. The automatic ones are for raw values."""
        channels = self._sample.channels
        if self._model.options.min_scale != "auto":
            return self._model.floors[:channels]
        return raised(np.zeros(channels), self._findings.data)

    def _gathered(self, source: Source) -> np.ndarray:
        """(functions, chosen gridpoints, channels)."""
        resources, grid = self._resources, source.grid
        places = np.full(grid, -1, np.int32)
        places.flat[self._chosen] = np.arange(len(self._chosen))
        options = replace(self._model.options, method="componentwise")
        boxes = tiles(whole(grid), resources.block_shape(source, options, whole(grid)))
        tasks = [Gather(box, source, np.flatnonzero(places[box] >= 0)) for box in boxes]
        tasks = [task for task in tasks if len(task.chosen)]
        shape = (len(source), len(self._chosen), source.channels)
        values = allocate(shape, np.dtype(float), resources.budget // 4)
        values = np.empty(shape) if values is None else np.asarray(values)
        units = sum(point_count(task.box) for task in tasks)
        with resources.running(tasks, units, "Reading for the checks") as batches:
            for task, batch in zip(tasks, batches, strict=True):
                at = places[task.box].ravel()[task.chosen]
                values[:, slice(at[0], at[-1] + 1) if at[-1] - at[0] < len(at) else at] = batch
        return values

    def _peaks(
        self,
        predictor: Predictor,
        subjects: Source | None,
        rows: np.ndarray,
        coefficients: np.ndarray,
    ) -> np.ndarray:
        """(functions, 2, 3): the height, gridpoint and sign of the spot and of the spike."""
        grid, tasks = self._sample.grid, []
        for inner in search_tiles(self._findings, whole(grid)):
            if self._used[inner].any():
                sides = zip(inner, grid, strict=True)
                box = tuple(
                    slice(max(s.start - REACH, 0), min(s.stop + REACH, n)) for s, n in sides
                )
                weights = np.zeros(extent(box), np.float32)
                weights[within(inner, box)] = self._weights[inner]
                where = (self._used[box], weights)
                tasks.append(
                    PeakSearch(box, self._sample, subjects, predictor, rows, coefficients, *where)
                )
        if len(tasks) == 1 and not self._resources.on_cluster:  # its threads share the functions
            tasks = [replace(tasks[0], n_jobs=self._resources.n_jobs)]
        best = np.full((len(rows), 2, 3), -1.0)
        units = sum(point_count(task.box) for task in tasks)
        with self._resources.running(tasks, units, "Checking") as results:
            for peaks in results:
                for number, found in enumerate(peaks.swapaxes(0, 1)):
                    known = best[:, min(number, 1)]
                    earlier = (found[:, 0] == known[:, 0]) & (found[:, 1] < known[:, 1])
                    np.copyto(known, found, where=((found[:, 0] > known[:, 0]) | earlier)[:, None])
        return best


def _chosen_gridpoints(used: np.ndarray, n: int, channels: int) -> np.ndarray:
    """All that are in use, or a scatter of pairs of neighbours. Blocks have no say in it."""
    places = np.flatnonzero(used)
    count = max(int(np.clip(_MOST_VALUES // n, _FEWEST_COLUMNS, _MOST_COLUMNS)) // channels // 2, 8)
    if len(places) <= 2 * count:
        return places
    # One from each stratum, at an offset that cannot fall into step with the rows.
    shares = (np.arange(count) + np.arange(1, count + 1) * GOLDEN_RATIO % 1) / count
    firsts = (shares * (len(places) - 1)).astype(int)
    return places[np.union1d(firsts, firsts + 1)]


def _peers(values: np.ndarray, lots: np.ndarray) -> np.ndarray:
    """Those with the lowest lots, among the functions that have at least half of their values."""
    order = np.argsort(lots)[: 4 * MOST_PEERS]
    observed = (~np.isnan(values[order, :, 0])).mean(axis=1)
    enough = observed >= min(0.5, np.sort(observed)[-min(3, len(order))])
    return np.sort(order[enough][:MOST_PEERS])


def _pairs(gridpoints: np.ndarray, grid: tuple[int, ...]) -> np.ndarray:
    """Which of the ascending flat gridpoints are followed by their neighbour."""
    row = next((size for size in reversed(grid) if size > 1), 1)
    return np.flatnonzero((np.diff(gridpoints) == 1) & (gridpoints[1:] % row != 0))


def on_box(
    findings: Findings, evidence: Evidence, rows: np.ndarray, box: Box, *, expected: bool
) -> np.ndarray:
    """The signed DO of residuals, or every channel's prediction: (rows, *box, channels)."""
    sample, subjects = findings.field.model.sample, findings.field.source
    if not expected:
        sample, subjects = measured(sample), measured(subjects)
    coefficients = evidence.coefficients[rows]
    found = np.full((len(rows), *extent(box), sample.channels), np.nan, float if expected else "f")
    in_use = findings.in_use()
    for part in search_tiles(findings, box):
        if len(used := np.flatnonzero(in_use[part])):
            residuals = Residuals(
                evidence.predictor, reader(sample, part, used), extent(part), used
            )
            found[:, *within(part, box)] = (
                residuals.predicted(coefficients)
                if expected
                else residuals.signed(reader(subjects, part, used), rows, coefficients)
            )
    return found
