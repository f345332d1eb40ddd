"""Synthetic batches in which function 7 is faulty, and the others differ harmlessly."""

import numpy as np
from scipy import ndimage

N, FAULTY = 40, 7


def texture(grid, seed=0, blur=2.0):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=grid), blur)
    return field / field.std()


def shifted(grid, *, n=N, reach=3, noise=0.02, blur=2.0, seed=0):
    """Windows on one scene, and how far each shows it moved."""
    rng, margin = np.random.default_rng(seed), max(2 * reach, 1)
    spectrum = np.fft.fftn(texture([size + 2 * margin for size in grid], blur=blur))
    shifts = rng.uniform(-reach, reach, (n, len(grid)))
    window = (slice(margin, -margin),) * len(grid)
    values = [np.fft.ifftn(ndimage.fourier_shift(spectrum, s)).real[window] for s in shifts]
    return 10 + np.array(values) + rng.normal(0, noise, (n, *grid)), shifts


def gain_differs(seed=0):
    rng = np.random.default_rng(seed)
    values = np.tile(120 + 25 * texture((48, 48)), (N, 1, 1))
    values[FAULTY, 9:14, 8:13] *= 0.75
    gains = rng.lognormal(0, 0.12, N)
    values = values * gains[:, None, None] + rng.normal(0, 2, values.shape)
    return values.round().clip(0, 255).astype(np.uint8), gains


def shifted_parts(seed=0):
    """A dark part on saturated white, drawn finely and then averaged into pixels."""
    rng = np.random.default_rng(seed)
    fine = np.full((N, 256, 256), 255.0)
    for index, (top, left) in enumerate(rng.integers(-12, 13, (N, 2)) + np.array([84, 44])):
        fine[index, top : top + 92, left : left + 160] = 105
        if index == FAULTY:
            fine[index, top : top + 24, left + 64 : left + 92] = 255
    values = fine.reshape(N, 64, 4, 64, 4).mean(axis=(2, 4))
    return (
        (values + (values < 255) * rng.normal(0, 3, values.shape)).round().clip(0, 255).astype("u1")
    )


def scalp_and_air(seed=0):
    """Heads 3 and 20 are larger, and the air is not zero."""
    rng = np.random.default_rng(seed)
    radius = np.hypot(*(np.indices((64, 64)) - 32))
    scalps = rng.normal(26, 0.4, N)
    scalps[[3, 20]] = 29
    values = 150 * (radius < 20) + 60 * np.exp(-((radius - scalps[:, None, None]) ** 2) / 2)
    values[FAULTY, 25:32, 24:31] -= 45
    return np.abs(values + 8 + rng.normal(0, 5, values.shape)).round().astype(np.uint8)


def edge_voxels(seed=0):
    """Three voxels at the rim of a brain are zero, except in seven sound volumes."""
    rng = np.random.default_rng(seed)
    brain = np.zeros((14, 16, 12), bool)
    brain[2:-2, 2:-2, 2:-2] = True
    values = brain * (480 + rng.normal(0, 10, (N, *brain.shape)))
    values[FAULTY, 3:7] *= 0.92
    values[[2, 5, 12, 19, 26, 30, 35], 1, 5, 4:7] = 800
    return values.round()


def drifting(seed=0, n=N, start=0):
    rng = np.random.default_rng(seed)
    times = start + np.arange(n)
    values = 100 + 10 * texture((24, 24)) + np.multiply.outer(times, 0.5 * texture((24, 24), 1))
    values[FAULTY, 4:10, 4:10] += 6
    return values + rng.normal(0, 1, values.shape)


AXIS = np.linspace(1000, 1800, 400)
PEAKS = sum(np.exp(-(((AXIS - at) / 8) ** 2)) for at in (1150, 1300, 1420, 1650))


def spectra(seed=0, *, baselines=0.0, gains=0.0, offsets=0.0):
    """Number 7 has a small peak of its own."""
    rng = np.random.default_rng(seed)
    values = np.tile(PEAKS, (N, 1))
    values[FAULTY] += 0.1 * np.exp(-(((AXIS - 1520) / 8) ** 2))
    values = (values + rng.normal(0, 0.003, values.shape)) * rng.lognormal(0, gains, (N, 1))
    curves = rng.normal(0, baselines, (N, 3)) @ np.vander(np.linspace(-1, 1, len(AXIS)), 3).T
    return values + curves + rng.normal(0, offsets, (N, 1))
