"""What the page is told beforehand of each stop is what the kernel says once it gets there."""

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.widgets.base._quantile_slider import STOPS
from tests.widgets import awkward
from tests.widgets.overview.drawn import assert_triangles_at, flagged_across


@pytest.mark.parametrize("case", [awkward.planted, awkward.gappy, awkward.scored, awkward.five])
@pytest.mark.parametrize("rule", ["cfo", "checks"])
def test_each_stop_flags_what_the_analysis_does(case, rule):
    view = dw.explore(case())
    result = view.analysis
    view.state.rule = rule
    layer, histogram, rows = view.fom._flags, view.cutoff._plot.surface, view._ranking._list
    parts = [layer, histogram, rows, view.cutoff._chrome]
    tables = [part._preview for part in parts]
    for at in range(0, len(STOPS), 9):
        view.state.quantile = STOPS[at]
        flags = (result.checks() if rule == "checks" else result).flags(STOPS[at])
        for part, table in zip(parts, tables, strict=True):
            assert part._preview is table
            for name, values in table["traits"].items():
                assert values[at] == getattr(part, name)
        assert rows.count == layer.cut["flagged"] == flags.sum()
        assert_triangles_at(view.fom, result.fdo[flags])
        totals = view.cutoff._bars._totals[histogram.cut["first"] :]
        red = totals[0] * histogram.cut["share"] + totals[1:].sum()
        assert red == pytest.approx(flags.sum(), abs=0.02)
    view.close()


def test_the_tables_follow_a_change_of_weights():
    view = dw.explore(awkward.planted())
    view.state.ranges = [("ignore", 1030, 1060)]
    counts = [view.analysis.flags(stop).sum() for stop in STOPS]
    assert view._ranking._list._preview["traits"]["count"] == counts
    assert [cut["flagged"] for cut in view.fom._flags._preview["traits"]["cut"]] == counts
    view.close()


def test_a_quantile_below_the_sliders_is_drawn_too():
    fom = dw.FOMScatter(awkward.planted())
    fom.state.quantile = 0.05
    assert len(flagged_across(fom, fom._flags.cut)) == fom.analysis.flags(0.05).sum() > 45


def test_the_stops_are_readable_and_in_order():
    assert (STOPS[0], STOPS[-1]) == (0.5, 0.9999)
    assert (np.diff(STOPS) > 0).all()
    assert max(len(str(stop)) for stop in STOPS) <= 7
