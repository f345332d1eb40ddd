"""`align=True`: each function moved onto the median function."""

from __future__ import annotations

import numpy as np

from .._text import shape_text
from .._workers import run_tasks
from ..data._boxes import Box
from ..data._dataset import Dataset
from ..data._lazy_arrays import read
from ..data._scratch import write
from ._blockwise import finite_median, sampled_rows, spread_rows, working_type
from ._registration import SHORTEST_AXIS, Registration, bin_sizes, binned, movable_axes
from ._resampling import moved
from ._stage import Stage, Templates

_MOST_SAMPLED = 48
_THUMBNAIL_POINTS = 4096
_COLUMNS = {1: ("shift",), 2: ("shift_row", "shift_column"), 3: ("shift_x", "shift_y", "shift_z")}


def most_typical(functions: np.ndarray) -> int:
    """The one whose median correlation with the others is highest."""
    flat = functions.reshape(len(functions), -1).astype(float)
    flat = np.nan_to_num(flat - finite_median(flat.T)[:, None], posinf=0, neginf=0)
    flat -= flat.mean(axis=1, keepdims=True)
    flat /= np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), np.finfo(float).tiny)
    return int(np.argmax(np.median(flat @ flat.T, axis=1) + flat.any(axis=1)))


def _standardised(image: np.ndarray, shared: Box) -> np.ndarray:
    """Else a median of unequal brightness would have a false edge where each function ends."""
    known = image[shared][~np.isnan(image[shared])].astype(float)
    return (image - known.mean()) / (known.std() or np.nan) if known.size else image * np.nan


class Alignment(Stage):
    option = "align"

    def fit(self) -> Templates:
        """The median of unaligned functions is a blur, so one of them is the first template."""
        data, passes, dtype = self.data, self.passes, working_type(self.data)
        axes = movable_axes(data.grid)
        if not axes:
            raise ValueError(
                f"align= needs at least {SHORTEST_AXIS} gridpoints along an axis, and the grid "
                f"is {shape_text(data.grid)}. Leave it out."
            )
        rows = sampled_rows(data)
        rows = rows[spread_rows(len(rows), _MOST_SAMPLED)]
        grey, aligned = (passes.room((len(rows), *data.grid), dtype) for _ in range(2))
        sizes, places = bin_sizes(data.grid, _THUMBNAIL_POINTS), range(len(rows))

        def gather(place: int) -> np.ndarray:
            function = read(data.values, (slice(rows[place], rows[place] + 1),))
            with np.errstate(invalid="ignore"):
                image = binned(function.reshape(*data.grid, -1), np.ones_like(sizes))
            image[np.isinf(image)] = np.nan
            write(grey, (slice(place, place + 1),), image)
            return binned(image[..., None], sizes)

        def sampled(place: int) -> np.ndarray:
            return read(grey, (slice(place, place + 1),))[0]

        thumbnails = run_tasks(gather, places, n_jobs=1, progress=passes.progress)
        template = sampled(most_typical(np.array(thumbnails)))
        for _ in range(2):
            registration = Registration(template)
            found = [registration.shift(sampled(place)[..., None]) for place in places]
            matched = {place: shift for place, shift in enumerate(found) if shift is not None}
            if not matched:
                break
            shifts = np.array(list(matched.values()))
            shifts -= np.median(shifts, axis=0)
            margins = np.ceil(np.abs(shifts).max(axis=0)).astype(int)
            shared = tuple(slice(m, size - m) for m, size in zip(margins, data.grid, strict=True))
            for place, shift in zip(matched, shifts, strict=True):
                image = _standardised(moved(sampled(place), shift, axes, dtype), shared)
                write(aligned, (slice(place, place + 1),), image)
            template = passes.across(aligned, np.array(list(matched)), finite_median)
        return {"median": np.array(template)}

    def begin(self, templates: Templates) -> None:
        self._registration = Registration(np.asarray(templates["median"]))
        self._shifts = np.zeros((len(self.data), len(self.data.grid)))

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        axes, dtype, results = movable_axes(self.data.grid), working_type(self.data), []
        for row, function in enumerate(block, rows.start):
            shift = self._registration.shift(function)
            self.skipped[row] = shift is None
            self._shifts[row] = 0 if shift is None else shift
            results.append(moved(function, self._shifts[row], axes, dtype))
        return results[0][None] if len(results) == 1 else np.array(results)

    def columns(self) -> dict[str, np.ndarray]:
        shifts = np.where(self.skipped[:, None], np.nan, self._shifts)
        return dict(zip(_COLUMNS[len(self.data.grid)], shifts.T, strict=True))

    def notes(self) -> list[str]:
        sizes = np.linalg.norm(self._shifts, axis=1)
        unit = ("points", "pixels", "voxels")[len(self.data.grid) - 1]
        return [
            f"Aligned to the median: typically by {np.median(sizes):.1f} {unit}, and at most by "
            f"{sizes.max():.1f} ({self.data.labels[sizes.argmax()]}). The shifts are in the "
            "metadata, and what moved in from outside is missing.",
            *self.skipped_note("Not aligned, being constant, empty or unlike the median"),
        ]


def on_source_grid(local: np.ndarray, data: Dataset, index: int) -> np.ndarray:
    """A map of this function, moved back by whole gridpoints to where the function was."""
    times = sum(bool(step.get("align")) for step in data.preprocessing)
    for axis, name in enumerate(_COLUMNS[len(data.grid)] if times else ()):
        ours = [column for key, column in data.metadata.items() if key.rstrip("′") == name]
        if steps := round(float(np.nansum([column[index] for column in ours[-times:]]))):
            local = np.roll(local, steps, axis)
            np.moveaxis(local, axis, 0)[slice(steps) if steps > 0 else slice(steps, None)] = np.nan
    return local
