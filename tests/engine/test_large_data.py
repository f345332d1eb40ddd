"""Whatever holds the data and however it is cut up, the answer is that of the array in memory."""

import errno
import os
from collections import Counter

import dask.array as da
import h5py
import nibabel as nib
import numpy as np
import pytest
import xarray as xr
import zarr
from distributed import Client, LocalCluster, WorkerPlugin
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute._moments import fdo_and_vdo, merge, moments_of, no_moments
from dowidgets.engine import _blocks, _floors
from dowidgets.engine import _dask as _cluster

SMALL = "400kB"
PLANE = (slice(None), 7)


@pytest.fixture(scope="module")
def scans():
    x = np.random.default_rng(0).gamma(9, size=(24, 18, 20, 22)).astype(np.float32)
    x[3, 4:9, 5:9, 6:12] += 40
    x[5, 2, 3, 4] = np.nan
    return x


@pytest.fixture(autouse=True)
def floor_from_a_subset(monkeypatch):
    monkeypatch.setattr(_floors, "_ALL_UP_TO_VALUES", 0)


def memory_map(x, folder):
    np.save(folder / "x.npy", x)
    return np.load(folder / "x.npy", mmap_mode="r")


def part_of_a_memory_map(x, folder):
    return memory_map(np.concatenate([x[:2], x])[:, ::-1], folder)[2:, ::-1]


def hdf5(x, folder):
    with h5py.File(folder / "x.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=(6, 6, 5, 11))
    return h5py.File(folder / "x.h5")["x"]


def zarr_array(x, folder):
    return zarr.create_array(folder / "x.zarr", data=x, chunks=(24, 6, 7, 11))


def nifti_files(suffix):
    def write(x, folder):
        for number, volume in enumerate(x):
            nib.save(nib.Nifti1Image(volume, np.eye(4)), folder / f"scan{number}{suffix}")
        return str(folder / f"scan*{suffix}")

    return write


HOLDERS = {
    "array": lambda x, _: x,
    "memory map": memory_map,
    "part of a memory map": part_of_a_memory_map,
    "Fortran memory map": lambda x, folder: memory_map(np.asfortranarray(x), folder),
    "zarr": zarr_array,
    "HDF5": hdf5,
    "Dask": lambda x, _: da.from_array(x, chunks=(12, 9, 10, 11)),
    "Dask by function": lambda x, _: da.from_array(x, chunks=(1, -1, -1, -1)),
    "xarray": lambda x, _: xr.DataArray(da.from_array(x, chunks=(24, 5, 10, 22))),
    "NIfTI": nifti_files(".nii"),
    "gzipped NIfTI": nifti_files(".nii.gz"),
}


def assert_same(found, expected):
    assert_allclose(found.fdo, expected.fdo, rtol=1e-6)
    assert_allclose(found.vdo, expected.vdo, rtol=1e-6)
    assert_array_equal(found.flags(), expected.flags())
    assert (found.guards, found.peak(3)) == (expected.guards, expected.peak(3))
    assert_array_equal(found.floors, expected.floors)
    assert_allclose(found.local(3, PLANE), expected.local(3, PLANE), rtol=1e-6)
    assert_allclose(found.scales(PLANE), expected.scales(PLANE), rtol=1e-6)


@pytest.mark.parametrize("holder", HOLDERS)
def test_streaming_gives_the_result_in_memory(holder, scans, tmp_path):
    options = {"derivatives": True, "mask": scans[0] > 4}
    found = dw.analyze(HOLDERS[holder](scans, tmp_path), memory="1MB", **options)
    assert found._findings.field.kept is None
    assert_same(found, dw.analyze(scans, **options))
    assert found.ranked()[0] == 3


@pytest.mark.parametrize("method", ["componentwise", "projection"])
@pytest.mark.parametrize("store", [None, "local.zarr"])
def test_reweight_score_save_and_rerun_without_the_map_in_memory(method, store, scans, tmp_path):
    options = {"method": method, "derivatives": "time", "n_directions": 16}
    expected = dw.analyze(scans, **options)
    store = store and tmp_path / store
    found = dw.analyze(memory_map(scans, tmp_path), memory="1MB", store=store, n_jobs=3, **options)
    assert_same(found, expected)
    assert_same(found.reweight(scans[0]), expected.reweight(scans[0]))
    assert_same(found.score(scans[:20] + 1), expected.score(scans[:20] + 1))
    assert_same(found.without([9, 11]), expected.without([9, 11]))
    found.save(tmp_path / "a.dow")
    assert_same(dw.open_analysis(tmp_path / "a.dow", memory="1MB"), expected)
    if store:
        assert_array_equal(zarr.open_array(store)[:], expected.local(slice(None)))


class Counting:
    """A stored array that notes what is read from it."""

    def __init__(self, x, chunks=None):
        self.x, self.shape, self.dtype, self.chunks = x, x.shape, x.dtype, chunks
        self.reads, self.sizes = Counter(), []

    def __getitem__(self, key):
        self.reads.update(range(len(self.x))[key[0]])
        self.sizes.append(self.x[key].nbytes)
        return self.x[key]


def test_no_read_exceeds_the_budget_and_a_view_reads_only_its_slice(scans):
    stored = Counting(scans)
    result = dw.analyze(stored, memory=SMALL)
    assert max(stored.sizes) < 400_000 / 8
    stored.sizes.clear()
    result.local(3, PLANE)
    assert stored.sizes == [scans[3][PLANE].nbytes]


def test_a_chunk_per_function_is_decoded_once(scans):
    stored = Counting(scans, chunks=(1, *scans.shape[1:]))
    assert_same(dw.analyze(stored, memory=SMALL), dw.analyze(scans))
    assert set(stored.reads.values()) == {1}


def test_sums_keep_their_digits_when_the_mean_dwarfs_the_spread():
    rng = np.random.default_rng(0)
    local, weights, total = 1e9 + rng.random((3, 1000)), rng.random(1000), no_moments(3)
    for part in np.array_split(np.arange(1000), 37):
        merge(total, moments_of(np.ascontiguousarray(local[:, part]), weights[part], part))
    fdo, vdo = fdo_and_vdo(total)
    expected = np.sqrt(np.diag(np.cov(local - 1e9, aweights=weights)))
    assert_allclose(vdo * (1 + fdo), expected, rtol=1e-6)


def test_a_store_replaces_only_a_store_and_never_misleads_an_older_result(scans, tmp_path):
    first = dw.analyze(scans, store=tmp_path / "local.zarr")
    dw.analyze(scans[::-1], store=tmp_path / "local.zarr")
    assert_same(first, dw.analyze(scans))
    zarr_array(scans, tmp_path)
    with pytest.raises(FileExistsError, match="another name"):
        dw.analyze(scans, store=tmp_path / "x.zarr")
    assert sorted(os.listdir(tmp_path)) == ["local.zarr", "x.zarr"]


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "Disk full")])
def test_a_failed_run_leaves_no_store_and_no_scratch(fault, scans, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    write, written = zarr.Array.__setitem__, []

    def failing(array, key, values):
        written.append(key)
        if len(written) > 5:
            (partial,) = tmp_path.iterdir()
            assert not (partial / "zarr.json").exists()  # so a kill now leaves nothing that opens
            raise fault
        write(array, key, values)

    monkeypatch.setattr(zarr.Array, "__setitem__", failing)
    with pytest.raises(type(fault)):
        dw.analyze(Counting(scans, (1, 18, 20, 22)), memory=SMALL, store=tmp_path / "local.zarr")
    assert os.listdir(tmp_path) == []


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize("holder", [name for name in HOLDERS if name != "xarray"])
def test_a_cluster_gives_the_same_result(holder, client, scans, tmp_path, monkeypatch):
    data, options = HOLDERS[holder](scans, tmp_path), {"derivatives": True, "mask": scans[0] > 4}
    expected = dw.analyze(scans, **options)
    with monkeypatch.context() as here:
        here.delattr(_blocks.Block, "_judge")  # so only the workers can have computed
        if holder not in ("array", "gzipped NIfTI"):
            here.setattr(_cluster, "read", None)  # and only they can have read
        chosen = None if holder.startswith("Dask") else client
        found = dw.analyze(data, client=chosen, memory="700kB", **options)
    assert_same(found, expected)


def test_a_cluster_projects_fills_a_store_reweights_and_scores(client, scans, tmp_path):
    options = {"method": "projection", "derivatives": "time", "n_directions": 16}
    expected, data = dw.analyze(scans, **options), zarr_array(scans, tmp_path)
    assert_same(dw.analyze(data, client=client, store=tmp_path / "map.zarr", **options), expected)
    assert_array_equal(zarr.open_array(tmp_path / "map.zarr")[:], expected.local(slice(None)))
    found = dw.analyze(data, client=client, **options)
    assert_same(found.reweight(scans[0]), expected.reweight(scans[0]))
    assert_same(found.score(scans[:9] + 1), expected.score(scans[:9] + 1))


def test_an_error_on_a_worker_reaches_the_user(client, scans):
    x = scans.copy()
    x[7, 10, 11, 12] = np.inf
    with pytest.raises(ValueError, match=r"Function 7 .* \[10, 11, 12\]"):
        dw.analyze(x, client=client)


def test_a_worker_may_be_killed_mid_run(client, scans, tmp_path):
    class DiesOnce(WorkerPlugin):
        finished = 0

        def transition(self, key, start, finish, **_):
            self.finished += finish == "memory" and str(key).startswith("run")
            if self.finished > 10 and not (tmp_path / "died").exists():
                (tmp_path / "died").touch()
                os.kill(os.getpid(), 9)

    client.register_plugin(DiesOnce(), name="dies")
    found = dw.analyze(memory_map(scans, tmp_path), client=client, memory=SMALL, min_scale=0.1)
    client.unregister_worker_plugin("dies")
    assert (tmp_path / "died").exists()
    assert_same(found, dw.analyze(scans, min_scale=0.1))
