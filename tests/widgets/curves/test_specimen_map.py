"""The map of a specimen, alone and in the explorer."""

import numpy as np
import pytest

import dowidgets as dw
from tests.spectral_maps import faults, specimen

INCLUSION, SPIKE = faults()


def send(view, kind, *points):
    """A gesture at these (column, row) of the specimen."""
    plot, places = view._plot, np.array(points) * 2.5 + [100, -20]
    across, down = np.array(plot.pixels(*places.T)) / np.array(plot.size)[:, None]
    plot._receive({"type": kind, "points": np.column_stack([across, 1 - down]).tolist()})
    assert not view.error


def test_a_lasso_selects_and_a_zoomed_map_follows_the_focus():
    view = dw.SpecimenMap(specimen(), mode="lasso")
    send(view, "lasso", (-0.6, -0.6), (2.1, -0.6), (-0.6, 2.1))
    assert view.state.selected == (0, 1, 30)
    send(view, "zoom", (0, 5), (8, 0))
    assert not view._plot.holds(*view._layout.points[:, SPIKE])
    view.state.focus = SPIKE
    send(view, "click", (6, 15))
    assert view.state.selected == (SPIKE + 1,)
    view.close()


def test_the_explorer_keeps_its_map_through_a_rerun_and_a_file(tmp_path):
    explorer = dw.explore(specimen())
    explorer.specimen.color = "value"
    explorer.state.judge(INCLUSION, "reject")
    hidden = explorer.heatmap
    explorer.rerun()
    assert hidden.comm is None
    explorer.save(tmp_path / "map.dow")
    again = dw.explore(tmp_path / "map.dow")
    assert again.specimen.color == "value"
    send(again.specimen, "click", (21, 4))
    assert again.state.selected == ()
    send(again.specimen, "click", (5, 15))
    assert again.analysis.labels[again.state.focus] == str(SPIKE)
    assert "image/png" in again._repr_mimebundle_()
    assert not again.error
    again.export("specimen", tmp_path / "map.svg")
    assert "value at Raman shift (cm⁻¹) 1050" in (tmp_path / "map.svg").read_text("utf-8")
    for view in (explorer, again):
        view.close()


def test_curves_without_positions_have_no_map():
    with pytest.raises(ValueError, match="numeric columns X and Y"):
        dw.SpecimenMap(specimen().replace(metadata=None))
