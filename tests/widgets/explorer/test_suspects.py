"""The list follows the checks, whoever ran them."""

import pytest

import dowidgets as dw
from tests import hidden_faults


@pytest.mark.parametrize(
    "run",
    [
        lambda view: setattr(view.heatmap, "unexplained", True),
        lambda view: view.analysis.checks(),
        lambda view: view.suspects,
    ],
)
def test_suspects_come_next_to_the_flagged(run):
    view = dw.explore(hidden_faults.spectra())
    run(view)
    view.state.focus = hidden_faults.PEAK
    rows = view._ranking._list
    assert rows.suspect == 3
    assert hidden_faults.PEAK in [row["index"] for row in rows.rows[1:4]]
