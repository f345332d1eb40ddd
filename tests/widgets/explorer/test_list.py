import numpy as np
import pytest
import traitlets

import dowidgets as dw
from dowidgets.scene._labels import ShortLabels, columns
from dowidgets.widgets.explorer._focus_card import FocusCard
from dowidgets.widgets.explorer._layouts import views_in
from tests.widgets import awkward


@pytest.fixture
def view():
    explorer = dw.explore(awkward.planted())
    yield explorer
    assert not explorer._ranking.error
    explorer.close()


def listed(view):
    return [row["index"] for row in view._ranking._list.rows]


def step(view, by):
    view._ranking._receive({"type": "step", "by": by, "shift": False})
    return view.state.focus


def test_each_filter_lists_its_own_in_rank_order(view):
    everything = listed(view)
    view.state.verdicts = [(3, "keep", ""), (40, "keep", ""), (7, "reject", ""), (9, "", "hm")]
    wanted = {
        "flagged": set(view.flagged),
        "unjudged": set(everything) - {3, 40, 7},
        "kept": {3, 40},
        "rejected": {7},
    }
    for view.show, members in wanted.items():
        assert listed(view) == [index for index in everything if index in members]
    assert view._ranking._list.progress["text"] == f"2 of {len(view.flagged)} judged"
    with pytest.raises(traitlets.TraitError, match="unjudged"):
        view.show = "odd"


def test_every_word_is_sought_in_labels_notes_and_text_metadata(view):
    view.search = "S4 c"
    assert sorted(listed(view)) == list(range(40, 50))
    view.search = "(air"
    assert listed(view) == []
    view.state.judge(11, note="(Air bubble)")
    assert listed(view) == [11]


def test_steps_go_on_from_a_row_that_has_left_the_list(view):
    order = listed(view)
    view.show = "unjudged"
    view.state.judge(order[:3], "keep")
    view.state.focus = order[1]
    assert step(view, 1) == order[3]
    view.state.judge(order[3], "keep")
    assert step(view, -1) == order[4]
    assert step(view, 10**9) == step(view, 1) == order[-1]
    view.search = "nothing"
    assert step(view, -1) == order[-1]


def test_search_and_filter_outlive_a_rerun(view):
    view.search, view.show = "s1", "unjudged"
    view.state.judge(10, "reject")
    view.rerun()
    assert len(listed(view)) == 10


def test_long_labels_get_a_line_of_their_own():
    labels = [f"{'NON-' * (i % 2)}Strawberry ({i})" for i in range(60)]
    view = dw.explore(dw.Dataset(awkward.curves(), labels=labels))
    assert sorted(row["short"] for row in view._ranking._list.rows) == sorted(labels)
    view.close()


@pytest.mark.parametrize("width", [12, 19, 30])
def test_labels_that_differ_never_read_alike(width):
    labels = [
        f"{site}_campaign_of_spring_plate{plate}_well_{well}_scanned_twice_{kind}.csv"
        for site in ("north", "south")
        for plate in (1, 2)
        for well in ("A1", "B1")
        for kind in ("raw", "fit")
    ]
    texts = ShortLabels(labels).distinct(range(len(labels)), [width] * len(labels))
    assert len(set(texts)) == len(labels)
    assert max(map(columns, texts)) <= width


def test_the_card_has_the_file_and_the_metadata(tmp_path):
    for index, values in enumerate(awkward.planted().values[:12]):
        np.savetxt(
            tmp_path / f"run {index}.csv", np.c_[1000 + 2 * np.arange(80), values], delimiter=","
        )
    view = dw.explore(tmp_path)
    view.state.focus = index = view.analysis.labels.index("run 3")
    facts = dict(view._card._card.facts)
    assert facts["file"] == "run 3.csv"
    assert facts["peak"] == f"near {1000 + 2 * view.analysis.peak(index)[0]}"
    assert float(facts["fDO"]) == pytest.approx(view.analysis.fdo[index], rel=5e-3)
    view.close()


def test_the_card_of_a_plain_sample_gives_its_values():
    view = dw.explore(np.r_[np.linspace(1, 2, 30), 1234.5])
    assert dict(view._card._card.facts)["value"] == "1234.5"
    assert view._card._card.standing == "flagged"
    view.close()


def test_a_verdict_after_a_search_that_found_nothing_lands_on_nothing(view):
    view.search = "mistyped"
    view._ranking._receive({"type": "first"})
    view._ranking._receive({"type": "verdict", "verdict": "reject"})
    assert (view.state.focus, view.state.verdicts) == (None, ())


def test_the_subject_of_a_verdict_counts_the_selected_that_are_not_listed(view):
    view.state.update(selected=(3, 7, 45), focus=45)
    view.search = "s45"
    assert view._ranking._list.subject["text"] == "3 selected, 2 unlisted"


def test_the_card_of_a_function_without_values_says_so_and_offers_no_peak():
    values = awkward.curves(30)
    values[4] = np.nan
    view = dw.explore(values)
    (card,) = (part._card for part in views_in(view) if isinstance(part, FocusCard))
    view.state.focus = 4
    assert (card.reason, card.zooms) == ("no observed value", False)
    view.state.focus = 5
    assert card.zooms
    view.close()
