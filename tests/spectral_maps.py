"""A synthetic spectral map: a gradient, an inclusion and a spike."""

import numpy as np

import dowidgets as dw

AXIS = np.linspace(1000, 1390, 40)
STEP = 2.5


def specimen(rows=20, columns=30):
    """The inclusion has a peak at 1300, and the one at 1100 grows to the right."""
    down, across = (part.ravel() for part in np.mgrid[:rows, :columns])
    peaks = np.exp(-(((AXIS - np.array([[1100], [1200], [1300]])) / 25) ** 2))
    values = np.random.default_rng(0).normal(0, 0.05, (len(down), len(AXIS)))
    values += (1 + across / columns)[:, None] * peaks[0] + peaks[1]
    inclusion, spike = faults(rows, columns)
    values[inclusion] += 2 * peaks[2]
    values[spike, 5] += 9
    metadata = {"X (µm)": 100 + STEP * across, "Y (µm)": -20 + STEP * down}
    return dw.Dataset(values, axis=AXIS, axis_name="Raman shift (cm⁻¹)", metadata=metadata)


def faults(rows=20, columns=30):
    index = np.arange(rows * columns).reshape(rows, columns)
    top, left = rows // 5, 2 * columns // 3
    inclusion = index[top : top + rows // 10, left : left + columns // 10]
    return inclusion.ravel(), int(index[3 * rows // 4, columns // 6])
