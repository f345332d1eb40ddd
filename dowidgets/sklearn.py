"""Directional outlyingness as a scikit-learn outlier detector."""

import hashlib as _hashlib
import typing as _typing

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from ._optional import require as _require
from .analysis._analyze import analyze as _analyze
from .analysis._ruling import Ruling as _Ruling
from .analysis._ruling import checked_rule as _checked_rule
from .io._load import load as _load

if _typing.TYPE_CHECKING:
    from sklearn import base as _base
    from sklearn.utils import validation as _validation
else:
    _base = _require("sklearn.base", "dowidgets.sklearn")
    _validation = _require("sklearn.utils.validation", "dowidgets.sklearn")

__all__ = ["OutlierDetector"]


class OutlierDetector(_base.OutlierMixin, _base.BaseEstimator):
    """Flag rows by their CFO if they are curves, or by their outlyingness if they are a table.

    New rows are judged against the training rows, by the cutoff of `Analysis.score`. The training
    rows themselves keep that of `analyze`. NaN is missing; a row with nothing to judge scores NaN
    and is not flagged.

    Parameters
    ----------
    kind
        "curves", "sample", or None to guess from the number of columns, as `load` does.
    quantile
        Of the cutoff.
    rule
        "cfo", the paper's, or "checks" to flag curves by `Analysis.checks`.
    min_contamination
        The least share of the training rows to flag. scikit-learn's checks require that a
        detector flags some rows even of clean data, where the cutoff often flags none, so the
        threshold is lowered to this share if need be. 0 gives exactly the flags of `analyze`.
    measure, method, derivatives, weights, n_directions, max_ratio, min_scale, n_jobs
        As in `analyze`.
    random_state
        The seed of the projection directions.

    Attributes
    ----------
    analysis_
        The `Analysis` of the training rows, for `explore` and the exports.
    offset_
        Minus the threshold of the training rows: `decision_function` is `score_samples` less this.
    new_offset_
        The same for any other row. It is computed on first use, from held-out scores.

    Examples
    --------
    >>> from dowidgets import datasets
    >>> detector = OutlierDetector().fit(datasets.glass().values)
    >>> detector.predict(datasets.glass().values[[0, 29]]).tolist()
    [1, -1]
    """

    def __init__(
        self,
        *,
        kind: str | None = None,
        quantile: float = 0.995,
        rule: str = "cfo",
        min_contamination: float = 0.005,
        measure: str = "do",
        method: str = "auto",
        derivatives: bool = False,
        weights: _ArrayLike | None = None,
        n_directions: int | None = None,
        max_ratio: float | None = 3,
        min_scale: _typing.Any = "auto",
        n_jobs: int | None = None,
        random_state: _typing.Any = 0,
    ) -> None:
        self.kind = kind
        self.quantile = quantile
        self.rule = rule
        self.min_contamination = min_contamination
        self.measure = measure
        self.method = method
        self.derivatives = derivatives
        self.weights = weights
        self.n_directions = n_directions
        self.max_ratio = max_ratio
        self.min_scale = min_scale
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: _ArrayLike, y: object = None) -> _typing.Self:
        """Analyse the rows of X, which may hold outliers. y is ignored."""
        if self.kind not in (None, "curves", "sample"):
            raise ValueError(f"kind must be 'curves', 'sample' or None, not {self.kind!r}.")
        if self.derivatives not in (False, True):
            raise ValueError("derivatives must be True or False: rows have no order in time here.")
        if not 0 <= self.min_contamination <= 0.5:
            raise ValueError(f"min_contamination must be 0 to 0.5, not {self.min_contamination}.")
        _checked_rule(self.rule)
        # The analysis keeps its data, so it gets a copy that the caller cannot change.
        rows = self._checked(X, reset=True, copy=True, ensure_min_samples=2)
        options = self.get_params()
        for name in ("kind", "quantile", "rule", "min_contamination", "random_state"):
            del options[name]
        along_axis = self.derivatives or self.weights is not None or self.rule == "checks"
        data = _load(rows, kind=self.kind or ("curves" if along_axis else None))
        analysis = _analyze(data, seed=self._seed(), progress=False, **options)
        self.analysis_ = analysis.with_review(quantile=self.quantile, rule=self.rule)
        ruling = _Ruling.of(self.analysis_, self.quantile)
        threshold = ruling.cutoff
        if ruling.flags.mean() < self.min_contamination:
            threshold = min(threshold, _np.nanquantile(ruling.scores, 1 - self.min_contamination))
        self.offset_ = -float(threshold)
        self._training = {key: index for index, key in enumerate(_keys(rows))}
        self._training_scores = -ruling.scores
        return self

    @property
    def new_offset_(self) -> float:
        _validation.check_is_fitted(self, "offset_")
        judged = int(_np.nanargmin(self.analysis_.cfo))
        return -self._ruling(self.analysis_.data.values[judged : judged + 1]).cutoff

    def score_samples(self, X: _ArrayLike) -> _np.ndarray:
        """Minus the CFO, the outlyingness or the checks' score: the lower, the more outlying."""
        return self._scored(X)[0]

    def decision_function(self, X: _ArrayLike) -> _np.ndarray:
        """The distance to the threshold, negative for outliers."""
        scores, new = self._scored(X)
        return scores - (
            _np.where(new, self.new_offset_, self.offset_) if new.any() else self.offset_
        )

    def predict(self, X: _ArrayLike) -> _np.ndarray:
        """−1 for outliers and 1 for the rest."""
        return _np.where(self.decision_function(X) < 0, -1, 1)

    def __sklearn_tags__(self) -> _typing.Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _scored(self, X: _ArrayLike) -> tuple[_np.ndarray, _np.ndarray]:
        """The scores, and which rows are new. A row is less outlying in a sample that holds it."""
        _validation.check_is_fitted(self, "offset_")
        rows = self._checked(X, reset=False)
        known = _np.array([self._training.get(key, -1) for key in _keys(rows)])
        scores, new = _np.where(known < 0, _np.nan, self._training_scores[known]), known < 0
        # `score` refuses a batch with nothing to judge.
        if not (_np.isnan(rows[new]) | (self.analysis_.weights == 0)).all():
            scores[new] = -self._ruling(rows[new]).scores
        return scores, new

    def _ruling(self, rows: _np.ndarray) -> _Ruling:
        return _Ruling.of(self.analysis_.score(rows), self.analysis_.review.quantile)

    def _checked(self, X: _ArrayLike, **checks: _typing.Any) -> _np.ndarray:
        floats = [_np.float64, _np.float32]
        return _validation.validate_data(
            self, X, dtype=floats, ensure_all_finite="allow-nan", **checks
        )

    def _seed(self) -> int:
        if isinstance(self.random_state, int | _np.integer):
            return int(self.random_state)
        return int(_validation.check_random_state(self.random_state).randint(2**31 - 1))


def _keys(rows: _np.ndarray) -> list[bytes]:
    plain = _np.where(_np.isnan(rows), _np.nan, rows).astype(float)
    return [_hashlib.blake2b(row.tobytes(), digest_size=16).digest() for row in plain]
