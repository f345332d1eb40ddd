"""Image files and stacks, brought to one size, depth and set of channels."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ...._text import counted, listed, shape_text
from ...._workers import run_tasks
from ....data._dataset import Dataset
from ..._file_names import file_labels
from ..._options import Options
from .._collect import Frames, collect, read_ahead
from .._size_and_frames import RGB, chosen_frames, pixel_spacing, target_size
from ._png_jpeg_tiff import Page, Picture, open_picture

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
    target = _Target(used, size)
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
    spacing = pixel_spacing(target.stored_size, target.size)
    return Dataset(
        values,
        kind="volumes" if depth > 1 else "video" if is_film else "images",
        labels=[
            name if picture.count == depth else f"{name}:{number}" if pictures[1:] else number
            for picture, name, number in entries
        ],
        metadata=metadata,
        channels=RGB if target.channels == 3 else None,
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
                plane = _resized(plane[..., None].astype(np.float32), size)[..., 0] >= 0.5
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


class _Target:
    """The size, type and channels that a set of files is brought to, and what that took."""

    def __init__(self, pictures: list[Picture], size: Any) -> None:
        sizes = Counter(picture.size for picture in pictures)
        self.stored_size = sizes.most_common(1)[0][0]
        if size is None and len(sizes) > 1:
            odd = [picture for picture in pictures if picture.size != self.stored_size]
            more = f" (so do {listed([p.path.name for p in odd[1:]], 3)})" if odd[1:] else ""
            raise ValueError(
                f"{odd[0].path} differs in size{more}: it is {shape_text(odd[0].size)} pixels, and "
                f"the others are {shape_text(self.stored_size)}. Leave it out, or resample all "
                f"with size={self.stored_size}."
            )
        self.size = target_size(size, self.stored_size)
        widest = max(pictures, key=lambda picture: picture.channels)
        self.channels = widest.channels
        self.dtype = np.result_type(*{picture.dtype for picture in pictures})
        self._paths = [picture.path for picture in pictures]
        self._changes: dict[str, set[Path]] = defaultdict(set)
        for picture in pictures:
            if picture.channels != self.channels and (picture.channels, self.channels) != (1, 3):
                raise ValueError(
                    f"{picture.path} has {counted(picture.channels, 'channel')}, but "
                    f"{widest.path.name} has {self.channels}. Leave one of them out."
                )
            for change in self._expected_changes(picture):
                self._changes[change].add(picture.path)

    def _expected_changes(self, picture: Picture) -> list[str]:
        changes = {
            f"were resampled to {shape_text(self.size)} pixels": picture.size != self.size,
            "were turned upright as their orientation tag asks": picture.orientation in range(2, 9),
            "are grey among colour images, and were read as RGB": picture.channels != self.channels,
            "are 8-bit among 16-bit images, and were scaled by 257": self._is_widened(picture),
        }
        return [*picture.notes, *(change for change, applies in changes.items() if applies)]

    def _is_widened(self, picture: Picture) -> bool:
        return picture.dtype == np.uint8 and self.dtype == np.uint16

    def function(self, picture: Picture, pages: list[Page]) -> np.ndarray:
        planes = [self._plane(picture, page) for page in pages]
        return planes[0] if len(planes) == 1 else np.stack(planes)

    def _plane(self, picture: Picture, page: Page) -> np.ndarray:
        values = page.values
        opaque = np.iinfo(values.dtype).max if values.dtype.kind in "iu" else 1.0
        if page.alpha is not None and (page.alpha < opaque).any():
            # Hidden colours are arbitrary, and both black and white drawings show against grey.
            opacity = (page.alpha / np.float32(opaque))[..., None]
            values = _as_type(values * opacity + (1 - opacity) * (opaque / 2), values.dtype)
            self._changes["have transparent parts, which were laid over mid-grey"].add(picture.path)
        if self._is_widened(picture):
            values = values * np.uint16(257)
        if picture.size != self.size:
            values = _resized(values, self.size)
        if self.channels == 1:
            return values[..., 0]
        return np.broadcast_to(values, (*self.size, self.channels))

    def notes(self) -> list[str]:
        return [
            f"The images {change}."
            if len(paths) == len(self._paths)
            else f"Files that {change}: {listed([p.name for p in self._paths if p in paths], 3)}."
            for change, paths in self._changes.items()
        ]


def _resized(values: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Pillow's bilinear filter averages over the whole footprint when it shrinks."""
    planes = values if values.dtype == np.uint8 else values.astype(np.float32)
    resized = [
        np.asarray(Image.fromarray(plane).resize(size[::-1], Image.Resampling.BILINEAR))
        for plane in np.moveaxis(planes, -1, 0)
    ]
    return _as_type(np.stack(resized, axis=-1), values.dtype)


def _as_type(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    rounded = np.rint(values) if values.dtype.kind == "f" and dtype.kind != "f" else values
    return rounded.astype(dtype, copy=False)
