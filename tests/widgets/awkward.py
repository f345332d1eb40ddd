"""Synthetic curves that strain a view, for the tests in the kernel and in the browser."""

import numpy as np

import dowidgets as dw


def curves(n=60, points=80, seed=0):
    rng = np.random.default_rng(seed)
    wiggle = rng.normal(size=(n, points)) * 0.1 + rng.normal(size=(n, 1)) * 0.05
    return np.sin(np.linspace(0, 6, points)) + wiggle


def planted():
    """Curve 3 has a bump at gridpoints 20 to 24 (1040 to 1048 nm), and curve 7 is shifted."""
    values = curves()
    values[3, 20:25] += 3
    values[7] += 0.9
    return dw.Dataset(
        values,
        axis=1000 + 2 * np.arange(80),
        labels=[f"s{index}" for index in range(60)],
        metadata={"batch": np.repeat(["a", "b", "c"], 20), "mass": np.linspace(1, 9, 60)},
        axis_name="nm",
    )


def five():
    return curves(5)


def many():
    values = curves(50_000, 20)
    values[:200, 5] += 3
    return values


def none_flagged():
    return np.linspace(-1, 1, 40)[:, None] * np.cos(np.arange(50) + np.arange(40)[:, None])


def third_flagged():
    values = curves(90)
    for index in range(0, 90, 3):
        values[index, index % 75 : index % 75 + 5] += 6
    return values


def far_out():
    values = curves()
    values[5] *= 1e6
    return values


def strange_labels():
    values = curves(30)
    values[:6, 10:14] += np.arange(2, 8)[:, None]
    odd = ["x" * 190 + "-long-name", "玻璃样品第十二号来自安特卫普", "عينة زجاج ١٢", "Образец №7"]
    odd += ["<img src=x onerror=console.error(1)>", "<b>bold</b> & $x^2$"]
    labels = [*odd, *(f"2024-03-01_instrument_A_run_{index:03}.csv" for index in range(24))]
    metadata = {"<i>site</i>": np.resize(odd, 30)}
    return dw.Dataset(values, labels=labels, metadata=metadata, axis_name="<u>波数</u>")


def gappy():
    """A descending, uneven axis, with missing stretches and a curve that is missing entirely."""
    values = planted().values.copy()
    values[3, 70:] = values[10] = values[:, 40:44] = np.nan
    return dw.Dataset(values, axis=np.geomspace(4000, 400, 80), axis_name="wavenumber")


def scored():
    return dw.analyze(curves(200, seed=1)).score(planted().values[:12])


def one_scored():
    return dw.analyze(curves(200, seed=1)).score(planted().values[3:4])


CASES = [
    five,
    many,
    none_flagged,
    third_flagged,
    far_out,
    strange_labels,
    gappy,
    scored,
    one_scored,
]
