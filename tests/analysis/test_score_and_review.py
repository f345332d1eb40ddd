import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute._moments import fdo_and_vdo
from tests import reference


def sample(*shape):
    return np.random.default_rng(0).gamma(3, size=shape)


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((40, 30), {"weights": np.arange(30)}),
        ((40, 30), {"derivatives": True, "mask": np.arange(30) > 4}),
        ((40, 9, 2), {"measure": "ao"}),
        ((20, 6, 7, 3), {"derivatives": "both"}),
        ((60, 3), {"kind": "sample"}),
        ((60,), {}),
    ],
)
def test_scoring_the_training_data_reproduces_the_analysis(shape, options):
    x = sample(*shape)
    x[3].flat[0] = np.nan
    result = dw.analyze(x, **options)
    scored = result.score(x)
    assert scored.reference is result
    assert_allclose(scored.cfo, result.cfo, rtol=1e-12)
    assert_array_equal(scored.local(slice(None)), result.local(slice(None)))
    # The cutoff is that of the reference's held-out scores, which lie further out than its own.
    assert scored.cutoff() == result.score(x[:2] + 9).cutoff() != result.cutoff()
    assert np.nanmean(fdo_and_vdo(result._findings.held_out())[0]) > np.nanmean(result.fdo)


def test_a_batch_is_judged_by_the_reference_alone():
    x = sample(50, 80)
    result, batch = dw.analyze(x), x[:6] + 25
    scored = result.score(batch)
    median, above, _ = reference.half_scales(x, 3, result.floors[0])
    assert_allclose(scored.fdo, ((batch - median) / above).mean(axis=1), rtol=1e-9)
    assert scored.flags().all()
    assert result.score(batch[2]).cfo == pytest.approx(scored.cfo[2])
    assert scored.score(x).reference is result
    assert_allclose(scored.without([0]).cfo, scored.cfo[1:])
    weights = np.arange(80) < 30
    assert_allclose(scored.reweight(weights).cfo, result.reweight(weights).score(batch).cfo, 1e-6)


def test_a_batch_may_be_a_file(tmp_path):
    x = sample(30, 40)
    np.save(tmp_path / "batch.npy", x[:7])
    result = dw.analyze(x)
    assert_allclose(result.score(tmp_path / "batch.npy").cfo, result.cfo[:7])


def test_a_batch_gets_the_preprocessing_of_a_saved_reference(tmp_path):
    x = sample(30, 40)
    np.save(tmp_path / "batch.npy", x[:7])
    dw.analyze(dw.Dataset(x, axis=3.0 * np.arange(40)), snv=True, savgol=5).save(tmp_path / "a.dow")
    result = dw.open_analysis(tmp_path / "a.dow")
    for batch in (tmp_path / "batch.npy", dw.Dataset(x[:7]), result.data.take(range(7))):
        assert_allclose(result.score(batch).cfo, result.cfo[:7])
    assert_allclose(result.score(x[:7], snv=True, savgol=5).cfo, result.cfo[:7])
    with pytest.raises(ValueError, match=r"savgol=7.*Pass them raw"):
        result.score(tmp_path / "batch.npy", savgol=7)
    with pytest.raises(ValueError, match="bare numbers"):
        result.score(x)
    with pytest.raises(ValueError, match="bare numbers"):
        result.score(result.data.values, progress=False)


def test_one_variable_is_scored_as_a_list_or_as_a_column():
    x = sample(40)
    forms = [x, x[:, None], pd.Series(x, name="mass"), pd.DataFrame({"mass": x})]
    expected = dw.outlyingness(x)
    for training in forms:
        result = dw.analyze(training, kind="sample")
        for batch in (*forms, dw.Dataset(x), dw.Dataset(x[:, None])):
            assert_allclose(result.score(batch).fdo, expected)
        assert_allclose(result.score(x[3]).fdo, expected[3:4])


def test_a_mask_of_another_length_is_not_taken_for_indices():
    result = dw.analyze(sample(20, 30))
    mask = np.arange(20) == 7
    rest = result.without(mask)
    assert rest.labels[6:8] == ("6", "8")
    for method in (rest.without, rest.local, rest.values):
        with pytest.raises(IndexError, match="each of the 19 functions"):
            method(mask)


def test_an_empty_cell_is_no_note():
    verdicts = [(1, "keep", None), (2, "reject", np.nan), (3, "", None)]
    result = dw.analyze(sample(20, 30)).with_review(verdicts=verdicts)
    assert result.review.verdicts == ((1, "keep", ""), (2, "reject", ""))


def test_one_note_and_one_point_are_singular():
    data = dw.Dataset(sample(5, 1), notes="Measured twice.")
    assert data.notes == ("Measured twice.",)
    assert data.description == "5 curves of 1 point"


def test_a_batch_that_does_not_line_up_is_refused():
    x, axis = sample(30, 40), np.arange(40.0)
    result = dw.analyze(dw.Dataset(x, axis=axis))
    with pytest.raises(ValueError, match=r"shape \(39,\)"):
        result.score(x[:, 1:])
    with pytest.raises(ValueError, match="not on the reference's axis"):
        result.score(dw.Dataset(x, axis=axis[::-1]))
    frame = pd.DataFrame(x[:, :2], columns=["mass", "length"])
    with pytest.raises(ValueError, match="another order"):
        dw.analyze(frame).score(frame[["length", "mass"]])
    scans = dw.Dataset(sample(9, 5, 6, 7), affine=np.eye(4))
    with pytest.raises(ValueError, match="Register"):
        dw.analyze(scans).score(scans.replace(affine=np.diag([-1, 1, 1, 1])))


def test_verdicts_reach_the_table_and_follow_their_functions():
    x = sample(20, 30)
    data = dw.Dataset(x, labels=list("abcdefghijklmnopqrst"), metadata={"batch": np.arange(20)})
    plain = dw.analyze(data, derivatives=True, seed=4)
    result = plain.with_review(verdicts=[(1, "reject", "cracked"), (5, "keep")], quantile=0.9)
    assert plain.review.verdicts == ()
    assert result.to_frame().loc[1, ["verdict", "note"]].tolist() == ["reject", "cracked"]
    assert_array_equal(result.to_frame().flag, result.flags(0.9))
    assert result.kept().labels[:2] == ("a", "c")
    assert result.kept().metadata["batch"][:2].tolist() == [0, 2]

    rest = result.without([1])
    assert_array_equal(rest.cfo, dw.analyze(np.delete(x, 1, 0), derivatives=True, seed=4).cfo)
    assert rest.to_frame().set_index("label").verdict["f"] == "keep"


@pytest.mark.parametrize("verdict", [(20, "keep"), (0, "maybe"), "keep"])
def test_a_bad_verdict_is_refused(verdict):
    with pytest.raises(ValueError, match="verdict"):
        dw.analyze(sample(20, 30)).with_review(verdicts=[verdict])
