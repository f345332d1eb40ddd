import itertools

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.data._boxes import whole
from dowidgets.scene.images._planes import place_name, planes_of, slice_name, spacing_of


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_volume_looks_the_same_however_it_is_stored(order):
    ras = np.arange(5 * 6 * 7).reshape(5, 6, 7)
    expected = {
        "axial": ras[:, ::-1, 4].T,
        "coronal": ras[:, 2, ::-1].T,
        "sagittal": ras[1, :, ::-1].T,
    }
    for signs in itertools.product((1, -1), repeat=3):
        stored = ras.transpose(order)[tuple(slice(None, None, sign) for sign in signs)]
        affine = np.eye(4)
        affine[:3, :3] = np.eye(3)[:, order] * signs
        through = tuple(np.argwhere(stored == ras[1, 2, 4])[0])
        planes = planes_of(dw.Dataset(stored[None], affine=affine))
        assert [plane.ends for plane in planes] == [("AP", "LR"), ("SI", "LR"), ("SI", "PA")]
        for plane in planes:
            cut = stored[plane.region(whole(stored.shape), through)]
            assert np.array_equal(plane.upright(plane.rows_first(cut)), expected[plane.name])


@pytest.mark.parametrize("affine", [None, np.zeros((4, 4))])
@pytest.mark.parametrize("grid", [(5, 6), (5, 6, 7)])
def test_no_side_is_named_when_there_is_no_telling(grid, affine):
    data = dw.Dataset(np.zeros((1, *grid)), affine=affine)
    assert {plane.ends for plane in planes_of(data)} == {("", "")}
    assert spacing_of(data) == (1,) * len(grid)


def test_a_slice_is_labelled_as_it_is_stored():
    affine = np.array([[0, -2, 0, 0], [0, 0, 1, 0], [-3, 0, 0, 0], [0, 0, 0, 1]])
    data = dw.Dataset(np.zeros((1, 5, 6)), affine=affine)
    assert planes_of(data)[0].ends == ("SI", "RL")
    assert spacing_of(data) == (3, 2)


def test_places_are_named_in_world_millimetres():
    affine = np.array([[2, 0, 0, -10], [0, 3, 0, -6.01], [0, 0, 4, 0.5], [0, 0, 0, 1]])
    data = dw.Dataset(np.zeros((1, 5, 6, 7)), affine=affine)
    assert place_name(data, (1, 2, 3)) == "voxel 1, 2, 3 (x −8, y 0, z 12.5 mm)"
    names = [slice_name(data, plane, (1, 2, 3)) for plane in planes_of(data)]
    assert names == ["z 12.5 mm", "y 0 mm", "x −8 mm"]
