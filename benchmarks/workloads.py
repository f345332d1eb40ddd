"""Synthetic data of the sizes that the paper analyses."""

import numpy as np


def video(n: int = 633, rows: int = 160, columns: int = 128) -> np.ndarray:
    """Eight-bit RGB frames of a still scene, with flicker common to the channels, and noise."""
    rng = np.random.default_rng(0)
    scene = rng.uniform(40, 200, (rows, columns, 3))
    frames = np.empty((n, rows, columns, 3), np.uint8)
    for frame in frames:
        flicker = rng.normal(0, 5, (rows, columns, 1))
        frame[:] = (scene + flicker + rng.normal(0, 2, scene.shape)).round().clip(0, 255)
    return frames


def slices_with_gradients(n: int = 416, rows: int = 176, columns: int = 208) -> np.ndarray:
    """Skewed intensities and their two gradients, as float32, with no blank background."""
    rng = np.random.default_rng(0)
    slices = np.empty((n, rows, columns, 3), np.float32)
    for image in slices:
        intensity = rng.gamma(6, 15, (rows, columns)).round()
        image[:] = np.stack([intensity, *np.gradient(intensity, edge_order=2)], axis=-1)
    return slices
