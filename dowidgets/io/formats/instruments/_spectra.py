"""From the numbers in an instrument's file to a `Part`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ....data._dataset import Dataset
from ..._errors import LEAVE_OUT, OptionError, decoding
from ..._merge import merge_curves
from ..._options import Options, as_list
from ..._parts import INSTRUMENT, Part
from ...tables._quantities import Choice
from ..spectra._jcamp import asked_for

WAVENUMBER, RAMAN_SHIFT = "Wavenumber (cm-1)", "Raman shift (cm-1)"
NANOMETRES, MICROMETRES = "Wavelength (nm)", "Wavelength (µm)"


class UnreadVariantError(Exception):
    """A sound file that holds something which is not read. Its arguments: what, and the remedy."""


@contextmanager
def reading(path: Path, name: str) -> Iterator[None]:
    """Whatever goes wrong in here names the file."""
    with decoding(path.name, name), np.errstate(all="ignore"):
        try:
            yield
            return
        except UnreadVariantError as error:
            what, remedy = error.args
    # Not a stray file, which a folder would pass over, but a measurement.
    raise ValueError(f"{path.name} is in a format that is not read: {what}. {remedy}")


def missing_codes(options: Options) -> list[float]:
    try:
        return [float(code) for code in as_list(options["missing"])]
    except ValueError:
        raise OptionError(
            "missing= takes numbers for a binary file. Leave the text out.", missing=LEAVE_OUT
        ) from None


def cleared(values: np.ndarray, codes: Sequence[float], largest: float = np.inf) -> np.ndarray:
    """A copy with NaN for the codes, and for what is not smaller than `largest`."""
    result = values.astype(np.result_type(values.dtype, np.float32).newbyteorder("="), order="C")
    # Every NaN is written anew, since a damaged one may be of the signalling kind.
    gaps = ~(np.abs(result) < largest)
    for code in codes:
        gaps |= result == code
    result[gaps] = np.nan
    return result


def curves(values: np.ndarray, axis: np.ndarray | None, **described: Any) -> Dataset:
    """One spectrum or several, in double precision."""
    values = cleared(np.atleast_2d(values).astype(float), ())
    if axis is not None:
        require_axis(axis, values.shape[1])
    return Dataset(values, kind="curves", axis=axis, **described)


def require_axis(axis: np.ndarray, points: int) -> None:
    if len(axis) != points:
        raise ValueError(f"its axis has {len(axis):,} points, and its spectra have {points:,}")
    if points < 2 or not (np.abs(axis.astype(float)) < 1e30).all() or axis.min() == axis.max():
        raise ValueError("it has no valid axis")


def part(data: Dataset, settings: Mapping[str, object], options: Options | None = None) -> Part:
    """With `options`, what `missing=` names is cleared too. Empty settings are left out."""
    if options is not None and (codes := missing_codes(options)):
        single = [float(np.float32(code)) for code in codes if abs(code) < 1e38]
        data = data.replace(values=cleared(data.values, [*codes, *single]))
    return Part(data, INSTRUMENT, written(settings))


def date_text(year: int, month: int, day: int, hour: int, minute: int, second: int = 0) -> str:
    """Empty for a date that cannot be, which some programs write."""
    try:
        return str(datetime(year, month, day, hour, minute, second)) if year > 1970 else ""
    except ValueError:
        return ""


def written(settings: Mapping[str, object]) -> dict[str, str]:
    return {
        name: f"{value:.7g}" if isinstance(value, float) else str(value)
        for name, value in settings.items()
        if value is not None and value != ""
    }


def chosen(
    path: Path, name: str, blocks: Mapping[str, Callable[[], Dataset]], options: Options
) -> Dataset:
    """The first of a measurement's quantities, or those that `column=` asks for."""
    titles = list(blocks)
    if "column" in options:
        kept, notes = asked_for(path, titles, options["column"]), []
    else:
        kept, notes = [0], Choice([0]).notes(titles, "column=")
    with reading(path, name):
        found = {titles[place]: blocks[titles[place]]() for place in kept}
    if len(found) > 1:
        for title, data in found.items():
            labels = [f"{title}: {label}" for label in data.labels] if len(data) > 1 else [title]
            found[title] = data.replace(labels=labels)
    data = joined(path, list(found.values()), options)
    return data.replace(notes=[*data.notes, *notes])


def joined(path: Path, spectra: Sequence[Dataset], options: Options) -> Dataset:
    """A file's spectra, which may each have an axis of their own."""
    if len(spectra) == 1:
        return spectra[0]
    return merge_curves(spectra, [f"{path.name}, {data.labels[0]!r}" for data in spectra], options)
