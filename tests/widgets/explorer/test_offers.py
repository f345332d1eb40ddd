import numpy as np
from numpy.testing import assert_allclose

import dowidgets as dw
from tests.prepare import scenes
from tests.widgets.explorer.test_settings import finished, repeated


def act(explorer, **event):
    explorer._offers._receive(None, {"event": event, "ticket": np.random.random()}, None)
    finished(explorer)
    assert not explorer.error
    return [offer["option"] for offer in explorer._offers.offers]


def test_opening_takes_no_look_at_the_data_until_a_page_asks():
    explorer = dw.explore(scenes.scalp_and_air())
    assert "_notices" not in vars(explorer._source)
    assert act(explorer, type="look") == ['mask="foreground"']
    assert act(explorer, type="apply", option='mask="foreground"') == []
    assert explorer.analysis.ranked()[0] == explorer.state.focus == scenes.FAULTY
    explorer.close()


def test_an_offer_keeps_options_ranges_and_verdicts_among_reruns(tmp_path):
    values, options = scenes.spectra(gains=0.2), {"measure": "sdo", "derivatives": True}
    explorer = dw.explore(values, **options)
    state = explorer.state
    state.update(ranges=[("ignore", 0, 20)], quantile=0.9)
    state.judge(0, "reject")
    explorer.rerun()
    state.judge(4, "reject", note="cloudy")
    act(explorer, type="apply", option="gain=True")
    expected = dw.analyze(values[1:], gain=True, **options).reweight(np.arange(400) > 20)
    assert_allclose(explorer.analysis.cfo, expected.cfo)
    explorer.save(tmp_path / "a.dow")
    saved = dw.open_analysis(tmp_path / "a.dow")
    assert saved.data.preprocessing == ({"gain": True},) and len(saved.removed) == 1
    assert saved.review[:2] == (((4, "reject", "cloudy"),), 0.9)

    explorer.undo_rerun()
    assert not explorer.analysis.data.preprocessing and len(explorer.analysis) == 39
    explorer.undo_rerun()
    assert state.verdicts == ((0, "reject", ""), (5, "reject", "cloudy"))
    explorer.close()


def test_the_foreground_narrows_a_mask_that_was_given():
    scans = scenes.scalp_and_air()
    object_ = dw.analyze(scans, mask="foreground").weights > 0
    given = np.ones_like(object_)
    given[len(given) // 2] = False
    explorer = dw.explore(scans, mask=given)
    assert act(explorer, type="apply", option='mask="foreground"') == []
    explorer.reanalyze(measure="sdo")
    assert ((repeated(explorer, data=scans).weights > 0) == (given & object_)).all()
    explorer.reanalyze(mask=None)
    assert explorer.analysis.weights.all()
    explorer.close()
