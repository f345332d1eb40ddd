"""What the image, scan and video readers share: `size=` and `frames=`."""

import re
from numbers import Integral
from typing import Any

from ..._text import counted
from .._errors import LEAVE_OUT, OptionError

RGB = ("red", "green", "blue")
_SIZE = re.compile(r"\s*(\d+)\s*(?:[x×,]\s*(\d+)\s*)?", re.IGNORECASE)
_FRAMES = re.compile(r"(-?\d+)?:(-?\d+)?(?::(\d+)?)?")


def frame_slice(frames: Any) -> slice:
    """`frames=` as a forward slice."""
    chosen = frames
    if frames is None:
        return slice(None)
    if isinstance(frames, str):
        text = frames.replace(" ", "")
        if match := _FRAMES.fullmatch(f":{text}" if text.isdecimal() else text):
            chosen = slice(*(None if part is None else int(part) for part in match.groups()))
    elif isinstance(frames, range):
        chosen = slice(frames.start, frames.stop, frames.step)
    elif isinstance(frames, tuple) and len(frames) in (2, 3):
        chosen = slice(*frames)
    elif _is_count(frames):
        chosen = slice(frames)
    if (
        isinstance(chosen, slice)
        and all(end is None or isinstance(end, Integral) for end in (chosen.start, chosen.stop))
        and (chosen.step is None or _is_count(chosen.step))
    ):
        return chosen
    raise ValueError(
        "frames must be a count, or a range such as slice(100, 500, 2) or '100:500:2' "
        f"(start, stop and a positive stride), not {frames!r}."
    )


def chosen_frames(frames: Any, count: int) -> range:
    """The numbers that `frames=` picks out of `count`."""
    chosen = range(count)[frame_slice(frames)]
    if not chosen:
        raise OptionError(
            f"frames={frames!r} picks none of the {counted(count, 'frame')}, "
            f"which are numbered 0 to {count - 1}.",
            frames=LEAVE_OUT,
        )
    return chosen


def target_size(size: Any, shape: tuple[int, int]) -> tuple[int, int]:
    """The (rows, columns) that `size=` asks for. One number is the length of the longer side."""
    if size is None:
        return shape
    sides = size
    if isinstance(size, str) and (match := _SIZE.fullmatch(size)):
        sides = int(match[1]) if match[2] is None else (int(match[1]), int(match[2]))
    if _is_count(sides):
        rows, columns = (max(1, round(side * int(sides) / max(shape))) for side in shape)
        return rows, columns
    if isinstance(sides, tuple | list) and len(sides) == 2 and all(map(_is_count, sides)):
        return int(sides[0]), int(sides[1])
    raise ValueError(
        "size must be the longer side in pixels, or (rows, columns) such as (120, 160) or "
        f"'120x160', not {size!r}."
    )


def pixel_spacing(
    shape: tuple[int, int], target: tuple[int, int], width: float = 1.0
) -> tuple[float, float] | None:
    """The height and width of a resampled pixel, or None where it is square up to rounding."""
    aspect = width * (shape[1] / target[1]) / (shape[0] / target[0])
    return None if abs(aspect - 1) <= 0.5 / min(target) else (1.0, aspect)


def _is_count(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) > 0
