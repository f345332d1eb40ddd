import pickle

import nibabel as nib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute import _gridpoints
from dowidgets.engine import _blocks
from tests import reference

EVERY = slice(None)


def curves(n=40, size=30, seed=0):
    return np.random.default_rng(seed).lognormal(size=(n, size))


def assert_matches(result, expected):
    for name in ("fdo", "vdo", "cfo"):
        assert_allclose(getattr(result, name), expected[name], rtol=1e-9)
    assert_array_equal(result.flags(), expected["flags"])
    assert_allclose(result.local(EVERY).reshape(len(result), -1), expected["local"], rtol=1e-6)


@pytest.mark.parametrize("guards", [{}, {"max_ratio": None, "min_scale": 0}], ids=["on", "off"])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("shape", [(40, 30, 1), (41, 30, 2), (20, 6, 7, 3), (21, 3, 4, 5, 4)])
def test_matches_the_reference(shape, tied, guards, monkeypatch):
    monkeypatch.setattr(_blocks, "_VALUES_PER_STEP", 1000)  # several blocks, to be merged
    rng = np.random.default_rng(shape[0])
    x = np.round(rng.lognormal(size=shape) * 2) if tied else rng.lognormal(size=shape)
    flat = x.reshape(shape[0], -1, shape[-1])
    flat[0] += 9
    flat[:, 1] = 5
    flat[: shape[0] // 2 + 1, 2, 0] = np.nan
    flat[: shape[0] // 2, 3, 0] = np.nan
    flat[:, 10:20][rng.random(flat[:, 10:20].shape) < 0.04] = np.nan
    weights = rng.random(shape[1:-1]) * (rng.random(shape[1:-1]) < 0.9)
    result = dw.analyze(x, method="componentwise", weights=weights, **guards)
    assert_matches(result, reference.analyze(flat, "componentwise", weights, **guards))
    assert result.weights.shape == result.local(0).shape == shape[1:-1]
    assert result.weights.sum() == pytest.approx(1)
    assert result.weights.ravel()[1:3].tolist() == [0, 0]
    assert_allclose(result.depth, 1 / (1 + result.fdo))


def test_more_functions_than_the_network_sorts():
    x = np.round(curves(9001, 5) * 3)
    x[::9, 2] = np.nan
    assert_matches(dw.analyze(x), reference.analyze(x[..., None]))


def test_a_mask_acts_as_zero_weights_and_may_hide_anything():
    x, mask = curves(), np.arange(30) % 4 > 0
    expected = reference.analyze(x[..., None], weights=mask * 1.0)
    x[5, 0] = np.inf
    assert_matches(dw.analyze(x, mask=mask), expected)
    assert_matches(dw.analyze(x, weights=mask), expected)


def test_the_automatic_mask_is_the_foreground():
    x = np.zeros((11, 8, 9))
    x[:, 2:6, 3:7] = np.random.default_rng(0).uniform(1, 2, (11, 4, 4))
    x[4, 0, 0] = 1
    assert_array_equal(dw.analyze(x, mask="auto").weights > 0, x[0] > 0)


def test_a_mask_file_among_the_scans_is_not_taken_for_one(tmp_path):
    x = np.random.default_rng(0).normal(size=(9, 5, 6, 7))
    files = {f"s{i}": volume for i, volume in enumerate(x)} | {"brain": (x[0] > -1) * 1.0}
    for name, volume in files.items():
        nib.save(nib.Nifti1Image(volume, np.eye(4)), tmp_path / f"{name}.nii.gz")
    result = dw.analyze(tmp_path, mask=tmp_path / "brain.nii.gz")
    assert_allclose(result.cfo, dw.analyze(x, mask=x[0] > -1).cfo)
    assert "Left out brain.nii.gz, which is the mask." in result.notes


def test_an_analysis_can_be_sent_to_another_process():
    result = dw.analyze(curves(), derivatives=True)
    assert_array_equal(pickle.loads(pickle.dumps(result)).score(curves()).cfo, result.cfo)


def test_the_floor_of_a_large_grid_comes_close_to_that_of_all_gridpoints():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(30, 400, 400)) * np.linspace(1, 3, 400)
    expected = reference.automatic_floor(x.reshape(30, -1, 1))
    assert_allclose(dw.analyze(x).floors, expected, rtol=0.1)


def test_the_floor_is_found_when_little_varies_or_no_gridpoint_is_complete():
    x = np.zeros((30, 400, 400), np.uint8)
    x[7, 5, 5] = 4
    assert dw.analyze(x).floors.tolist() == [2]
    x = np.round(curves())
    x[np.arange(30), np.arange(30)] = np.nan
    assert dw.analyze(x).floors.tolist() == [0.5]


@pytest.mark.parametrize("method", ["projection", "componentwise"])
def test_threads_change_nothing(method):
    x = np.random.default_rng(0).normal(size=(50, 300 if method == "projection" else 30_000, 2))
    one, three = (dw.analyze(x, method=method, n_jobs=jobs) for jobs in (1, 3))
    assert_array_equal(one.cfo, three.cfo)
    assert_array_equal(one.local(EVERY), three.local(EVERY))


@pytest.mark.parametrize("seed", range(5))
def test_row_order_sign_and_units_change_nothing(seed):
    x, order = curves(seed=seed), np.random.default_rng(seed).permutation(40)
    assert_allclose(dw.analyze(7 - 1e3 * x[order]).cfo, dw.analyze(x).cfo[order], rtol=1e-9)


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


@pytest.mark.parametrize(
    "convert",
    [
        lambda x: x.astype(">f8"),
        lambda x: x.astype(">i2"),
        lambda x: x.astype(np.uint8),
        lambda x: x.astype(np.float16),
        lambda x: np.repeat(x, 2, axis=1)[:, ::2],
        lambda x: x.astype(object),
        lambda x: x.tolist(),
        list,
        np.asfortranarray,
        np.ma.masked_array,
        read_only,
    ],
)
def test_any_array_works_and_is_left_alone(convert):
    x = np.round(curves() * 5)
    given = convert(x.copy())
    assert_array_equal(dw.analyze(given, derivatives=True).cfo, dw.analyze(x, derivatives=True).cfo)
    assert_array_equal(dw.outlyingness(given[0]), dw.outlyingness(x[0]))
    assert_array_equal(given, x)


def test_masked_cells_are_missing():
    x = np.ma.masked_greater(np.round(curves() * 5).astype(int), 30)
    expected = dw.analyze(x.astype(float).filled(np.nan)).cfo
    assert_array_equal(dw.analyze(x).cfo, expected)
    assert_array_equal(dw.analyze(list(x)).cfo, expected)


def test_channel_axis():
    x = np.random.default_rng(0).normal(size=(20, 6, 3))
    assert dw.analyze(x).grid == (6,)
    assert dw.analyze(x, channel_axis=None).grid == (6, 3)
    assert dw.analyze(x.swapaxes(1, 2)).grid == (3, 6)
    assert dw.analyze(x.swapaxes(1, 2), channel_axis=-1).grid == (3,)
    assert dw.analyze(x).options["method"] == "projection"
    assert dw.analyze(x[:, None]).options["method"] == "componentwise"


def test_reweighting_needs_no_new_pursuit_and_can_restore_a_zero_weight(monkeypatch):
    x, rng = curves(), np.random.default_rng(1)
    before, after = np.arange(30) > 9, rng.random(30) * (np.arange(30) < 25)
    result = dw.analyze(x, derivatives=True, weights=before, min_scale=0.01)
    expected = dw.analyze(x, derivatives=True, weights=after, min_scale=0.01)
    monkeypatch.delattr(_gridpoints.BatchFit, "local")
    changed = result.reweight(after)
    assert_allclose(changed.cfo, expected.cfo, rtol=1e-6)
    assert_array_equal(changed.local(3), expected.local(3))
    assert_array_equal(result.weights > 0, before)


def test_the_table_says_what_kind_of_outlier_and_where():
    x = np.random.default_rng(0).normal(size=(100, 200))
    x[1] += 5
    x[2, 50] += 30
    x[3, :60] += 12
    x[3, 20] += 9
    data = dw.Dataset(x, axis=400 + 2 * np.arange(200), metadata={"flag": np.arange(100)})
    result = dw.analyze(data)
    table = result.to_frame()
    assert table.kind[:4].tolist() == ["", "shift", "local", "both"]
    assert table["where"][2:4].tolist() == [500, 440]
    assert_array_equal(table.flag, result.flags())
    assert table["flag (metadata)"][7] == 7
    assert_allclose(table.peak_do, result.local(EVERY).max(axis=1), rtol=1e-6)
    assert_array_equal(result.ranked(), table[table.flag].sort_values("cfo").index[::-1])


def test_the_ellipse_is_where_cfo_meets_the_cutoff():
    result = dw.analyze(curves())
    fdo, vdo = result.ellipse(0.9)
    cfo = np.hypot(fdo / np.median(result.fdo), vdo / np.median(result.vdo))
    assert_allclose(cfo, reference.cutoff(result.cfo, 0.9))
    assert result.cutoff(of="fdo") == pytest.approx(reference.cutoff(result.fdo))


def test_the_summary_says_what_was_flagged_and_what_the_guards_touched():
    x = np.random.default_rng(0).normal(size=(60, 300))
    x[10:14] += 9
    x[:, :2] = 0
    x[:40, 2] = np.nan
    x[:50, 3] = 0
    result = dw.analyze(x)
    assert result.guards == {
        "ratio": 0,
        "floor": 1,
        "subspace": 0,
        "constant": 2,
        "missing": 1,
        "zero_scale": 0,
    }
    assert dw.analyze(x, min_scale=0).guards["zero_scale"] == 1
    for words in ("60 curves of 300 points", "DO", "10–13", "constant data at 2 of 300"):
        assert words in repr(result)


def test_a_function_without_values_is_noted_and_not_judged():
    x = curves()
    x[4] = np.nan
    result = dw.analyze(x)
    assert np.isnan(result.cfo[4])
    assert not result.flags()[4]
    assert_allclose(np.delete(result.cfo, 4), dw.analyze(np.delete(x, 4, axis=0)).cfo)
    assert "Not judged, for want of observed values: 4." in result.notes


def test_a_noiseless_scene_flags_what_differs():
    x = np.full((30, 8, 8), 100, np.uint8)
    x[7, 2:4, 2:4] = 200
    result = dw.analyze(x)
    assert result.ranked().tolist() == [7]
    assert any("identical" in note for note in result.notes)


def test_a_sentinel_value_is_flagged_without_overflow():
    x = curves()
    x[3, 5] = -1.7e308
    result = dw.analyze(x)
    assert np.isfinite(result.cfo).all()
    assert (result.ranked()[0], result.peak(3)) == (3, (5,))


def test_a_plain_sample_is_judged_by_its_outlyingness():
    y = np.random.default_rng(0).lognormal(size=(200, 2))
    result, expected = dw.analyze(y, kind="sample"), dw.outlyingness(y)
    assert_array_equal(result.to_frame().outlyingness, expected)
    assert_array_equal(result.flags(), expected > dw.cutoff(expected))
    assert_array_equal(dw.analyze(y[:, 0]).fdo, dw.outlyingness(y[:, 0]))


def with_infinity():
    x = curves()
    x[3, 7] = -np.inf
    return x


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (curves(2), {}, "Too few functions"),
        (np.ones((9, 20)), {}, "constant"),
        (np.full((9, 20), np.nan), {}, "missing in over half"),
        (with_infinity(), {}, r"Function 3 has an infinite value at gridpoint \[7\]"),
        (with_infinity(), {"derivatives": True, "min_scale": 0}, "Function 3 has an infinite"),
        ([[1, 2], [3, "n/a"], [4, 5]], {}, "text.*n/a"),
        ([[1, 2, 3], [1, 2, 3], [1, 2]], {}, "ragged.*row 2"),
        ([], {}, "empty"),
        (np.ones((5,) * 6), {}, "1 to 3"),
        (np.ones((3, 20, 3)), {}, 'method="componentwise"'),
        (curves(), {"weights": -np.ones(30)}, "negative"),
        (curves(), {"weights": np.ones(29)}, r"shape \(29,\).*\(30,\)"),
        (curves(), {"weights": np.zeros(30)}, "zero"),
        (curves(), {"weights": np.full(30, np.nan)}, "finite"),
        (curves(), {"mask": np.zeros(30)}, "mask leaves no gridpoint"),
        (curves(), {"mask": np.eye(30)[0], "weights": np.eye(30)[1]}, "outside the mask"),
        (curves(), {"derivatives": "space"}, "derivatives must be"),
        (curves(), {"n_jobs": 0}, "n_jobs"),
        (curves(), {"memory": "plenty"}, "4GB"),
        (curves(), {"client": "localhost"}, "running dask.distributed.Client"),
        (curves()[0], {"derivatives": True}, "no grid"),
    ],
)
def test_bad_input_names_its_cause(data, options, message):
    with pytest.raises(ValueError, match=message):
        dw.analyze(data, **options)


def test_a_bad_index_or_region_names_the_range():
    result = dw.analyze(curves())
    with pytest.raises(IndexError, match="0 to 39"):
        result.local(40)
    with pytest.raises(IndexError, match="length 30"):
        result.local(0, 30)
    assert_array_equal(result.local(-1, slice(2, None, 3)), result.local(39)[2::3])
