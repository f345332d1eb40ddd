"""Small synthetic analyses with outliers planted at known places."""

from functools import cache

import numpy as np

import dowidgets as dw

SHIFTED, SPIKED, SPIKE_AT = 3, 11, 17
MARKUP = [
    '<img src=x onerror="document.title=1">',
    "</script><script>document.title=2</script>",
    "<!--<script>",
    "a & b <b>bold</b> {{ 7*7 }} \"'",
]


def curve_values(n=40, points=60):
    values = np.random.default_rng(0).normal(size=(n, points))
    values[SHIFTED] += 9
    values[SPIKED, SPIKE_AT] += 40
    return values


@cache
def curves():
    labels = [f"s{index}" for index in range(40)]
    axis = 1000 + 10 * np.arange(60)
    return dw.analyze(dw.Dataset(curve_values(), labels=labels, axis=axis, axis_name="nm"))


@cache
def images():
    """Image 7 has a bright spot at row 4, column 25 of 20 × 30."""
    values = np.random.default_rng(1).normal(size=(30, 20, 30))
    values[7, 3:6, 24:27] += 30
    values[7, 4, 25] += 300
    return dw.analyze(values)


@cache
def volumes(flipped=False):
    """Volume 5 has a spot on the patient's right, to the front and high up."""
    values = np.random.default_rng(2).normal(size=(24, 10, 12, 8))
    values[5, 8, 9, 6] += 200
    affine = np.diag([-2.0 if flipped else 2.0, 2, 2, 1])
    return dw.analyze(dw.Dataset(values[:, ::-1] if flipped else values, affine=affine))


@cache
def table(columns=2):
    """Row 9 is far out in the first variable."""
    values = np.random.default_rng(3).normal(size=(120, columns))
    values[9, 0] = 25
    return dw.analyze(values, kind="sample")
