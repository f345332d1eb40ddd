"""Weights, mask and review hold through `without`, `score`, `reweight` and a saved file."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.engine._blocks import Block
from tests.analysis.test_saving import rewritten

EVERY = slice(None)
MASKED, WEIGHTLESS = 20, 5
SETTINGS = {
    "derivatives": True,
    "method": "componentwise",
    "weights": np.abs(np.arange(30) - WEIGHTLESS),
    "mask": np.arange(30) != MASKED,
}


def curves(n=25, seed=0):
    """With infinities where they do not count, which a lost mask or weight would trip over."""
    x = np.random.default_rng(seed).gamma(3, size=(n, 30))
    x[1, MASKED] = x[2, WEIGHTLESS] = np.inf
    return x


@pytest.fixture(scope="module")
def result():
    verdicts = [(3, "reject"), (9, "keep", "odd, but real"), (12, "", "ask")]
    return dw.analyze(curves(), **SETTINGS).with_review(verdicts=verdicts, quantile=0.9)


@pytest.fixture
def reopened(tmp_path):
    def reopen(analysis):
        analysis.save(tmp_path / "a.dow")
        return dw.open_analysis(tmp_path / "a.dow")

    return reopen


def test_a_rerun_is_the_analysis_of_the_rest_under_the_same_settings(result, reopened):
    expected = dw.analyze(np.delete(curves(), 3, 0), **SETTINGS)
    for rest in (result.without([3]), reopened(result).without([3])):
        assert_array_equal(rest.weights, expected.weights)
        assert_array_equal(rest.cfo, expected.cfo)
        assert rest.review[:2] == (((8, "keep", "odd, but real"), (11, "", "ask")), 0.9)


def test_a_batch_is_read_as_its_reference_was(result, reopened):
    new = curves(4, seed=1)
    batch = result.score(new)
    assert batch.review[:2] == ((), 0.9)
    assert np.isfinite(batch.cfo).all()
    assert_array_equal(reopened(result).score(new).cfo, batch.cfo)
    assert_array_equal(reopened(batch).values(EVERY), batch.values(EVERY))


def test_a_batch_with_no_value_that_counts_is_refused(result):
    new = np.where(np.arange(30) == MASKED, 1, np.nan)
    with pytest.raises(ValueError, match="no value where the reference has weight"):
        result.score(new)


def test_reweighting_keeps_the_review_and_needs_a_usable_gridpoint(result):
    assert result.reweight(None).review == result.review
    with pytest.raises(ValueError, match="outside the mask"):
        result.reweight(np.arange(30) == MASKED)


def test_a_gridpoint_without_weight_has_no_say():
    x = np.random.default_rng(0).normal(size=(25, 30))
    x[:, :20] *= 1000
    x[:, 0] = 7
    weights = np.arange(30) >= 20
    weighted, alone = dw.analyze(x, weights=weights), dw.analyze(x[:, 20:])
    assert_allclose(weighted.floors, alone.floors)
    assert weighted.guards == alone.guards
    assert_array_equal(np.isnan(weighted.local(0)), ~weights)


def test_only_the_ratios_of_weights_matter():
    x, weights = curves()[3:], np.arange(30.0)
    for factor in (1e-300, 1e300):
        assert_allclose(
            dw.analyze(x, weights=factor * weights).cfo, dw.analyze(x, weights=weights).cfo
        )


def test_a_review_can_be_cleared_and_changed_and_is_its_own(result):
    assert result.with_review(verdicts=[]).review.verdicts == ()
    changed = result.with_review(verdicts=[(4, "keep", "first"), (4, "reject", "second")])
    assert changed.review.verdicts == ((4, "reject", "second"),)
    assert set(result.labels) - set(result.kept().labels) == {"3"}
    view = {"selected": [1]}
    viewed = result.with_review(view=view)
    view["selected"].append(2)
    assert viewed.review.view == {"selected": [1]}
    with pytest.raises(ValueError, match="from 0 to 24"):
        result.with_review(verdicts=[(-1, "keep")])


def test_a_saved_map_is_not_computed_again(result, reopened, monkeypatch):
    opened = reopened(result)
    monkeypatch.delattr(Block, "run")
    assert_array_equal(opened.local(EVERY), result.local(EVERY))


def test_titles_and_empty_cells_are_saved_as_they_are(reopened):
    cells = np.array([pd.NA, pd.NaT, *"abc"], object)
    data = dw.Dataset(curves(8)[3:], axis_name="nm", value_name="A", metadata={"lot": cells})
    opened = reopened(dw.analyze(data)).data
    assert (opened.axis_name, opened.value_name) == ("nm", "A")
    assert opened.metadata["lot"].tolist() == [None, None, *"abc"]


@pytest.mark.parametrize(("name", "shape"), [("moments", (6, 24)), ("guards", (29,))])
def test_results_that_do_not_fit_their_data_are_damage(name, shape, result, tmp_path):
    result.save(tmp_path / "a.dow")
    path = rewritten(
        *(tmp_path / "a.dow", tmp_path / "b.dow", f"0/{name}.npy"),
        lambda file, _: np.save(file, np.ones(shape)),
    )
    with pytest.raises(ValueError, match="do not fit its data"):
        dw.open_analysis(path)


def test_a_map_that_was_not_kept_is_right_region_after_region():
    x = np.random.default_rng(0).normal(size=(20, 30, 40, 2))
    options = {"method": "projection", "n_directions": 8}
    kept, computed = dw.analyze(x, **options), dw.analyze(x, memory="100kB", **options)
    assert computed._findings.field.kept is None
    for row in (3, 4, 3):
        assert_allclose(computed.local(0, row), kept.local(0, row), rtol=1e-6)
