"""Synthetic batches whose functions vary together, and in which small faults hide from CFO."""

import numpy as np

import dowidgets as dw

PEAK, DIP, SPIKE, LOWER, PATCH = 7, 12, 21, 30, 9
AXIS = np.linspace(1100, 1698, 300)


def bump(at, width):
    return np.exp(-0.5 * ((AXIS - at) / width) ** 2)


def clean_spectra(n, seed=0):
    rng = np.random.default_rng(seed)
    shape = 0.4 + bump(1200, 40) / 3 + bump(1520, 70)
    modes = np.array([shape, np.ones(len(AXIS)), (AXIS - 1400) / 600, bump(1350, 50)])
    return shape + rng.normal(0, 0.04, (n, 4)) @ modes + rng.normal(0, 0.001, (n, len(AXIS)))


def spectra(n=60):
    """A narrow peak at 1450 nm, a narrow dip at 1250, a spike at 1600, and one that is lower."""
    values = clean_spectra(n)
    values[PEAK] += 0.03 * bump(1450, 5)
    values[DIP] -= 0.03 * bump(1250, 5)
    values[SPIKE, 250] += 0.03
    values[LOWER] -= 0.9
    labels = [f"s{index}" for index in range(n)]
    return dw.Dataset(values, axis=AXIS, axis_name="wavelength (nm)", labels=labels)


def images(n=40, shape=(64, 80)):
    """Exposure and lighting differ, and one has a dark patch around row 40, column 62."""
    rng = np.random.default_rng(0)
    rows, columns = np.indices(shape)
    scene = 100 + 40 * np.sin(rows / 7) * np.cos(columns / 9)
    values = scene * rng.normal(1, 0.15, (n, 1, 1)) + rng.normal(0, 1, (n, *shape))
    values += rng.normal(0, 12, (n, 1, 1)) * (columns / 40 - 1)
    values[PATCH] -= 14 * np.exp(-((rows - 40) ** 2 + (columns - 62) ** 2) / 12)
    return values
