"""Image files and stacks, brought to one size, depth and set of channels."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import numpy as np

from ...._text import counted
from ...._workers import run_tasks
from ....data._dataset import Dataset
from ..._file_names import file_labels
from ..._options import Options
from .._collect import Frames, collect, read_ahead
from .._size_and_frames import chosen_frames, pixel_spacing
from ._common_pixels import Target, resized_image
from ._png_jpeg_tiff import Picture, open_picture

# Two stacks are more likely a recording in two parts than a sample of two volumes.
_FEWEST_VOLUMES = 3


def read_images(paths: Sequence[Path], options: Options) -> Dataset:
    """Each file is an image, a series of images, or (among others as deep) a volume."""
    size, frames, kind = options["size"], options["frames"], options.kind
    memory, progress = options.budget, options.progress
    pictures = run_tasks(open_picture, paths, n_jobs=1, progress=progress, description="Opening")
    depth, notes = _volume_depth(pictures, kind)
    entries = [
        (picture, name, number)
        for picture, name in zip(pictures, file_labels(paths), strict=True)
        for number in range(picture.count // depth)
    ]
    entries = [entries[index] for index in chosen_frames(frames, len(entries))]
    used = list(dict.fromkeys(picture for picture, _, _ in entries))
    target = Target(used, size)
    clock: list[float] = []

    def series() -> Frames:
        for picture, group in groupby(entries, lambda entry: entry[0]):
            pages = [number * depth + plane for _, _, number in group for plane in range(depth)]
            decoded = picture.pages(pages)
            while volume := list(islice(decoded, depth)):
                clock.append(volume[0].seconds)
                yield target.function(picture, volume)

    def whole(picture: Picture) -> np.ndarray:
        return target.function(picture, list(picture.pages(range(depth))))

    one_each = all(picture.count == depth for picture in used)
    grid = (depth, *target.size) if depth > 1 else target.size
    values = collect(
        read_ahead(whole, used, (depth, *target.stored_size), memory) if one_each else series(),
        (len(entries), *grid, *([target.channels] if target.channels > 1 else [])),
        target.dtype,
        remedy="read less with size= (to shrink) or frames= (a range or stride)",
        memory=memory,
        progress=progress,
    )

    metadata: dict[str, Any] = {}
    if len(used) > 1 and not one_each:
        metadata["file"] = [name for _, name, _ in entries]
    is_film = len(pictures) == 1 and pictures[0].animated and depth == 1
    if is_film and (np.diff(clock) > 0).all():
        metadata["time"] = clock
    elif len(pictures) == 1 and pictures[0].seconds_apart and depth == pictures[0].depth:
        metadata["time"] = [number * pictures[0].seconds_apart for _, _, number in entries]
    spacing = pixel_spacing(target.stored_size, target.size)
    return Dataset(
        values,
        kind="volumes" if depth > 1 else "video" if is_film else "images",
        labels=[
            name if picture.count == depth else f"{name}:{number}" if pictures[1:] else number
            for picture, name, number in entries
        ],
        metadata=metadata,
        channels=target.channel_names,
        spacing=(1.0, *spacing) if spacing and depth > 1 else spacing,
        times=metadata.get("time"),
        notes=notes + target.notes(),
    )


def read_image_mask(path: Path, grid: tuple[int, ...]) -> np.ndarray:
    """Where an image is painted, following the data if that was shrunk with `size=`."""
    picture = open_picture(path)
    planes = []
    for page in picture.pages(range(picture.count)):
        plane = np.abs(page.values.astype(np.float32)).max(axis=-1)
        if page.alpha is not None and not page.alpha.all():
            plane = (page.alpha > 0).astype(np.float32)
        if path.suffix.lower() in (".jpg", ".jpeg"):
            plane = plane > plane.max() / 2  # compression leaves ripples around every edge
        plane = np.nan_to_num(plane) != 0
        if len(grid) > 1 and picture.size > grid[-2:]:
            size = (grid[-2], grid[-1])
            if pixel_spacing(picture.size, size) is None:
                plane = resized_image(plane[..., None].astype(np.float32), size)[..., 0] >= 0.5
        planes.append(plane)
    return planes[0] if len(planes) == 1 else np.stack(planes)


def _volume_depth(pictures: list[Picture], kind: str | None) -> tuple[int, list[str]]:
    """How many pages make one function, and a note where that was a guess."""
    depths = [picture.depth if picture.depth > 1 else picture.count for picture in pictures]
    usual = Counter(depths).most_common(1)[0][0]
    odd = next((p for p, depth in zip(pictures, depths, strict=True) if depth != usual), None)
    if kind == "volumes" and odd is not None:
        raise ValueError(
            f"{odd.path} has {counted(odd.count, 'page')} where the other stacks have {usual}. "
            "Volumes must be equally deep: leave it out."
        )
    if kind is not None or max(depths) == 1:
        return (usual if kind == "volumes" else 1), []
    are_stacks = odd is None and not any(picture.animated for picture in pictures)
    if are_stacks and (len(pictures) >= _FEWEST_VOLUMES or pictures[0].depth > 1):
        return usual, [f"Took each stack of {usual} pages as a volume; kind='images' takes pages."]
    if len(pictures) == 1:
        return 1, []
    hint = "; kind='volumes' takes stacks" if are_stacks else ""
    return 1, [f"Took every page of the {len(pictures):,} files as an image{hint}."]
