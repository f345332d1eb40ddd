import numpy as np
import pytest

import dowidgets as dw


def test_places_from_before_all_removals_survive_saving_but_not_taking(tmp_path):
    values = np.random.default_rng(0).normal(size=(10, 6))
    result = dw.analyze(dw.Dataset(values, labels=list("abcdefghij")))
    result.without([0, 4]).without([3, 7]).save(tmp_path / "rest.dow")
    data = dw.open_analysis(tmp_path / "rest.dow").data
    places, labels = data.origin.lineup(data.labels)
    assert (places.tolist(), "".join(labels)) == ([1, 2, 3, 6, 7, 8], "abcdefghij")
    some = data.take([0, 5])
    places, labels = some.origin.lineup(some.labels)
    assert (places.tolist(), labels) == ([0, 1], ["b", "i"])


@pytest.mark.parametrize("memory", [None, "20kB"])
def test_removed_frames_make_no_jump_in_the_change_in_time(tmp_path, memory):
    frames = np.random.default_rng(0).normal(size=(30, 6, 6)) + 10 * np.arange(30)[:, None, None]
    result = dw.analyze(frames, kind="video", derivatives="time", memory=memory)
    rest = result.without([10, 11, 12, 13]).without([16, 18])
    rest.save(tmp_path / "rest.dow")
    at = np.delete(np.arange(30), [10, 11, 12, 13, 20, 22])
    filled = np.apply_along_axis(lambda y: np.interp(np.arange(30), at, y), 0, frames[at])
    expected = np.gradient(filled, axis=0, edge_order=2)[at]
    for analysis in (rest, dw.open_analysis(tmp_path / "rest.dow")):
        np.testing.assert_allclose(analysis.values(slice(None))[..., 1], expected)
        np.testing.assert_allclose([analysis.values(i)[..., 1] for i in range(24)], expected)
    assert not rest.flags()[[9, 10]].any()
