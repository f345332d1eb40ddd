import numpy as np
import pytest

import dowidgets as dw


def planted(data):
    return np.flatnonzero(data.metadata["planted"] != "none").tolist()


@pytest.mark.parametrize("shape", [(26, 32, 24), (64, 52)])
def test_planted_scans_are_flagged_as_their_kind_and_on_their_side(shape):
    data = dw.datasets.synthetic_scans(30, shape=shape)
    result = dw.analyze(data)
    assert np.flatnonzero(result.flags()).tolist() == planted(data) == [6, 15, 24]
    assert result.kinds()[[6, 15, 24]].tolist() == ["local", "local", "shift"]
    assert "left frontal" in data.metadata["planted"][6]
    assert "right occipital" in data.metadata["planted"][15]
    world = [data.affine[:2, : len(shape)] @ result.peak(i) + data.affine[:2, 3] for i in (6, 15)]
    assert np.sign(world).tolist() == [[-1, 1], [1, -1]]


def test_frames_with_the_walker_in_sight_are_flagged_and_no_empty_ones():
    data = dw.datasets.synthetic_video(100, shape=(48, 60))
    flags, seen = dw.analyze(data).flags(), data.metadata["walker_pixels"]
    assert flags[0]
    assert flags[seen > 10].all()
    assert not flags[data.metadata["planted"] == "none"].any()
    assert seen[64:79].min() < seen.max() / 10  # behind the tree


@pytest.mark.parametrize("make", [dw.datasets.synthetic_scans, dw.datasets.synthetic_video])
def test_the_seed_fixes_the_data_and_it_is_marked_synthetic(make):
    first, again, other = (make(20, shape=(16, 20), seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.values, again.values)
    assert not np.array_equal(first.values, other.values)
    assert first.notes[0].startswith("Synthetic")


@pytest.mark.parametrize("make", [dw.datasets.synthetic_scans, dw.datasets.synthetic_video])
@pytest.mark.parametrize(
    "arguments", [{"n": 3}, {"n": 30.5}, {"shape": (4, 40)}, {"shape": 40}, {"shape": (20.0, 20.0)}]
)
def test_a_size_that_cannot_hold_the_outliers_is_refused(make, arguments):
    with pytest.raises(ValueError, match=f"{next(iter(arguments))} must be .* at least"):
        make(**arguments)
