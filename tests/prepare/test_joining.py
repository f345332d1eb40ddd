"""Datasets that are joined after preprocessing have one true record."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from tests.prepare import scenes

SPECTRA = dw.Dataset(scenes.spectra(gains=0.1), axis=scenes.AXIS)
IMAGES = dw.Dataset(scenes.scalp_and_air())
both = pytest.mark.parametrize("raw", [SPECTRA, IMAGES], ids=["spectra", "images"])


def halves(data):
    return [data.take(range(20)), data.take(range(20, 40))]


@both
def test_different_options_are_refused_in_either_order(raw):
    first, second = halves(raw)
    parts = [dw.load(first, gain=True), second]
    for ordered in (parts, parts[::-1]):
        with pytest.raises(ValueError, match=r"gain=True.*Join them raw"):
            dw.load(ordered)
    assert len(dw.load([part.replace(preprocessing=(), templates=None) for part in parts])) == 40


@both
def test_parts_of_one_dataset_keep_its_templates(raw):
    data = dw.load(raw, gain=True, mask="foreground")
    result = dw.analyze(halves(data))
    assert result.data.notes == data.notes
    assert_allclose(result.score(raw.take([3])).cfo, dw.analyze(data).cfo[3:4])


@both
def test_no_batch_is_treated_by_the_template_of_one_part(raw):
    result = dw.analyze([dw.load(part, gain=True) for part in halves(raw)])
    assert any("preprocessed on its own" in note for note in result.notes)
    with pytest.raises(ValueError, match="no template for gain"):
        result.score(raw.take([3]))


def test_parts_that_went_by_their_own_templates_are_no_batch_for_another_reference(tmp_path):
    joined = dw.load([dw.load(part, gain=True) for part in halves(SPECTRA)])
    with pytest.raises(ValueError, match="against their own median"):
        dw.analyze(SPECTRA, gain=True).score(joined)
    dw.analyze(joined).save(tmp_path / "a.dow")
    result = dw.open_analysis(tmp_path / "a.dow")
    assert_allclose(result.score(joined.take([3])).cfo, result.cfo[3:4])


def test_options_without_a_template_join_quietly():
    result = dw.analyze([dw.load(part, snv=True, crop=(1100, 1700)) for part in halves(SPECTRA)])
    assert not any("on its own" in note for note in result.notes)
    assert_allclose(result.score(SPECTRA.take([3])).cfo, result.cfo[3:4])


def test_masks_narrow_each_other_in_either_order():
    first, second = halves(IMAGES)
    second = second.replace(values=np.roll(second.values, 5, axis=1))
    parts = [dw.load(part, mask="foreground") for part in (first, second)]
    shared = parts[0].templates["mask"] & parts[1].templates["mask"]
    for ordered in (parts, parts[::-1]):
        assert_array_equal(dw.load(ordered).templates["mask"], shared)
    assert_array_equal(dw.load([first, parts[1]]).templates["mask"], parts[1].templates["mask"])


def test_a_mask_follows_curves_onto_the_common_axis():
    first, second = halves(SPECTRA)
    first = dw.load(first, mask="foreground")
    second = second.replace(values=second.values[:, 5:], axis=second.axis[5:])
    assert_array_equal(dw.load([first, second]).templates["mask"], first.templates["mask"][5:])
