"""OME-Zarr images, series and plates, whose axes go by name. They stay on disk."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ...._optional import require
from ...._text import counted, shape_text
from ....data._dataset import Dataset
from ....data._lazy_arrays import full_index
from ..._errors import decoding
from ..._file_names import file_labels
from ..._options import Options
from .._format import Head
from .._size_and_frames import chosen_frames
from ._hdf5_zarr import read_store

_OME = "an OME-Zarr store"
_AXES = "tzyxc"
_BY_TYPE = {"time": "t", "channel": "c"}
_SECONDS = {"second": 1.0, "millisecond": 1e-3, "microsecond": 1e-6, "minute": 60.0, "hour": 3600.0}


def _attributes(folder: Path) -> dict[str, Any]:
    """Version 0.5 nests what earlier ones have at the top."""
    for name in (".zattrs", "zarr.json"):
        if os.path.isfile(folder / name):
            attributes = json.loads((folder / name).read_bytes())
            attributes = attributes.get("attributes", attributes)
            return dict(attributes.get("ome", attributes))
    return {}


def is_ome_zarr(head: Head) -> bool:
    try:
        names = _attributes(head.path) if head.is_folder else {}
    except (OSError, ValueError, AttributeError, TypeError):
        return False
    return any(name in names for name in ("multiscales", "plate", "well", "bioformats2raw.layout"))


def _image_folders(folder: Path) -> list[Path]:
    attributes = _attributes(folder)
    if "plate" in attributes:
        wells = [_inside(folder, well["path"]) for well in attributes["plate"]["wells"]]
        return [image for well in wells for image in _image_folders(well)]
    if "well" in attributes:
        return [_inside(folder, image["path"]) for image in attributes["well"]["images"]]
    if "multiscales" in attributes:
        return [folder]
    return sorted((p for p in folder.iterdir() if p.name.isdecimal()), key=lambda p: int(p.name))


def _inside(folder: Path, name: str) -> Path:
    if folder.resolve() not in (folder / name).resolve().parents:
        raise ValueError(f"it lists {name!r}, which is not inside it")
    return folder / name


class _Image:
    """One level of a pyramid, seen as (t, z, y, x, c)."""

    def __init__(self, folder: Path, name: str, level: str | None) -> None:
        attributes = _attributes(folder)
        pyramid = attributes["multiscales"][0]
        levels = {entry["path"]: entry for entry in pyramid["datasets"]}
        self.levels = list(levels)
        level = level if level and level in levels else self.levels[0]
        self.name, self.path = name, _inside(folder, level).absolute()
        array = self._open()
        named = pyramid.get("axes") or "tczyx"[-array.ndim :]
        axes = [{"name": axis} if isinstance(axis, str) else axis for axis in named]
        self.axes = [_BY_TYPE.get(axis.get("type", ""), axis["name"].lower()) for axis in axes]
        if len({*self.axes} & {*_AXES}) != array.ndim or not {*"yx"} <= {*self.axes}:
            raise ValueError(f"its axes are {self.axes}, and its array has {array.ndim}")
        scale = np.ones(array.ndim)
        for holder in (pyramid, levels[level]):
            for change in holder.get("coordinateTransformations", ()):
                scale = scale * change.get("scale", 1)
        self.dtype = np.dtype(array.dtype)
        self.sizes, self.chunks = self._by_name(array.shape), self._by_name(array.chunks)
        self.scale = self._by_name(scale.tolist())
        unit = self._by_name([axis.get("unit") for axis in axes])["t"]
        self.seconds_apart = self.scale["t"] * _SECONDS.get(unit, 0.0)
        names = [entry.get("label") for entry in attributes.get("omero", {}).get("channels", ())]
        self.channels = names if len({*names} - {None, ""}) == self.sizes["c"] > 1 else None

    def _open(self) -> Any:
        return require("zarr", "Reading an OME-Zarr store").open_array(self.path, mode="r")

    def _by_name(self, values: Sequence[Any]) -> dict[str, Any]:
        return dict.fromkeys(_AXES, 1) | dict(zip(self.axes, values, strict=True))

    def read(self, index: dict[str, Any]) -> np.ndarray:
        """A slice or a list along each axis that is named, and all of the others."""
        with decoding(self.path.parent, _OME):
            values = self._open().oindex[tuple(index.get(axis, slice(None)) for axis in self.axes)]
        order = [*self.axes, *(axis for axis in _AXES if axis not in self.axes)]
        return values[(..., *[None] * (5 - values.ndim))].transpose([*map(order.index, _AXES)])


class _Functions:
    """Each function is one step `along` an axis of an image, and spans the `rest`."""

    def __init__(self, entries: list[tuple[_Image, int]], along: str, rest: str) -> None:
        self._entries, self._along, self._rest = entries, along, rest
        first = entries[0][0]
        self.shape = (len(entries), *(first.sizes[axis] for axis in rest))
        self.chunks = tuple(first.chunks[axis] for axis in along + rest)
        self.ndim = len(self.shape)
        self.dtype = np.result_type(*{image.dtype for image, _ in entries})

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<OME-Zarr on disk: {shape_text(self.shape)}, {self.dtype}>"

    def __getitem__(self, key: Any) -> np.ndarray:
        first, *rest = full_index(key, self.ndim)
        rows = np.arange(len(self))[first]
        picks = [np.arange(size)[part] for size, part in zip(self.shape[1:], rest, strict=True)]
        index = {
            axis: part if isinstance(part, slice) and (part.step or 1) > 0 else pick.ravel()
            for axis, part, pick in zip(self._rest, rest, picks, strict=True)
        }
        shape = tuple(size for pick in picks for size in pick.shape)
        parts = [np.empty((0, *shape), self.dtype)]
        for image, own in groupby((self._entries[row] for row in rows.flat), lambda e: e[0]):
            steps = [step for _, step in own]
            parts.append(image.read(index | {self._along: steps}).reshape(len(steps), *shape))
        return np.concatenate(parts).reshape((*rows.shape, *shape))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


def read_ome_zarr(paths: Sequence[Path], options: Options) -> Dataset:
    """Time points, positions and stores are functions. Of one still stack, the planes are."""
    require("zarr", "Reading an OME-Zarr store")
    level = None if options["variable"] is None else str(options["variable"]).strip("/")
    images = _images(paths, level)
    first = images[0]
    if level is not None and level not in first.levels:
        return read_store(paths, options)
    is_still = all(image.sizes["t"] == 1 for image in images)
    by_plane = is_still and (options.kind or ("volumes" if images[1:] else "")) != "volumes"
    along = "z" if by_plane else "t"
    grid = "zyx" if first.sizes["z"] > 1 and not by_plane else "yx"
    for image in images:
        own, usual = ([i.sizes[axis] for axis in _AXES[1 + by_plane :]] for i in (image, first))
        if own != usual or image.channels != first.channels:
            raise ValueError(
                f"{image.name} differs from {first.name} in its size or channels: "
                f"{shape_text(own)} against {shape_text(usual)}, channels last. Leave it out."
            )
    entries = [(image, step) for image in images for step in range(image.sizes[along])]
    entries = [entries[index] for index in chosen_frames(options["frames"], len(entries))]
    is_timed = len(images) == 1 and not is_still and first.seconds_apart > 0
    times = [step * first.seconds_apart for _, step in entries] if is_timed else None
    has_channels, notes = first.sizes["c"] > 1, []
    if level is None and first.levels[1:]:
        notes.append(
            f"Read the finest of {counted(len(first.levels), 'level')}; "
            f"variable={first.levels[1]!r} reads the next."
        )
    return Dataset(
        _Functions(entries, along, grid + "c" * has_channels),
        kind="volumes" if len(grid) == 3 else "images",
        channel_axis=-1 if has_channels else None,
        labels=[
            image.name if image.sizes[along] == 1 else f"{image.name}:{n}" if images[1:] else n
            for image, n in entries
        ],
        metadata={"time": times} if is_timed else None,
        channels=first.channels,
        spacing=[first.scale[axis] for axis in grid],
        times=times,
        notes=notes,
    )


def _images(paths: Sequence[Path], level: str | None) -> list[_Image]:
    images = []
    for path, label in zip(paths, file_labels(paths), strict=True):
        with decoding(path, _OME):
            folders, store = _image_folders(path), label.removesuffix(".ome")
            if not folders:
                raise ValueError("it lists no image")
            for folder in folders:
                inner = folder.relative_to(path).as_posix()
                name = store if not folders[1:] else f"{store}/{inner}" if paths[1:] else inner
                images.append(_Image(folder, name, level))
    return images
