import pickle

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import dowidgets as dw
from dowidgets.sklearn import OutlierDetector
from tests.export import samples


@pytest.mark.parametrize("kind", [None, "curves"])
def test_passes_the_checks_of_scikit_learn(kind):
    outcomes = check_estimator(OutlierDetector(kind=kind), on_skip=None)
    assert "check_outliers_train" in {
        outcome["check_name"] for outcome in outcomes if outcome["status"] == "passed"
    }


def test_agrees_with_analyze_on_glass():
    values = dw.datasets.glass().values
    result = dw.analyze(values, derivatives=True)
    detector = OutlierDetector(derivatives=True).fit(values)
    np.testing.assert_array_equal(detector.predict(values), np.where(result.flags(), -1, 1))
    np.testing.assert_allclose(detector.decision_function(values), result.cutoff() - result.cfo)


def test_judges_new_rows_in_a_pipeline_also_after_pickling():
    rng = np.random.default_rng(0)
    pipeline = make_pipeline(StandardScaler(), OutlierDetector()).fit(rng.normal(size=(200, 3)))
    new = [[0, 0, 0], [0, 30, 0], [np.nan] * 3]
    assert pipeline[-1].analysis_.data.kind == "sample"
    assert pickle.loads(pickle.dumps(pipeline)).predict(new).tolist() == [1, -1, 1]


def test_min_contamination_only_matters_where_the_cutoff_flags_less():
    clean = np.random.default_rng(0).uniform(size=(400, 2))
    shares = {share: OutlierDetector(min_contamination=share) for share in (0, 0.005, 0.1)}
    assert [(one.fit_predict(clean) == -1).sum() for one in shares.values()] == [0, 2, 40]


def test_changing_the_training_array_afterwards_changes_nothing():
    values = samples.curve_values()
    detector = OutlierDetector().fit(values)
    before = detector.score_samples(samples.curve_values())
    values[:] = 0
    np.testing.assert_array_equal(detector.score_samples(samples.curve_values()), before)


@pytest.mark.parametrize(
    "option",
    [{"kind": "images"}, {"derivatives": "time"}, {"min_contamination": 1}, {"quantile": 2}],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        OutlierDetector(**option).fit(samples.curve_values())


def test_a_row_with_nothing_to_judge_is_not_flagged_even_alone():
    rows = np.random.default_rng(0).normal(size=(30, 20))
    detector = OutlierDetector(weights=np.arange(20) > 0).fit(rows)
    rows[0, 1:] = np.nan
    for batch in (rows, rows[:1]):
        assert np.isnan(detector.score_samples(batch)[0])
        assert detector.predict(batch)[0] == 1
