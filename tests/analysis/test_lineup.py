import numpy as np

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
