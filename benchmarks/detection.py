"""How well outliers are found: AUC, then true and false positives in %."""

import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import dowidgets as dw

from . import detection_peers, preparation
from . import detection_tasks as tasks
from .report import Row

_DRAWS = 10
_OWN = ("CFO", "CFO with derivatives", "Checks")
_CLEAN_SIZES, _CLEAN_FUNCTIONS = (10, 20, 50, 200), 2000
_REFERENCE_SIZES, _REFERENCES, _NEWCOMERS = (20, 50, 200), 20, 100


def _generator(*key: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(" ".join(map(str, key)).encode()))


def _verdicts(values: np.ndarray) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    plain, sloped = (dw.analyze(values, derivatives=on, progress=False) for on in (False, True))
    checks = plain.checks()
    own = [(plain.cfo, plain.flags()), (sloped.cfo, sloped.flags()), (checks.score, checks.flags())]
    rows, peers = values.reshape(len(values), -1), detection_peers.available()[0]
    return dict(zip(_OWN, own, strict=True)) | {name: run(rows) for name, run in peers.items()}


def _figures(name: str, task: tasks.Task) -> dict[str, np.ndarray]:
    found: dict[str, list[list[float]]] = {}
    for number in range(_DRAWS):
        values, odd = task(_generator(name, number))
        for method, (score, flags) in _verdicts(values).items():
            auc = stats.mannwhitneyu(score[odd], score[~odd]).statistic / odd.sum() / (~odd).sum()
            figures = [auc, 100 * flags[odd].mean(), 100 * flags[~odd].mean()]
            found.setdefault(method, []).append(figures)
    return {method: np.mean(rows, axis=0) for method, rows in found.items()}


def _text(figures: np.ndarray) -> str:
    return "{:.3f}, {:.0f} / {:.1f}".format(*figures)


def _group_rows(
    title: str, results: list[dict[str, np.ndarray]], must: tuple[float, float, float] | None = None
) -> Iterator[Row]:
    for method in results[0]:
        auc, hits, alarms = figures = np.mean([result[method] for result in results], axis=0)
        row = Row(f"{title}: {method}", _text(figures))
        if must and method == "Checks":
            met = auc >= must[0] and hits >= must[1] and alarms <= must[2]
            row = row._replace(target=_text(np.array(must)).removeprefix("0.000, "), met=met)
        yield row


def _losses(results: dict[str, dict[str, np.ndarray]]) -> Iterator[Row]:
    """Where another method ranks clearly better, or finds many more at few false alarms."""
    for name, result in results.items():
        auc, hits, alarms = result["Checks"]
        better = {
            method: theirs
            for method, theirs in result.items()
            if theirs[0] > auc + 0.1 or (theirs[1] > hits + 25 and theirs[2] <= max(alarms, 2.5))
        }
        if better:
            best = max(better, key=lambda method: better[method][0])
            yield Row(f"Loss on {name}", f"{_text(result['Checks'])}; {best} {_text(better[best])}")


def _real_rows() -> Iterator[Row]:
    if not tasks.LABELLED.is_dir():
        yield Row("Real tasks", "skipped: DOWIDGETS_TEST_DATA has no data/labelled")
        return
    halves = {"chosen on": tasks.CHOSEN_ON, "confirmed on": tasks.CONFIRMED_ON}
    names = [name for half in halves.values() for name in half]
    results = {name: _figures(name, partial(tasks.labelled, name)) for name in names}
    yield from _group_rows(f"{len(names)} real tasks", list(results.values()), (0.865, 40, 2.5))
    for role, half in halves.items():
        own = [{method: results[name][method] for method in ("CFO", "Checks")} for name in half]
        yield from _group_rows(f"The {len(half)} that the checks were {role}", own)
    yield from _losses(results)


def _model_rows() -> Iterator[Row]:
    for share, least in ((0.1, 85), (0.3, 70)):
        names = {f"model {number}, {share:.0%} outliers": number for number in range(1, 10)}
        results = {
            name: _figures(name, partial(tasks.model, k, share)) for name, k in names.items()
        }
        title = f"Nine models, {share:.0%} outliers"
        yield from _group_rows(title, list(results.values()), (0, least, 1))
        yield from _losses(results)


def _false_alarm_rows(
    title: str, rates: list[np.ndarray], most: tuple[float, ...]
) -> Iterator[Row]:
    for rule, own, limit in zip(("CFO", "Checks"), 100 * np.transpose(rates), most, strict=True):
        target = (f"{limit:g}%", own.max() <= limit) if limit else ()
        yield Row(f"{title}: {rule}", ", ".join(f"{rate:.1f}" for rate in own) + "%", *target)


def _rates(results: Iterator[dw.Analysis]) -> np.ndarray:
    return np.mean([[one.flags().mean(), one.checks().flags().mean()] for one in results], axis=0)


def _clean_rows() -> Iterator[Row]:
    analyze = partial(dw.analyze, progress=False)
    for name, draw in tasks.CLEAN.items():
        gaussian, rng = not name.startswith("lognormal"), _generator(name)
        rates = [
            _rates(analyze(draw(n, rng)) for _ in range(_CLEAN_FUNCTIONS // n))
            for n in _CLEAN_SIZES
        ]
        title = f"Clean {name}, n = {_CLEAN_SIZES}"
        yield from _false_alarm_rows(title, rates, (0, 1 if gaussian else 3))
        rates = [
            _rates(
                analyze(draw(n, rng)).score(draw(_NEWCOMERS, rng))
                for _ in range(_REFERENCES * 20 // n + 3)
            )
            for n in _REFERENCE_SIZES
        ]
        title = f"New {name}, references of {_REFERENCE_SIZES}"
        yield from _false_alarm_rows(title, rates, (1.5 * gaussian,) * 2)


def run() -> Iterator[Row]:
    if absent := detection_peers.available()[1]:
        yield Row(", ".join(absent), 'skipped: pip install ".[peers]"')
    yield from _real_rows()
    yield from _model_rows()
    yield from _clean_rows()
    yield from preparation.detection_rows()
