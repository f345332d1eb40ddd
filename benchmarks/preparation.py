"""Preprocessing: its speed and precision here, and the rows that it adds to `detection`."""

import itertools
import json
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage, stats

import dowidgets as dw
from tests.prepare import scenes

from .detection_tasks import LABELLED
from .report import Row, duration

FAULTY = 6
PHOTOS, SIDE, MARGIN = 200, 1000, 20

# The data, and for each function 1 if it is faulty, 0 if regular, and -1 if it is not counted.
Draw = tuple[dw.Dataset, np.ndarray]


def t1_slices(fault: str, rng: np.random.Generator) -> Draw:
    """The good real slices with a synthetic gain, and six with a synthetic lesion or ghost."""
    data = dw.load(LABELLED / "t1_slices", progress=False)
    values = rng.permutation(np.delete(data.values, data.labels.index("ilist13"), axis=0))
    rows, columns = np.indices(data.grid)
    for image in values[:FAULTY]:
        if fault == "lesion":
            row, column = rng.uniform((70, 60), (150, 120))
            image += 0.6 * np.exp(-((rows - row) ** 2 + (columns - column) ** 2) / (2 * 6**2))
        else:
            image += 0.1 * np.roll(image, image.shape[1] // 2, axis=1)
    values *= rng.lognormal(0, 0.15, (len(values), 1, 1))
    return dw.Dataset(values), (np.arange(len(values)) < FAULTY).astype(int)


def toy_figures(rng: np.random.Generator) -> Draw:
    """All good photos and six of the faulty, which makes about 10%."""
    good, bad = (
        sorted((LABELLED / "toy_figures" / name).iterdir()) for name in ("normal", "anomaly")
    )
    paths = [*(bad[i] for i in rng.permutation(len(bad))[:FAULTY]), *good]
    data = dw.load(paths, progress=False)
    return data, np.array([label.startswith("anomaly") for label in data.labels], int)


def fmri(_rng: np.random.Generator) -> Draw:
    data = dw.load(LABELLED / "fmri" / "Dat1.nii.gz", progress=False)
    labels = json.loads((LABELLED / "truth.json").read_text())["fmri/Dat1"]
    truth = np.zeros(len(data), int)
    truth[labels["bad"]], truth[labels["doubtful"]] = 1, -1
    return data, truth


class Task(NamedTuple):
    name: str
    draw: Callable[[np.random.Generator], Draw]
    draws: int
    remedy: dict[str, Any]
    target: tuple[float, int, int]
    always: dict[str, Any] | None = None


FOREGROUND = {"mask": "foreground"}
TASKS = (
    Task(
        "T1, lesion", partial(t1_slices, "lesion"), 10, {"gain": True} | FOREGROUND, (0.93, 75, 3)
    ),
    Task("T1, ghost", partial(t1_slices, "ghost"), 10, {"gain": True}, (1.0, 100, 3)),
    Task("Toy figures", toy_figures, 4, {"align": True}, (0.98, 52, 0)),
    Task("fMRI Dat1, change in time", fmri, 1, FOREGROUND, (0.98, 92, 3), {"derivatives": "time"}),
)


def _figures(score: np.ndarray, flags: np.ndarray, truth: np.ndarray) -> list[float]:
    bad, good = truth == 1, truth == 0
    wins = stats.mannwhitneyu(score[bad], score[good]).statistic
    return [wins / bad.sum() / good.sum(), 100 * flags[bad].mean(), 100 * flags[good].mean()]


def _rules(result: dw.Analysis) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    checks = result.checks()
    return {"CFO": (result.cfo, result.flags()), "checks": (checks.score, checks.flags())}


def _named(options: dict[str, Any]) -> str:
    return ", ".join(f"`{name}={value!r}`" for name, value in options.items()) or "as read"


def _task_rows(task: Task) -> Iterator[Row]:
    for options in ({}, task.remedy):
        found: dict[str, list[list[float]]] = {}
        for seed in range(task.draws):
            data, truth = task.draw(np.random.default_rng(seed))
            result = dw.analyze(data, progress=False, **options, **(task.always or {}))
            for rule, (score, flags) in _rules(result).items():
                found.setdefault(rule, []).append(_figures(score, flags, truth))
        for rule, figures in found.items():
            auc, hits, alarms = np.mean(figures, axis=0)
            row = Row(
                f"{task.name}, {_named(options)}: {rule}", f"{auc:.3f}, {hits:.0f} / {alarms:.1f}"
            )
            least_auc, least_hits, most_alarms = task.target
            if options and rule == "CFO":
                met = round(auc, 2) >= least_auc and round(hits) >= least_hits
                target = f"{least_auc:.2f}, {least_hits} / {most_alarms}"
                row = row._replace(target=target, met=met and round(alarms) <= most_alarms)
            elif options and task.draw is toy_figures:
                row = row._replace(target="AUC 0.95", met=auc >= 0.95)
            yield row


def detection_rows() -> Iterator[Row]:
    """AUC, then true and false positives in %, without and with each remedy."""
    if not LABELLED.is_dir():
        yield Row("Preprocessing on real data", "skipped: DOWIDGETS_TEST_DATA has no data/labelled")
        return
    for task in TASKS:
        yield from _task_rows(task)
    for options in ({}, FOREGROUND):
        result = dw.analyze(LABELLED / "t1_slices", progress=False, **options)
        for rule, (score, flags) in _rules(result).items():
            rank = int((score >= score[result.labels.index("ilist13")]).sum())
            verdict = ("rank 1", rank == 1) if options and rule == "CFO" else ()
            measured = f"rank {rank} of {len(result)}, {flags.sum()} flagged"
            yield Row(f"The real bad T1, {_named(options)}: {rule}", measured, *verdict)


def _clean_rows() -> Iterator[Row]:
    """One texture under white noise, and shifted if it is to be aligned."""
    for options in ({}, {"gain": True}, {"align": True}, {"detrend": True}, FOREGROUND):
        rates = []
        for n in (20, 50, 200):
            flags = []
            for grid, seed in itertools.product([(100,), (32, 32), (96, 96)], range(400 // n)):
                reach = 3 * ("align" in options)
                values = scenes.shifted(grid, n=n, reach=reach, noise=0.1, seed=seed)[0]
                flags.append(dw.analyze(values, progress=False, **options).flags())
            rates.append(f"{100 * np.mean(flags):.1f}")
        yield Row(f"Clean data, n = 20, 50, 200, {_named(options)}", f"{', '.join(rates)}% flagged")


def _photos(folder: Path, shifts: np.ndarray) -> None:
    """Synthetic colour photos of one scene with detail at all scales, as JPEG and as PNG."""
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(SIDE + 2 * MARGIN, SIDE + 2 * MARGIN, 3)).astype(np.float32)
    scene = sum(ndimage.gaussian_filter(noise, (size, size, 1)) * size for size in (1, 4, 16))
    scene = Image.fromarray((128 + 40 * scene / scene.std()).clip(0, 255).astype(np.uint8))
    grain = rng.integers(-3, 4, (SIDE + len(shifts), SIDE, 3), np.int16)
    for index, (down, right) in enumerate(shifts):
        box = np.array([-right, -down, SIDE - right, SIDE - down]) + MARGIN
        seen = np.asarray(scene.resize((SIDE, SIDE), Image.Resampling.LANCZOS, tuple(box)))
        photo = Image.fromarray((seen + grain[index : index + SIDE]).clip(0, 255).astype(np.uint8))
        photo.save(folder / f"{index}.jpg", quality=90)
        photo.save(folder / f"{index}.png", compress_level=1)


def _timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    """The result and the processor time of all threads, which a busy machine disturbs least."""
    start = time.process_time()
    return work(*arguments, progress=False, **options), time.process_time() - start


def _photo_rows(pattern: Path, shifts: np.ndarray) -> Iterator[Row]:
    work = f"{len(shifts)} colour photos of 1 megapixel, {pattern.suffix}"
    data, decoding = _timed(dw.load, pattern)
    dw.analyze(data.take(range(3)), align=True, progress=False)  # compile first
    plain = _timed(dw.analyze, data)[1]
    yield Row(f"{work}: analyse", f"{plain / decoding:.1f} × decoding ({duration(decoding)})")
    result, aligned = _timed(dw.analyze, data, align=True)
    ratio, found = aligned / decoding, result.data.metadata
    yield Row(f"{work}: align and analyse", f"{ratio:.1f} × decoding", "at most 3 ×", ratio <= 3)
    errors = np.column_stack([found["shift_row"], found["shift_column"]]) - shifts
    worst = np.abs(errors - np.median(errors, axis=0)).max()
    yield Row(f"{work}: largest error of a shift", f"{worst:.3f} pixel", "0.1", worst <= 0.1)


def run() -> Iterator[Row]:
    yield from _clean_rows()
    shifts = np.random.default_rng(1).uniform(-15, 15, (PHOTOS, 2))
    with tempfile.TemporaryDirectory() as folder:
        _photos(Path(folder), shifts)
        for suffix in ("png", "jpg"):
            yield from _photo_rows(Path(folder, f"*.{suffix}"), shifts)
