"""The tasks of the detection benchmark. Each takes a generator, and gives values and the truth."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from .report import ROOT

LABELLED = Path(os.environ.get("DOWIDGETS_TEST_DATA", ROOT.parent / "shared"), "data", "labelled")
Draw = tuple[np.ndarray, np.ndarray]
Task = Callable[[np.random.Generator], Draw]

# "Set+fault" plants a synthetic fault in real functions. The rest mix other classes into one.
CHOSEN_ON = (
    *("ArrowHead", "Coffee", "Collagen", "ECG200", "GunPoint", "ItalyPowerDemand", "MNIST", "Meat"),
    *("MilkPowder", "OliveOil", "Peach+peak", "Plums+peak", "RamanAlgae+spike"),
    *("SonyAIBORobotSurface1", "Trace", "Wafer"),
)
CONFIRMED_ON = (
    *("Chinatown", "CoffeeFTIR", "Digits", "ECG5000", "Ham", "LFW", "Mango", "Mango+shift", "Milk"),
    *("MoteStrain", "Olivetti+patch", "Plane", "PowerCons", "RamanMinerals+spike", "Strawberry"),
    *("Strawberry+shift", "TwoLeadECG", "Wine"),
)
_MODEL_SIZE, _MODEL_POINTS = 100, 50


def labelled(name: str, rng: np.random.Generator) -> Draw:
    """Up to 100 functions, of which a tenth are outliers."""
    source, _, fault = name.partition("+")
    with np.load(LABELLED / f"{source}.npz") as file:
        values, usual = file["X"].astype(float), file["y"] == file["regular"]
    batch = rng.permutation(values[usual])[: 100 if fault else 90]
    if fault:
        count = round(len(batch) / 10)
        spread = 1.4826 * np.median(np.abs(batch - np.median(batch, axis=0)), axis=0)
        for function in batch[:count]:
            _plant(fault, function, spread, rng)
    else:
        strangers = rng.permutation(values[~usual])[: round(len(batch) / 9)]
        batch, count = np.concatenate([strangers, batch]), len(strangers)
    return batch, np.arange(len(batch)) < count


def _plant(fault: str, function: np.ndarray, spread: np.ndarray, rng: np.random.Generator) -> None:
    length = len(function)
    steps, at = np.arange(length), rng.integers(length // 10, length - length // 10)
    match fault:
        case "peak":
            function += spread[at] / 2 * np.exp(-((steps - at) ** 2) / 18)
        case "spike":
            function[at] += np.ptp(function) / 10
        case "shift":
            function[:] = np.interp(steps + rng.choice([-1, 1]), steps, function)
        case "patch":
            top, left = rng.integers(2, length - 6, 2)
            function[top : top + 4, left : left + 4] = 255


def _process(
    rng: np.random.Generator, n: int, points: int, variance: float, decay: float, power: float = 1
) -> np.ndarray:
    """Gaussian curves on [0, 1] with covariance variance × exp(−decay × distance ** power)."""
    t = np.linspace(0, 1, points)
    covariance = variance * np.exp(-decay * np.abs(np.subtract.outer(t, t)) ** power)
    return rng.multivariate_normal(np.zeros(points), covariance, n, method="cholesky")


def model(number: int, share: float, rng: np.random.Generator) -> Draw:
    """One of the nine simulation models that the manual of R's fdaoutlier describes."""
    t, odd = np.linspace(0, 1, _MODEL_POINTS), np.arange(_MODEL_SIZE) < share * _MODEL_SIZE - 0.5
    process = partial(_process, rng, _MODEL_SIZE, _MODEL_POINTS)

    def uniform(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, (_MODEL_SIZE, 1))

    def wave(low: float, high: float) -> np.ndarray:
        angle = 2 * np.pi * t
        return uniform(low, high) * np.sin(angle) + uniform(low, high) * np.cos(angle)

    side, onset, centre = np.sign(uniform(-1, 1)), uniform(0.1, 0.9), uniform(0.25, 0.75)
    noise, line = process(0.3, 1 / 0.3) if number == 4 else process(1, 1), 4 * t
    dent = 1.8 - np.exp(-50 * (t - centre) ** 2) / np.sqrt(0.02 * np.pi)
    regular, outlying = {
        1: (line, line + 8 * side),
        2: (line, line + 8 * side * (np.abs(t - onset - 0.025) <= 0.025)),
        3: (line, line + 6 * side * (t >= onset)),
        4: (30 * t * (1 - t) ** 1.5, 30 * t**1.5 * (1 - t)),
        5: (line, line - noise + process(5, 2, 0.5)),
        6: (line, line + side * dent),
        7: (line, line + 2 * np.sin(4 * np.pi * (t + centre))),
        8: (2 * np.sin(15 * np.pi * t), 2 * np.sin(15 * np.pi * t + 2)),
        9: (wave(3, 8), np.where(side > 0, wave(9, 10.5), wave(1.5, 2.5))),
    }[number]
    return np.where(odd[:, None], outlying, regular) + noise, odd


def _smooth(n: int, rng: np.random.Generator) -> np.ndarray:
    """Five modes and a little noise, like near-infrared spectra."""
    t, orders = np.linspace(0, 1, 100), np.arange(5)[:, None]
    shared = rng.normal(size=(n, 5)) @ (0.4**orders * np.cos(np.pi * orders * t))
    return np.sin(6 * t) + shared + rng.normal(0, 0.01, (n, 100))


CLEAN: dict[str, Callable[[int, np.random.Generator], np.ndarray]] = {
    "white noise, 100 points": lambda n, rng: rng.normal(size=(n, 100)),
    "smooth curves": _smooth,
    "white noise, 48 × 48": lambda n, rng: rng.normal(size=(n, 48, 48)),
    "lognormal curves": lambda n, rng: np.exp(_process(rng, n, 100, 1, 3)),
}
