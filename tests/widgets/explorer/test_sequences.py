"""Seeded sequences of all that changes the analysis, against a dict of what was said."""

import numpy as np
import pytest

import dowidgets as dw
from tests.widgets import awkward
from tests.widgets.explorer.test_explorer import close_without_errors  # noqa: F401
from tests.widgets.explorer.test_settings import finished, judged, repeated


def all_said(analysis):
    table = analysis.to_frame(record=True)
    assert table.label.is_unique and len(table) == 60
    return {r.label: (r.verdict, r.note) for r in table.itertuples() if r.verdict or r.note}


@pytest.mark.parametrize("seed", range(2))
def test_no_sequence_loses_or_misplaces_a_verdict(seed, tmp_path):
    rng, data, said = np.random.default_rng(seed), awkward.planted(), {}
    explorer = dw.explore(data)
    for step in range(14):
        labels = explorer.analysis.labels
        for index in rng.choice(len(labels), 3, replace=False).tolist():
            verdict, note = str(rng.choice(["keep", "reject", ""])), f"{step}" * (index % 2)
            explorer.state.judge(index, verdict, note=note)
            said[labels[index]] = (verdict, note)
        said = {label: words for label, words in said.items() if any(words)}
        some, roomy = rng.permutation(len(labels))[: len(labels) * 2 // 3], len(labels) > 30
        action = rng.choice(["subset", "reference", "snv", "rerun", "cancel", "undo", "undo"])
        if action in ("subset", "reference"):
            whole = {"subset": None, "reference": None}
            explorer.reanalyze(**({str(action): some} if roomy else whole))
        elif action == "snv":
            explorer.reanalyze(snv=not explorer.settings["snv"])
        elif action == "rerun" and roomy and "reject" in str(explorer.state.verdicts):
            explorer.rerun()
        elif action == "cancel":
            explorer.reanalyze(subset=None, wait=False)
            explorer.cancel()
            finished(explorer)
        elif explorer._rounds.earlier:
            explorer.undo_rerun()
        shown = explorer.analysis
        assert judged(explorer) == {label: said[label] for label in shown.labels if label in said}
        assert all_said(shown) == said
    repeated(explorer, data=data)
    assert all_said(dw.open_analysis(explorer.export("analysis", tmp_path / "a.dow"))) == said


def test_a_saved_subset_leaves_the_others_verdicts_on_record_and_unsaved(tmp_path):
    explorer = dw.explore(awkward.planted())
    explorer.reanalyze(subset=range(30))
    explorer.reanalyze(subset=None)
    explorer.state.judge([2, 50], "reject", note="late")
    explorer.undo_rerun()
    explorer.save(tmp_path / "part.dow")
    assert set(all_said(dw.open_analysis(tmp_path / "part.dow"))) == {"s2", "s50"}
    assert explorer.unsaved and "Analyse: All" in explorer._chrome.hint

    later = dw.explore(awkward.planted())
    later.restore()
    assert set(judged(later)) == {"s2", "s50"}
    explorer.reanalyze(subset=None)
    explorer.save(tmp_path / "whole.dow")
    assert not explorer.unsaved
