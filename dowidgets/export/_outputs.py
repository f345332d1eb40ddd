"""All that can be made of an analysis, in one table. The explorer's Export menu lists it."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from .._text import counted, listed
from ..analysis._result import Analysis
from ..data._dataset import NOUNS
from ..scene._levels import positions
from ..scene.specimen._layout import coordinate_names
from ._csv import csv
from ._data import data_suffixes, write_kept
from ._figures._contours import contours
from ._figures._curves import curves
from ._figures._fom import fom
from ._figures._heatmap import heatmap
from ._figures._histogram import histogram
from ._figures._specimen import specimen
from ._film import film
from ._nifti import nifti
from ._report._page import report


class Output(NamedTuple):
    title: str
    about: str
    suffixes: tuple[str, ...]
    write: Callable[[Analysis, Path], None]
    is_figure: bool = False


class _Figure(NamedTuple):
    """`draw` is given those of its options that the explorer's `view`, or the state, has too."""

    draw: Callable[..., Any]
    view: str
    title: str
    suits: Callable[[Analysis], bool]


FIGURES = (
    _Figure(fom, "fom", "Outlier map", lambda result: bool(result.grid)),
    _Figure(curves, "curves", "Curves", lambda result: len(result.grid) == 1),
    _Figure(heatmap, "heatmap", "Heatmap", lambda result: bool(result.grid)),
    _Figure(specimen, "specimen", "Specimen", lambda r: bool(coordinate_names(r.data))),
    _Figure(contours, "contour", "Contours", lambda r: not r.grid and len(r.channels) > 1),
    _Figure(histogram, "cutoff", "Histogram", lambda result: True),
)


def outputs_of(result: Analysis) -> dict[str, Output]:
    """Those that suit this analysis, by name."""
    data, noun = result.data, NOUNS[result.data.kind]
    kept = len(result) - sum(verdict == "reject" for _, verdict, _ in result.review.verdicts)
    steps = [name for step in data.preprocessing for name in step]
    about = f"{kept:,} of {counted(len(result), noun)}" + f", after {listed(steps)}" * bool(steps)
    found = {
        "report": Output("Report", "one page that works offline", (".html",), report),
        "csv": Output("Table", "scores, verdicts and notes", (".csv",), _table),
        "kept": Output("Kept data", about, data_suffixes(data), write_kept),
        "analysis": Output("Analysis", "to go on with later", (".dow",), Analysis.save),
    }
    if data.kind == "volumes" or data.affine is not None:
        found["nifti"] = Output(
            "Maps", f"where each {noun} is outlying", (".nii.gz", ".nii"), nifti
        )
    if data.kind == "video":
        found["film"] = Output("Film", "each frame beside its heatmap", (".mp4", ".gif"), film)
    for figure in FIGURES:
        if figure.suits(result):
            write, suffixes = partial(_write_figure, figure), (".png", ".svg", ".pdf")
            found[figure.draw.__name__] = Output(figure.title, "", suffixes, write, is_figure=True)
    return found


def _table(result: Analysis, path: Path) -> None:
    csv(result, path, checks=bool(result.grid))


def _write_figure(figure: _Figure, result: Analysis, path: Path) -> None:
    view = result.review.view
    shown = {**view, **view.get("options", {}).get(figure.view, {})}
    focus = view.get("focus")
    shown["selected"] = view.get("selected") or (None if focus is None else [focus])
    shown["index"] = focus if len(result.grid) > 1 else None
    if shown.get("color") == "value" and view.get("position"):
        shown["at"] = positions(result)[view["position"][0]]
    takes = inspect.signature(figure.draw).parameters
    options = {name: shown[name] for name in takes if shown.get(name) is not None}
    figure.draw(result, **options).savefig(path, format=path.suffix[1:].lower())
