"""Other detectors, each at its library's defaults. They need the extra `peers`."""

import warnings
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from scipy import stats

Detector = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
_QUANTILE, _EXPLAINED = 0.995, 0.95


def _ms_plot(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from skfda import FDataGrid
    from skfda.exploratory.outliers import MSPlotOutlierDetector

    detector = MSPlotOutlierDetector(random_state=0)
    # Gridpoints without any spread would make every outlyingness infinite.
    varying = rows[:, stats.median_abs_deviation(rows) > 0]
    with warnings.catch_warnings(action="ignore"):
        flags = detector.fit_predict(FDataGrid(varying)) < 0
    return detector.cov_.mahalanobis(detector.points_), flags


def _pca(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Hotelling's T² on the components that explain 95%, and Q by Box's approximation."""
    from sklearn.decomposition import PCA

    pca = PCA(_EXPLAINED, svd_solver="full")
    scores, n = pca.fit_transform(rows), len(rows)
    k = pca.n_components_
    t2 = (scores**2 / pca.explained_variance_).sum(axis=1)
    q = ((rows - pca.inverse_transform(scores)) ** 2).sum(axis=1)
    t2_limit = (n - 1) ** 2 / n * stats.beta.ppf(_QUANTILE, k / 2, (n - k - 1) / 2)
    q_limit = q.var() / (2 * q.mean()) * stats.chi2.ppf(_QUANTILE, 2 * q.mean() ** 2 / q.var())
    score = np.fmax(t2 / t2_limit, q / q_limit)
    return score, score > 1


def _lof(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from sklearn.neighbors import LocalOutlierFactor

    detector = LocalOutlierFactor(min(20, len(rows) - 1))
    flags = detector.fit_predict(rows) < 0
    return -detector.negative_outlier_factor_, flags


def _forest(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from sklearn.ensemble import IsolationForest

    decision = IsolationForest(random_state=0).fit(rows).decision_function(rows)
    return -decision, decision < 0


def available() -> tuple[dict[str, Detector], list[str]]:
    """Those that are installed, which take rows, and the names of the rest."""
    peers = {
        "scikit-fda's MS-plot": ("skfda", _ms_plot),
        "PCA with T² and Q": ("sklearn", _pca),
        "Local outlier factor": ("sklearn", _lof),
        "Isolation forest": ("sklearn", _forest),
    }
    found = {name: detect for name, (library, detect) in peers.items() if find_spec(library)}
    return found, [name for name in peers if name not in found]
