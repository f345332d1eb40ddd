"""The result of an analysis."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._text import printable
from ..compute._cutoff import DEFAULT_QUANTILE
from ..compute._moments import PEAK, PEAK_AT, fdo_and_vdo
from ..compute._options import require_choice
from ..compute._outlier_map import OutlierMap
from ..compute._samples import HalfScales
from ..data._boxes import Box, extent, parse_region
from ..data._dataset import Dataset
from ..data._origin import Ranges, Removed
from ..engine._checking import EVIDENCE, gather_evidence
from ..engine._findings import Findings, judge, run
from ..prepare._notices import Notice
from . import _preparing, _record, _summary
from ._dow_file import write_file
from ._indexing import by_runs, checked_index, checked_indices, frozen, gathered
from ._inputs import checked_weights
from ._new_batch import like_reference
from ._review import Review, checked_review
from ._ruling import Ruling, checked_rule
from .checks._checks import Checks

if TYPE_CHECKING:
    import pandas as pd


_CHECKS = "checks"


class Analysis:
    """What `analyze` found. It never changes: methods return a new one.

    Attributes
    ----------
    data
        The `Dataset`. Its values are shared with the input, not copied.
    fdo, vdo, cfo
        Per function: the mean of its DO, the relative variability, and the two combined. NaN for a
        function without an observed value. In a plain sample `fdo` and `cfo` are the outlyingness.
    reference
        For the result of `score`, the analysis that it was judged against; otherwise None.
    review
        The verdicts, quantile and view that are saved with it.
    """

    def __init__(
        self, findings: Findings, reference: Analysis | None = None, review: Review | None = None
    ) -> None:
        if not isinstance(findings, Findings):
            raise TypeError("An Analysis is not built directly. Call dowidgets.analyze(data).")
        self._findings = findings
        self._model = findings.field.model
        self.data: Dataset = findings.data
        self.reference = reference
        self.review: Review = review or checked_review(len(findings.data))
        self.fdo, self.vdo = map(frozen, fdo_and_vdo(findings.moments))
        self._map: OutlierMap
        if reference is None:
            self._map = OutlierMap(self.fdo, self.vdo, not self.grid)
        else:
            self._map = reference._map if findings.uncalibrated else reference._map_for_new()
        self.cfo = frozen(self._map.cfo(self.fdo, self.vdo))

    def __len__(self) -> int:
        return len(self.data)

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of each function."""
        return self.data.labels

    @property
    def grid(self) -> tuple[int, ...]:
        """The shape of the grid; () for a plain sample."""
        return self.data.grid

    @property
    def channels(self) -> tuple[str, ...]:
        """The names of the channels that were analysed, derivatives included."""
        return self._model.sample.channel_names(self.data)

    @property
    def options(self) -> dict[str, Any]:
        """The options of `analyze` that the results depend on, apart from weights and mask."""
        return asdict(self._model.options) | {"derivatives": self._model.sample.derivatives}

    @property
    def rule(self) -> str:
        """What flags in tables, figures and views: "cfo" or "checks". `flags` is always by CFO."""
        return str(self.review.view.get("rule", "cfo"))

    @property
    def removed(self) -> tuple[Removed, ...]:
        """The functions that `without` or `kept` left out, with their verdicts and notes."""
        return self.data.origin.removed

    @property
    def ranges(self) -> Ranges:
        """The explorer's ranges that the weights follow, each ("ignore" or "only", low, high)."""
        return _record.ranges_in_force(self)

    @property
    def method_description(self) -> str:
        """The method in a few words."""
        return _summary.method_description(self.options, len(self.channels))

    @property
    def floors(self) -> np.ndarray:
        """The floor under the scales of each channel."""
        return self._model.floors.copy()

    @property
    def guards(self) -> dict[str, int]:
        """How many gridpoints each guard touched."""
        return _summary.guard_counts(self._findings)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed while reading, what the guards did, and what preprocessing may help."""
        return (*self._quick_notes, *(notice.note for notice in self._notices))

    @cached_property
    def _notices(self) -> tuple[Notice, ...]:
        return _preparing.notices_of(self._findings, self.flags())

    @cached_property
    def _quick_notes(self) -> tuple[str, ...]:
        """Those that take no further look at the data."""
        return (*self.data.notes, *_summary.guard_notes(self._findings))

    @property
    def depth(self) -> np.ndarray:
        """Functional depth, 1 / (1 + fDO)."""
        return 1 / (1 + self.fdo)

    @cached_property
    def weights(self) -> np.ndarray:
        """The weight of each gridpoint, in the grid's shape. They sum to 1, and are 0 if unused."""
        given = self._findings.weights
        weights = np.where(self._in_use, 1.0 if given is None else given, 0.0)
        weights /= weights.sum()
        return frozen(weights)

    @property
    def peak_do(self) -> np.ndarray:
        """The largest local DO of each function."""
        return np.where(np.isnan(self.fdo), np.nan, self._findings.moments[PEAK])

    @cached_property
    def _in_use(self) -> np.ndarray:
        return self._findings.in_use()

    def cutoff(self, quantile: float = DEFAULT_QUANTILE, *, of: str = "cfo") -> float:
        """The CFO above which a function is flagged; with `of`, the like for "fdo" or "vdo"."""
        require_choice("of", of, tuple(self._map.fits))
        return self._map.fits[of].cutoff(quantile)

    def flags(self, quantile: float = DEFAULT_QUANTILE) -> np.ndarray:
        """True for each outlying function."""
        return self.cfo > self.cutoff(quantile)

    def ranked(self, quantile: float = DEFAULT_QUANTILE) -> np.ndarray:
        """The indices of the flagged functions, the most outlying first."""
        flagged = np.flatnonzero(self.flags(quantile))
        return flagged[np.argsort(-self.cfo[flagged], kind="stable")]

    def kinds(self, quantile: float = DEFAULT_QUANTILE) -> np.ndarray:
        """For each flagged function "shift" (high fDO), "local" (high vDO) or "both"; else ""."""
        return np.where(self.flags(quantile), self._map.kinds(self.fdo, self.vdo, quantile), "")

    def ellipse(self, quantile: float = DEFAULT_QUANTILE) -> tuple[np.ndarray, np.ndarray]:
        """The fDO and vDO coordinates of the cutoff curve in the functional outlier map."""
        return self._map.ellipse(quantile)

    def peak(self, i: int) -> tuple[int, ...]:
        """The indices of the gridpoint at which function i is most outlying."""
        flat = max(0, int(self._findings.moments[PEAK_AT, checked_index(i, len(self))]))
        return tuple(int(index) for index in np.unravel_index(flat, self.grid))

    def local(self, i: Any, region: Any = None) -> np.ndarray:
        """The DO of function i at every gridpoint, in the grid's shape; NaN if unused or missing.

        `i` may also be a slice or a list, which adds a first axis. `region` is a tuple of indices
        and slices that picks part of the grid, and spares reading the rest.
        """

        def read(rows: slice, box: Box) -> np.ndarray:
            local, in_use = self._findings.field.local(rows, box), self._in_use[box]
            return local if self._findings.weights is None else np.where(in_use, local, np.nan)

        return gathered(self.data, i, region, by_runs(read))

    def values(self, i: Any, region: Any = None) -> np.ndarray:
        """Function i as it was analysed: (*grid, channels). The arguments are those of `local`."""

        def read(rows: slice, box: Box) -> np.ndarray:
            batch = self._findings.field.source.batch(box, rows)
            return batch.reshape(len(batch), *extent(box), -1)

        return gathered(self.data, i, region, by_runs(read))

    def scales(self, region: Any = None) -> HalfScales:
        """The median and both scales of each channel on its own, each (*grid, channels)."""
        box, picks = parse_region(region, self.grid)
        return HalfScales(*frozen(self._findings.field.scales(box)[:, *picks]))

    def checks(self) -> Checks:
        """Check each function against what the others predict for it.

        This finds what hides from CFO in variation that the functions share: a narrow peak, a
        patch, a spike, an unusual shape. It is computed on first use, and saved from then on.

        >>> from dowidgets import analyze, datasets
        >>> checks = analyze(datasets.glass()).checks()
        >>> bool(checks.flags()[29])
        True
        """
        if not self.grid:
            raise ValueError(
                "The checks are for curves, images, volumes and video, and this is a plain sample. "
                "Use flags(), or kind='curves' if its columns lie along an axis."
            )
        return self._findings.remembered(_CHECKS, self._run_checks)

    def _run_checks(self) -> Checks:
        findings, reference = self._findings, self.reference
        gather = partial(gather_evidence, findings, reference._findings if reference else None)
        baseline = reference._map_for_new().baseline["cfo"] if reference else None
        kinds = self._map.kinds(self.fdo, self.vdo, DEFAULT_QUANTILE)
        return Checks(findings, findings.remembered(EVIDENCE, gather), self.cfo, kinds, baseline)

    def _checks_at_hand(self) -> Checks | None:
        """The checks, if that takes no pass over the data."""
        return self.checks() if EVIDENCE in self._findings.later else None

    def _map_for_new(self) -> OutlierMap:
        """The cutoffs for functions that are not part of this sample."""

        def made() -> OutlierMap:
            held_out = fdo_and_vdo(self._findings.held_out())
            return OutlierMap(self.fdo, self.vdo, not self.grid, held_out)

        return self._findings.remembered("map for new functions", made)

    def _behind(self, of: str) -> np.ndarray:
        """The reference's "fdo", "vdo" or "cfo" as it sets the cutoff; none without a reference."""
        return np.empty(0) if self.reference is None else self._map.baseline[of]

    def reweight(self, weights: ArrayLike | None) -> Analysis:
        """The analysis under other weights, without a new projection pursuit. Floors stay."""
        findings = self._findings.reweighted(checked_weights(weights, self.grid))
        return Analysis(findings, self.reference and self.reference.reweight(weights), self.review)

    def score(self, new_functions: Any, **load_options: Any) -> Analysis:
        """Judge new functions by this sample's directions, floors and medians.

        The cutoff comes from the scores that its own functions get when they are held out. That
        takes up to ten analyses, once.
        """
        reference = self.reference or self
        data = like_reference(new_functions, reference.data, load_options)
        review = checked_review(
            len(data), (), self.review.quantile, _kept(self.review.view, "rule")
        )
        return Analysis(judge(reference._findings, data), reference, review)

    def with_review(
        self,
        *,
        verdicts: Iterable[Any] | None = None,
        quantile: float | None = None,
        view: Mapping[str, Any] | None = None,
        rule: str | None = None,
    ) -> Analysis:
        """The same results with other verdicts, each (index, "keep" or "reject", note).

        `rule` says what flags in tables, figures and views: "cfo", the paper's, or "checks".
        """
        if rule is not None:
            view = {
                **(self.review.view if view is None else view),
                "rule": checked_rule(rule, self.data),
            }
        given = {"verdicts": verdicts, "quantile": quantile, "view": view}
        changes: dict[str, Any] = {
            name: value for name, value in given.items() if value is not None
        }
        review = checked_review(len(self), **(self.review._asdict() | changes))
        return Analysis(self._findings, self.reference, review)

    def kept(self) -> Dataset:
        """The data without the functions whose verdict is "reject"."""
        rejected = [index for index, verdict, _ in self.review.verdicts if verdict == "reject"]
        return _record.remaining(self, self._others(rejected))

    def without(self, indices: ArrayLike) -> Analysis:
        """The analysis run again without these functions. Labels and verdicts follow the rest.

        Those left out are added to `removed`, which is saved and exported with the result.
        """
        return self._without(indices, self)

    def _without(self, indices: ArrayLike, shown: Analysis) -> Analysis:
        """`shown` is this analysis under the verdicts and ranges that go on record."""
        rest, findings = self._others(indices), self._findings
        data, sample = _record.remaining(shown, rest), self._model.sample
        if self.reference is not None:
            judged = judge(self.reference._findings, data)
            findings = replace(judged, uncalibrated=findings.uncalibrated)
        else:
            settings = (self._model.options, sample.derivatives, findings.weights, sample.mask)
            findings = run(data, *settings, findings.field.resources)
        moved = {int(old): new for new, old in enumerate(rest)}
        verdicts = [(moved[i], *said) for i, *said in self.review.verdicts if i in moved]
        view = _kept(self.review.view, "rule", *_record.RANGE_KEYS)
        review = checked_review(len(data), verdicts, self.review.quantile, view)
        return Analysis(findings, self.reference, review)

    def to_frame(
        self, quantile: float | None = None, *, record: bool = False, checks: bool = False
    ) -> pd.DataFrame:
        """A row per function, at the given quantile or else the review's.

        The columns are label, fdo, vdo, cfo, flag, kind, where (the place of its largest DO),
        peak_do, verdict, note and the metadata. A plain sample has outlyingness in place of the
        measures of functions.

        `record=True` adds the rows of the `removed` as they last stood, and the columns removed
        (the round), source, options and ranges. `checks=True` adds the columns checks (their
        score), suspect (found by them alone) and reason. Under the review's rule "checks" those
        are always there, and the flag is theirs.
        """
        quantile = self.review.quantile if quantile is None else quantile
        table = _summary.table(self, Ruling.of(self, quantile, checked=checks))
        return _record.with_record(table, self, quantile) if record else table

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write data, results and review to one file, for `open_analysis`. Use the suffix .dow."""
        parts = [self] if self.reference is None else [self.reference, self]
        write_file(path, [(part._findings, part.review) for part in parts])

    def __repr__(self) -> str:
        quantile = self.review.quantile
        flagged = [self.labels[i] for i in np.flatnonzero(self.flags(quantile))]
        against = f", against {len(self.reference):,} others" if self.reference else ""
        rule = f"{'CFO' if self.grid else 'outlyingness'} over {self.cutoff(quantile):.3g}"
        lines = [
            f"Analysis of {self.data.description}{against}",
            f"  method: {self.method_description}",
            f"  flagged: {len(flagged):,} ({rule}, quantile {quantile:g})"
            + (f": {_summary.label_runs(flagged)}" if flagged else ""),
            *(f"  {line}" for line in _record.record_lines(self)),
            *([] if any(self.guards.values()) else ["  guards: touched nothing"]),
            *(f"  note: {note}" for note in self.notes),
        ]
        return "\n".join(map(printable, lines))

    def _others(self, indices: Any) -> np.ndarray:
        rest = np.delete(np.arange(len(self)), checked_indices(indices, len(self)))
        if not len(rest):
            raise ValueError("That would leave no function. Keep some.")
        return rest


def _kept(view: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: view[key] for key in keys if key in view}
