"""A synthetic surveillance video of a beach that someone walks across."""

from __future__ import annotations

import numpy as np

from ..data._dataset import Dataset
from ..data._recall import bundled
from ._synthesis import ramp, require_size, smooth_noise

_FRAME_RATE = 25
_FEWEST_FRAMES = 20
_FEWEST_PIXELS = 16
_HORIZON, _SHORE = 0.36, 0.62
_TRUNK = 0.45
_WALK = (0.62, 0.8)  # the share of the film that has passed when the walker enters and leaves


@bundled
def synthetic_video(n: int = 250, *, shape: tuple[int, int] = (128, 160), seed: int = 0) -> Dataset:
    """A synthetic colour video from a fixed camera: a beach, a tree, and one walker.

    The sea moves and the sensor is noisy. Late in the film a walker enters on the left, passes
    behind the tree and leaves on the right (local outliers). The first frame is overexposed (a
    shift outlier). `metadata["planted"]` is "walker", "overexposed" or "none" for each frame,
    and `metadata["walker_pixels"]` counts the pixels in which the walker can be seen.

    Parameters
    ----------
    n
        The number of frames, at least 20. There are 25 to a second.
    shape
        Rows and columns of pixels.
    seed
        Fixes the scene's texture and the noise.

    Examples
    --------
    >>> synthetic_video(50, shape=(32, 40)).description
    '50 frames of 32 × 40 pixels, 3 channels'
    """
    require_size(n, _FEWEST_FRAMES, shape, (2,), _FEWEST_PIXELS)
    rng = np.random.default_rng(seed)
    y, x = np.meshgrid(*((np.arange(size) + 0.5) / size for size in shape), indexing="ij")
    scene, tree = _beach(x, y, rng)
    sea = ((y > _HORIZON) & (y < _SHORE) & ~tree)[..., None]
    swell = 140 * np.sqrt(y) + 2 * smooth_noise(rng, shape, 0.05)

    frames = np.empty((n, *shape, 3), np.uint8)
    seen = np.zeros(n, int)
    for index in range(n):
        frame = scene + sea * 7 * np.sin(swell - 0.35 * index)[..., None]
        progress = (index / n - _WALK[0]) / (_WALK[1] - _WALK[0])
        if 0 <= progress <= 1:
            covered = np.zeros(shape, bool)
            for part, colour in _walker(x - progress, y, stride=np.sin(26 * progress)):
                frame[part & ~tree] = colour
                covered |= part & ~tree
            seen[index] = covered.sum()
        exposure = 12 if index == 0 else rng.uniform(-1, 1)
        frame += exposure + rng.uniform(2.5, 3.5) * rng.standard_normal(frame.shape, np.float32)
        frames[index] = np.clip(np.rint(frame), 0, 255)

    planted = ["overexposed", *("walker" if count else "none" for count in seen[1:])]
    return Dataset(
        frames,
        kind="video",
        channels=("red", "green", "blue"),
        metadata={"planted": planted, "walker_pixels": seen},
        notes=["Synthetic video with a planted walker."],
        times=np.arange(n) / _FRAME_RATE,
    )


def _beach(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The still scene, and where the tree hides what is behind it."""
    grain = smooth_noise(rng, x.shape, 0.008)
    depth = y[..., None]
    sky = np.array([132, 176, 224]) + depth * np.array([170, 110, 20])
    water = np.array([20, 78, 128]) + depth * np.array([70, 110, 70])
    sand = np.array([212, 192, 150]) + 4 * grain[..., None]
    scene = sky + ramp(depth - _HORIZON, 0.004) * (water - sky)
    scene += ramp(depth - _SHORE, 0.012) * (sand - scene)

    trunk = (np.abs(x - _TRUNK) < 0.05 + 0.03 * y**3) & (y < 0.95)
    crown = np.hypot((x - _TRUNK) / 0.27, (y - 0.1) / 0.2) < 1 + 0.07 * grain
    scene[trunk] = np.array([98, 72, 50]) + 6 * grain[trunk, None]
    scene[crown] = np.array([48, 104, 56]) + 11 * grain[crown, None]
    return scene, trunk | crown


def _walker(
    x: np.ndarray, y: np.ndarray, stride: float
) -> list[tuple[np.ndarray, tuple[int, int, int]]]:
    """Legs, jacket and head of a figure that stands at x = 0, each with its colour."""
    legs = (np.abs(np.abs(x) - 0.22 * abs(stride) * (y - 0.66)) < 0.02) & (y > 0.64) & (y < 0.88)
    jacket = (np.abs(x) / 0.042) ** 4 + (np.abs(y - 0.565) / 0.115) ** 4 < 1
    head = np.hypot(x / 0.028, (y - 0.415) / 0.04) < 1
    return [(legs, (44, 50, 78)), (jacket, (206, 62, 48)), (head, (190, 142, 112))]
