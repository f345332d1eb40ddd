"""What all options share: the record, saving, scored batches, streaming and dead functions."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.cli import main
from tests.prepare import scenes
from tests.prepare.scenes import AXIS, FAULTY

IMAGES = scenes.shifted((32, 36), n=20)[0] * np.linspace(0.8, 1.2, 20)[:, None, None]
SPECTRA = scenes.spectra(baselines=0.05, gains=0.1)[:20]
CASES = [
    *((IMAGES, {name: True}) for name in ("gain", "align", "detrend")),
    (IMAGES, {"gain": True, "align": True, "mask": "foreground"}),
    *((SPECTRA, {name: True}) for name in ("gain", "align", "msc", "baseline", "snv")),
    (SPECTRA, {"crop": (30, 300), "msc": True, "savgol": 7}),
]
each_case = pytest.mark.parametrize(
    ("values", "options"), CASES, ids=[" ".join(o) for _, o in CASES]
)


@each_case
def test_a_batch_is_treated_by_the_saved_reference_and_not_by_itself(values, options, tmp_path):
    before = values.copy()
    original = dw.analyze(values, **options)
    assert_array_equal(values, before)
    original.save(tmp_path / "a.dow")
    result = dw.open_analysis(tmp_path / "a.dow")
    assert result.notes == original.notes and len(result.data.notes) >= len(options)
    assert result.data.preprocessing == original.data.preprocessing
    assert set(result.data.preprocessing[0]) >= set(options) - {"mask"}

    np.save(tmp_path / "batch.npy", values[:3])
    for batch in (
        result.score(tmp_path / "batch.npy"),
        result.score(values[:3], **options),
        result.score(result.data.take(range(3))),
    ):
        assert_allclose(batch.data.values, result.data.values[:3])
        assert_allclose(batch.cfo, result.cfo[:3])


def test_a_batch_that_went_by_its_own_median_is_refused():
    result = dw.analyze(IMAGES, gain=True)
    with pytest.raises(ValueError, match="against their own median"):
        result.score(dw.load(IMAGES[:5], gain=True))
    with pytest.raises(ValueError, match=r"align=True.*Pass them raw"):
        result.score(IMAGES[:5], align=True)
    with pytest.raises(ValueError, match="two ends"):
        result.score(IMAGES[:5], crop=5)


def test_a_foreground_alone_takes_bare_numbers_as_any_mask_does():
    values = scenes.scalp_and_air()
    result = dw.analyze(values, mask="foreground")
    assert_allclose(result.score(values[:9]).cfo, result.cfo[:9])


def test_a_later_recording_is_placed_on_the_references_line():
    result = dw.analyze(scenes.drifting(), detrend=True)
    later = result.score(dw.Dataset(scenes.drifting(1, n=12, start=45)))
    assert later.cfo.argmax() == FAULTY and np.median(later.fdo) < 1.5 * np.median(result.fdo)
    assert "along that line" in later.data.notes[0]


@each_case
def test_stored_data_beyond_the_budget_gives_the_same(values, options):
    stored = da.from_array(values, chunks=(4, *values.shape[1:]))
    data = dw.load(stored, memory=values.nbytes // 2, **options)
    assert isinstance(data.values, np.memmap)
    assert_allclose(data.values, dw.load(values, **options).values, atol=1e-12)


@each_case
def test_dead_functions_get_a_note(values, options):
    values = values.copy()
    values[3], values[4], values[5] = 0, 7.5, np.nan
    result = dw.analyze(values, **options)
    assert any("constant" in note and note.endswith(": 3, 4, 5.") for note in result.data.notes)
    assert np.isfinite(np.delete(result.cfo, 5)).all()
    for fill in (0, 7.5, np.nan):
        assert len(dw.load(np.full_like(values, fill), **options)) == len(values)


@pytest.mark.parametrize("option", ["gain", "align", "detrend", "msc", "baseline"])
def test_an_infinity_is_refused_by_name(option):
    values = SPECTRA.copy()
    values[2, 9] = np.inf
    with pytest.raises(ValueError, match=f"{option}= cannot be applied to infinite"):
        dw.load(values, **{option: True})


def test_the_command_line_has_them_and_a_reference_brings_them(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.csv", np.vstack([AXIS, SPECTRA]), delimiter=",")
    flags = "--crop 1100: --baseline --align --gain --msc --detrend --mask foreground"
    assert main(f"scan a.csv {flags} --save a.dow".split()) == 0
    switches = dict.fromkeys(("baseline", "align", "gain", "msc", "detrend"), True)
    expected = dw.analyze("a.csv", crop=(1100, np.inf), mask="foreground", **switches)
    assert_allclose(dw.open_analysis("a.dow").cfo, expected.cfo)
    assert main(["scan", "a.csv", "--reference", "a.dow", "--save", "b.dow"]) == 0
    assert_allclose(dw.open_analysis("b.dow").cfo, expected.cfo)
    assert "note: Aligned" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("gap", "fill"), [(np.s_[:15], 0), (np.s_[:15], np.nan), (np.s_[-15:, :6], np.nan)]
)
def test_a_dead_stretch_at_one_end_leaves_no_drift_in_the_rest(gap, fill):
    values = scenes.drifting()
    values[gap] = fill
    left = dw.load(values, detrend=True).values
    left[gap] = np.nan
    assert np.nanstd(left[8:], axis=0).max() < 2  # the noise is 1


def test_a_later_step_keeps_the_floor_unless_it_changes_the_unit():
    data = dw.load(np.round(50 * SPECTRA), gain=True)
    assert_array_equal(dw.load(data, crop=(30, 300)).templates["floors"], [0.5])
    assert "floors" not in dw.load(data, snv=True).templates
