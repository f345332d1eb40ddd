"""Masks and segmentations that lie among the images they belong to."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..._text import CAUTION, counted, listed
from ._choice import Forms, try_reading

_WORD = re.compile(
    r"(?<![a-z])(?:(?:brain|lesion)?masks?|[ad]?segs?|probseg|aparc|segmentations?|"
    r"label(?:s|str|sts|map|ids)?|gt|ground.?truth|annotations?|rois?|trimaps?)(?![a-z])"
)
_BIDS_SUFFIX = re.compile(r"sub-.*_(mask|dseg|probseg)\.")
_MOST_LEVELS = 32
_FILES_TRIED = 3


def without_masks(paths: list[Path], forms: Forms, notes: list[str]) -> list[Path]:
    masks = _masks(paths, forms)
    if masks:
        names = listed([path.name for path in paths if path in masks], 3)
        if len(masks) == 1:
            notes.append(f"Left out {names}, which is a mask or a segmentation.")
        else:
            notes.append(f"Left out {counted(len(masks), 'mask')} or segmentations: {names}.")
    return [path for path in paths if path not in masks]


def mixed_masks_caution(named: list[Path], forms: Forms) -> list[str]:
    """Files that were named are all read, but it may have been the shell that named them."""
    masks = sorted(path.name for path in _masks(named, forms))
    if len(masks) < 2:
        return []
    return [f"{CAUTION} masks are analysed among the images: {listed(masks, 3)}. Leave them out."]


def _masks(paths: list[Path], forms: Forms) -> set[Path]:
    """Those that are both named and filled like masks, if there are other files too."""
    if len(paths) < 2 or forms.family(paths[0]) not in ("images", "scans"):
        return set()
    # Folders count too, as in 'images/1.png' and 'masks/1.png'.
    words = {path: set(_WORD.findall("/".join(path.parts[-3:]).lower())) for path in paths}
    shared = set.intersection(*words.values())
    groups: dict[frozenset[str], list[Path]] = {}
    for path in paths:
        groups.setdefault(frozenset(words[path] - shared), []).append(path)
    if groups.pop(frozenset(), None) is None:
        return set()
    masks = set()
    for group in groups.values():
        tried = group[:: max(1, len(group) // _FILES_TRIED)][:_FILES_TRIED]
        if all(_BIDS_SUFFIX.match(path.name) or _has_few_levels(path, forms) for path in tried):
            masks.update(group)
    return masks


def _has_few_levels(path: Path, forms: Forms) -> bool:
    """Photos of people with masks, or of labels on bottles, have the names but not the values."""
    if (form := forms[path]) is None:
        return False
    try:
        values = np.nan_to_num(np.asarray(try_reading(path, form, frames=1).values[0], float))
    except (ValueError, OSError):
        return False
    # An atlas has many levels, but each fills a region. JPEG blurs the edges of a mask's two.
    inside = values[1:] != 0
    is_flat = (values[1:] == values[:-1])[inside].sum() > 0.8 * inside.sum()
    is_binary = (np.abs(values - values.max() / 2) > 0.4 * values.max()).mean() > 0.98
    is_jpeg = path.suffix.lower() in (".jpg", ".jpeg")
    return bool(is_binary if is_jpeg else is_flat or len(np.unique(values)) <= _MOST_LEVELS)
