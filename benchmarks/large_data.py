"""A set over four times its budget, streamed from a memory map. It needs 5 GB of scratch disk."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import dowidgets as dw
from dowidgets.data._scratch import scratch_folder

from .report import Row, duration, fastest, in_new_process

_SUBJECTS, _VOLUME = 160, (180, 208, 176)
_ANALYZE = """
import numpy as np, dowidgets as dw
from benchmarks.report import fastest
x = np.load({path!r}, mmap_mode={mode!r})[:, :{slices}]
dw.analyze(x[:, :1], progress=False)
seconds = fastest(lambda: dw.analyze(x, memory={memory!r}, n_jobs=2, progress=False), 2)
report(seconds=seconds, peak=peak_bytes())
"""


def write_volumes(path: Path) -> None:
    """Synthetic float32 volumes: overlapping stretches of one long run of skewed noise."""
    size, rng = int(np.prod(_VOLUME)), np.random.default_rng(0)
    noise = rng.standard_gamma(9, 2 * size, np.float32)
    header = {"descr": "<f4", "fortran_order": False, "shape": (_SUBJECTS, *_VOLUME)}
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        for start in rng.choice(size, _SUBJECTS, replace=False):
            file.write(noise[start : start + size].data)


def _streaming(path: Path) -> Iterator[Row]:
    def measure(mode: str | None, memory: str, slices: int) -> dict[str, float]:
        settings = {"path": str(path), "mode": mode, "memory": memory, "slices": slices}
        return in_new_process(_ANALYZE.format(**settings))

    # The same budget for both, or only the one in memory would pay for keeping its map.
    held, streamed = measure(None, "1GB", _VOLUME[0]), measure("r", "1GB", _VOLUME[0])
    name = f"{path.stat().st_size / 1e9:.1f} GB under memory='1GB'"
    peak, share = streamed["peak"], held["seconds"] / streamed["seconds"]
    yield Row(f"{name}: peak resident memory", f"{peak / 1e6:.0f} MB", "1,500 MB", peak < 1.5e9)
    times = f"{duration(streamed['seconds'])} against {duration(held['seconds'])}"
    yield Row(
        f"{name}: throughput against in memory", f"{share:.0%} ({times})", "70%", share >= 0.7
    )

    # Under this budget neither size keeps its map, so that like is compared with like.
    tenth, full = (measure("r", "500MB", slices) for slices in (_VOLUME[0] // 10, _VOLUME[0]))
    slower, larger = full["seconds"] / tenth["seconds"], full["peak"] / tenth["peak"]
    measured = f"{slower:.1f} × the time, {larger:.2f} × the memory"
    yield Row("Ten times the grid", measured, "linear and flat", slower < 12 and larger < 1.25)


def _workers(values: np.ndarray) -> Row:
    from distributed import Client, LocalCluster

    seconds = []
    for count in (1, 2):
        settings = {"n_workers": count, "threads_per_worker": 1, "dashboard_address": None}
        with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
            seconds.append(fastest(lambda: dw.analyze(values, client=client, progress=False), 3))
    one, two = seconds
    measured = f"{one / two:.2f} × ({duration(two)} against {duration(one)})"
    return Row("Two single-thread Dask workers against one", measured, "1.6 ×", one / two >= 1.6)


def _switching(values: np.ndarray) -> Row:
    viewer = dw.HeatmapViewer(dw.analyze(values, memory="1GB", progress=False))
    times = []
    for subject in range(1, _SUBJECTS, 16):
        start = time.perf_counter()
        viewer.state.update(focus=subject, position=viewer.analysis.peak(subject))
        times.append(time.perf_counter() - start)
        if viewer.error:
            raise RuntimeError(viewer.error)
    viewer.close()
    measured = f"{duration(float(np.median(times)))}, at worst {duration(max(times))}"
    return Row("Switching subject and slices, in the kernel", measured, "300 ms", max(times) <= 0.3)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
        path = Path(folder) / "volumes.npy"
        write_volumes(path)
        yield from _streaming(path)
        yield _workers(np.load(path, mmap_mode="r"))
        yield _switching(np.load(path, mmap_mode="r"))
