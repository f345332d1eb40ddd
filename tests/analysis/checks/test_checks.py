import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.analysis import _result
from dowidgets.engine import _checking
from tests import hidden_faults as hidden
from tests.hidden_faults import DIP, LOWER, PATCH, PEAK, SPIKE
from tests.prepare import scenes

FAULTS = [PEAK, DIP, SPIKE, LOWER]


def found(result):
    return np.flatnonzero(result.checks().flags()).tolist()


def test_what_hides_from_cfo_is_found_placed_and_named():
    result = dw.analyze(hidden.spectra())
    checks = result.checks()
    assert result.ranked().tolist() == [LOWER]
    assert found(result) == FAULTS
    assert checks.reasons()[FAULTS].tolist() == [
        "a narrow peak near 1450 nm",
        "a narrow dip near 1250 nm",
        "a spike near 1600 nm",
        "lower throughout",
    ]
    assert (checks.fired()[SPIKE], checks.where(SPIKE)) == ("spike", (250,))
    assert checks.scores["level"][LOWER] < 0 == len(checks.notes)
    truth = hidden.clean_spectra(60)[PEAK]
    assert_allclose(checks.expected(PEAK)[:, 0], truth, atol=0.006)
    assert checks.local(PEAK, 175) > 10 > -10 > checks.local(DIP, 75)
    assert checks.to_frame().reason[PEAK] in repr(checks)
    assert result.with_review(quantile=0.9).checks() is checks


def test_a_patch_in_images_and_volumes():
    images = hidden.images()
    assert not dw.analyze(images).flags()[PATCH]
    assert dw.analyze(images).checks().reasons()[PATCH] == "a dark patch at row 40, column 62"
    volumes = images[:, 30:50, 52:72, None] + np.random.default_rng(1).normal(size=(40, 20, 20, 6))
    assert dw.analyze(volumes).checks().reason(PATCH).startswith("a dark patch at voxel 10, 10, ")


def test_regions_rows_and_derivatives_are_those_of_the_analysis():
    result = dw.analyze(hidden.images(12, (20, 24)), derivatives=True)
    checks, region = result.checks(), (slice(3, 9), 7)
    assert checks.expected(2).shape == result.values(2).shape
    assert checks.local([]).shape == result.local([]).shape
    assert_array_equal(checks.local([5, 2], region), checks.local(slice(None))[[5, 2], *region])
    expected = checks.expected(2)
    assert_allclose(expected[1:-1, :, 1], np.gradient(expected[..., 0], axis=0)[1:-1], atol=1e-3)
    with pytest.raises(IndexError, match="no function 12"):
        checks.reason(12)


@pytest.mark.parametrize("option", ["weights", "mask"])
def test_what_is_left_out_cannot_be_a_fault(option):
    data, used = hidden.spectra(), abs(hidden.AXIS - 1450) > 30
    data.values[PEAK, ~used] = 1e9
    result = dw.analyze(data, **{option: used})
    assert found(result) == [DIP, SPIKE, LOWER]
    assert np.isnan(result.checks().local(PEAK)[~used]).all()


def test_gaps_are_no_faults_and_hide_none():
    data, rng = hidden.spectra(), np.random.default_rng(0)
    data.values[rng.random(data.values.shape) < 0.02] = np.nan
    data.values[SPIKE, 250] = hidden.spectra().values[SPIKE, 250]
    data.values[3, :120] = data.values[4, 100:] = data.values[5] = np.nan
    result = dw.analyze(data)
    checks = result.checks()
    assert found(result) == FAULTS
    assert np.isnan(checks.score[5])
    assert_allclose(checks.expected(3)[:120, 0], hidden.clean_spectra(60)[3, :120], atol=0.02)


def test_a_channel_in_small_units_counts_as_much():
    both = np.stack([1e6 * hidden.clean_spectra(60, seed=1), hidden.spectra().values], axis=-1)
    assert set(FAULTS) <= set(found(dw.analyze(both)))


def test_a_batch_is_checked_against_the_reference_alone():
    data = hidden.spectra()
    clean = dw.analyze(data.replace(values=hidden.clean_spectra(60, seed=3)))
    batch = clean.score(data)
    assert found(batch) == FAULTS
    alone = clean.score(data.take([PEAK])).checks()
    assert alone.score == pytest.approx(batch.checks().score[PEAK])
    assert alone.reason(0) == "a narrow peak near 1450 nm"


@pytest.mark.parametrize("n", [10, 20, 60, 250])
@pytest.mark.parametrize("grid", [(8,), (200,), (20, 20)])
def test_clean_data_is_rarely_flagged(n, grid):
    rng = np.random.default_rng(n)
    runs = range(1 + 500 // n)
    flags = [dw.analyze(rng.normal(size=(n, *grid))).checks().flags() for _ in runs]
    assert np.mean(flags) <= 0.015


@pytest.mark.parametrize("n", [20, 51])
@pytest.mark.parametrize("grid", [(), (500,), (32, 32)])
def test_clean_newcomers_are_rarely_flagged_and_odd_ones_are(n, grid):
    rng, rates = np.random.default_rng(n), []
    for _ in range(6):
        reference = dw.analyze(rng.normal(size=(n, *grid)))
        batch = reference.score(rng.normal(size=(80, *grid)))
        rates.append([batch.flags().mean(), batch.checks().flags().mean() if grid else 0])
        assert reference.score(rng.normal(size=(3, *grid)) + (2 if grid else 60)).flags().all()
    assert np.mean(rates, axis=0).max() <= 0.015


@pytest.mark.parametrize(
    "x",
    [
        np.random.default_rng(0).normal(size=(3, 1)),
        np.random.default_rng(0).normal(size=(3, 5)),
        np.random.default_rng(0).integers(0, 2, (12, 6, 6)).astype(bool),
        np.vstack([np.ones((19, 30)), np.arange(30)]),
        np.where(np.arange(200).reshape(20, 10) == 33, 1e300, np.arange(200.0).reshape(20, 10) % 7),
    ],
)
def test_awkward_data_gets_finite_scores_and_reasons(x):
    result = dw.analyze(x)
    for checks in (result.checks(), result.score(x[:2]).checks()):
        assert np.isfinite(checks.score).all()
        assert all(checks.reason(i) for i in range(len(checks)))


def test_groups_a_large_share_and_a_small_sample_are_cautions():
    x = np.random.default_rng(0).normal(size=(60, 50))
    assert dw.analyze(x).checks().notes == dw.analyze(x[:20]).notes[1:] == ()
    assert "a sample of 19 sets a rough cutoff" in dw.analyze(x[:19]).notes[-1]
    x[:15] += 6
    (note,) = dw.analyze(x).checks().notes
    assert note.startswith("Caution: the batch falls into groups, one of about 25%, and the checks")


def test_a_plain_sample_has_none():
    result = dw.analyze(np.arange(30.0))
    for attempt in (result.checks, lambda: result.with_review(rule="checks")):
        with pytest.raises(ValueError, match="plain sample"):
            attempt()
    with pytest.raises(ValueError, match="rule must be one of"):
        result.with_review(rule="all")


def test_tables_follow_the_rule_and_flags_never_do():
    result = dw.analyze(hidden.spectra())
    assert "reason" not in result.to_frame()
    assert np.flatnonzero(result.to_frame(checks=True).suspect).tolist() == FAULTS[:3]
    ruled = result.with_review(rule="checks")
    assert np.flatnonzero(ruled.to_frame().flag).tolist() == FAULTS
    assert_array_equal(ruled.flags(), result.flags())
    assert ruled.without([0]).rule == ruled.score(ruled.data).rule == "checks"


def test_threads_blocks_streaming_and_dask_give_the_same(tmp_path, monkeypatch):
    from dask.distributed import Client

    x = hidden.images(30).astype(np.float32)
    x[4, :5] = np.nan
    np.save(tmp_path / "x.npy", x)
    stored = np.load(tmp_path / "x.npy", mmap_mode="r")

    def outcome(data, **options):
        result = dw.analyze(data, **options)
        own, new = result.checks(), result.score(data[:4]).checks()
        return own.score, new.score, own.local(PATCH), [own.where(i) for i in range(30)]

    usual = outcome(x, n_jobs=1)
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        others = [outcome(stored, client=client)]
    others.append(outcome(stored, memory="4MB"))
    monkeypatch.setattr(_checking, "_VALUES_PER_SEARCH", 20_000)
    for other in [*others, outcome(x, n_jobs=2)]:
        for theirs, ours in zip(other, usual, strict=True):
            assert_allclose(theirs, ours, rtol=1e-6, atol=1e-6)


def test_checks_and_held_out_scores_are_saved(tmp_path, monkeypatch):
    data = hidden.spectra()
    reference = dw.analyze(data.replace(values=hidden.clean_spectra(60, seed=3)))
    batch = reference.score(data)
    checks = batch.checks()
    batch.save(tmp_path / "batch.dow")
    reference.save(tmp_path / "reference.dow")
    monkeypatch.setattr(_checking._Checking, "held_out", None)
    monkeypatch.setattr(_result.Findings, "_held_out", None)
    again = dw.open_analysis(tmp_path / "reference.dow").score(data)
    assert_array_equal(again.checks().score, checks.score)
    monkeypatch.setattr(_checking._Checking, "evidence", None)
    for opened in (dw.open_analysis(tmp_path / "batch.dow"), pickle.loads(pickle.dumps(batch))):
        assert opened.cutoff() == batch.cutoff()
        assert opened.checks().to_frame().equals(checks.to_frame())
        assert_array_equal(opened.checks().expected(PEAK), checks.expected(PEAK))


def test_a_batch_of_format_1_keeps_its_flags_and_says_how_to_score_it_again(tmp_path):
    opened = dw.open_analysis(Path(__file__).parents[1] / "version_1.dow")
    opened.without([0]).save(tmp_path / "again.dow")
    for batch in (opened, dw.open_analysis(tmp_path / "again.dow")):
        assert batch.cutoff() == opened.reference.cutoff()
        assert "result.reference.score(result.data)" in batch.notes[-1]
    fresh = opened.reference.score(opened.data)
    assert fresh.cutoff() != opened.cutoff()
    assert not any("Score it again" in note for note in fresh.notes)


def test_a_gap_over_a_whole_band_is_no_fault():
    flags = []
    for seed in range(8):
        values = hidden.clean_spectra(40, seed)
        values[0, abs(hidden.AXIS - 1350) < 90] = np.nan
        flags.append(dw.analyze(values).checks().flags()[0])
    assert not any(flags)


def test_a_fault_that_a_fifth_share_does_not_explain_itself():
    values = hidden.clean_spectra(100)
    values[:20] += 0.05 * hidden.bump(1450, 4)
    assert dw.analyze(values).checks().flags()[:20].all()


def test_a_fault_leaves_no_ghost_in_the_others():
    result = dw.analyze(hidden.images(40, (120, 150)))
    assert PATCH not in result.checks()._evidence.predictor.core
    assert np.abs(np.delete(result.checks().local(slice(None), (40, 62)), PATCH)).max() < 4


def test_groups_are_seen_although_they_inflate_the_scales():
    values = hidden.clean_spectra(60)
    values[:25] += hidden.bump(1400, 60)
    assert "falls into groups" in dw.analyze(values).checks().notes[0]


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda y: y + 0.05 * (hidden.AXIS >= 1400), "a step near point 150"),
        (lambda y: y + np.random.default_rng(0).normal(0, 0.004, len(y)), "than the rest"),
        (lambda y: y + 5.0 * (np.arange(len(y)) == 90), "a spike near point 90"),
        (lambda y: y / 2, "lower throughout"),
        (lambda y: y * 1.6, "higher throughout"),
    ],
)
def test_common_faults_get_their_own_words(spoil, reason):
    values = hidden.clean_spectra(60)
    values[0] = spoil(values[0])
    assert dw.analyze(values).checks().reasons()[0].endswith(reason)


def test_a_batch_of_aligned_images_whose_edges_are_missing():
    x = scenes.shifted((32, 36), n=20)[0]
    assert np.isfinite(dw.analyze(x, align=True).score(dw.Dataset(x[:4])).checks().score).all()
