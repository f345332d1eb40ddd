"""Synthetic head scans with planted outliers."""

from __future__ import annotations

import numpy as np

from ..data._dataset import Dataset
from ..data._recall import bundled
from ._synthesis import ramp, require_size, smooth_noise

_FIELD_OF_VIEW_MM = (156.0, 192.0, 144.0)
_FEWEST_SCANS = 10
_FEWEST_VOXELS = 12
_SLICE_HEIGHT = 0.12
# Centres in head units (-1 to 1 towards right, anterior and superior), and the change in intensity.
_LESIONS = {
    "local: bright lesion, left frontal": ((-0.36, 0.42, _SLICE_HEIGHT), 70.0),
    "local: dark lesion, right occipital": ((0.34, -0.46, _SLICE_HEIGHT), -70.0),
}
_BRIGHTER = "shift: brighter throughout"


@bundled
def synthetic_scans(
    n: int = 60, *, shape: tuple[int, ...] = (52, 64, 48), seed: int = 0
) -> Dataset:
    """Synthetic registered brain scans, zero outside the brain, with three planted outliers.

    One scan is brighter throughout (a shift outlier). One has a bright lesion at the front on the
    left, and one a dark lesion at the back on the right (local outliers). `metadata["planted"]`
    says which, and is "none" for the rest. No person was scanned.

    Parameters
    ----------
    n
        The number of subjects, at least 10.
    shape
        Voxels towards right, anterior and superior. Two numbers are the rows and columns of
        one axial slice a subject, with the front at the top.
    seed
        Fixes the noise.

    Examples
    --------
    >>> synthetic_scans(12, shape=(26, 32, 24)).description
    '12 volumes of 26 × 32 × 24 voxels'
    """
    require_size(n, _FEWEST_SCANS, shape, (2, 3), _FEWEST_VOXELS)
    rng = np.random.default_rng(seed)
    affine = _centred_affine(shape)
    world = np.tensordot(affine[:3, : len(shape)], np.indices(shape), 1).T + affine[:3, 3]
    x, y, z = (2 * world / _FIELD_OF_VIEW_MM).T
    brain = _radius(x, y, z) < 1

    planted = ["none"] * n
    for share, name in zip((0.2, 0.5, 0.8), (*_LESIONS, _BRIGHTER), strict=True):
        planted[int(share * n)] = name
    values = np.zeros((n, *shape), np.float32)
    for scan, name in zip(values, planted, strict=True):
        tissue = _anatomy(x, y, z, ventricles=rng.uniform(0.93, 1.07))
        tissue = tissue * rng.uniform(0.975, 1.025) + (16 if name == _BRIGHTER else 0)
        tissue += 2.5 * smooth_noise(rng, shape, 0.06) + rng.normal(0, 3, shape)
        if name in _LESIONS:
            (right, front, up), change = _LESIONS[name]
            distance = np.sqrt((x - right) ** 2 + (y - front) ** 2 + (z - up) ** 2)
            tissue += change * ramp(0.17 - distance, 0.03)
        scan[brain] = np.maximum(tissue[brain], 1)

    return Dataset(
        values,
        kind="volumes" if len(shape) == 3 else "images",
        labels=[f"subject {index + 1:02d}" for index in range(n)],
        metadata={"planted": planted},
        notes=["Synthetic scans with planted outliers."],
        value_name="intensity",
        affine=affine,
        spacing=np.abs(affine[:3, : len(shape)]).sum(axis=0).tolist(),
    )


def _radius(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """0 at the centre of the brain and 1 on its surface, which is narrower at the front."""
    return np.sqrt((x / (0.86 - 0.1 * y)) ** 2 + (y / 0.9) ** 2 + (z / 0.84) ** 2)


def _anatomy(x: np.ndarray, y: np.ndarray, z: np.ndarray, ventricles: float) -> np.ndarray:
    """T1-like contrast: bright white matter in a folded grey cortex, around dark fluid."""
    folds = np.sin(15 * np.arctan2(y, np.abs(x)) + 5 * z) * np.cos(7 * z - 0.8)
    white = ramp(0.76 + 0.1 * folds - _radius(x, y, z), 0.03)
    off_axis = np.abs(x) - 0.1 - 0.6 * y**2
    horns = np.sqrt((off_axis / 0.08) ** 2 + (y / 0.36) ** 2 + ((z - 0.1) / 0.2) ** 2)
    fissure = ramp(0.025 - np.abs(x), 0.012) * ramp(np.hypot(y, z) - 0.45, 0.04)
    fluid = np.maximum(ramp(ventricles - horns, 0.15), 0.7 * fissure)
    return (95 + 50 * white) * (1 - fluid) + 35 * fluid


def _centred_affine(shape: tuple[int, ...]) -> np.ndarray:
    """A volume fills the field of view; a slice lies across it at the height of the lesions."""
    width, length, height = _FIELD_OF_VIEW_MM
    affine = np.eye(4)
    if len(shape) == 3:
        affine[:3, :3] = np.diag(np.divide(_FIELD_OF_VIEW_MM, shape))
    else:
        affine[:2, :2] = [[0, width / shape[1]], [-length / shape[0], 0]]
        affine[2, 3] = _SLICE_HEIGHT * height / 2
    affine[:3, 3] -= affine[:3, : len(shape)] @ (np.array(shape) - 1) / 2
    return affine
