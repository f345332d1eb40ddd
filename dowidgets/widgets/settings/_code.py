"""The Python that repeats an analysis. All of the user's text goes in through `repr`."""

from __future__ import annotations

import inspect
import keyword
import math
import os
import sys
import weakref
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis._analyze import analyze
from ...analysis._result import Analysis
from ...compute._cutoff import DEFAULT_QUANTILE
from ...data._dataset import Dataset
from ...data._recall import Call, Files, Recall
from ...prepare._record import step_of
from ..base._state import ViewState
from ._raw import Raw
from ._recipe import Recipe

_WIDTH = 64
_MOST_LISTED = 12
_DEFAULTS = {name: given.default for name, given in inspect.signature(analyze).parameters.items()}


def code_of(recipe: Recipe, state: ViewState) -> str:
    missing: list[str] = []
    base, data = recipe.base, _raw(recipe.raw, "data", missing)
    lines, count = [], len(recipe.raw.given)
    if recipe.reference is not None or len(data) > _WIDTH - 20:
        lines, data = [f"loaded = {data}"], "loaded"
    part = data if len(recipe.base_rows) == count else _part(data, recipe)
    if base.reference is None:
        lines += _analysis("result", part, recipe)
    else:
        if recipe.reference is not None:
            sample = f"{data}.take({_indices(recipe.reference)})"
        else:
            assert recipe.outside is not None
            sample = _raw(recipe.outside, "reference_data", missing)
        lines += [*_analysis("reference", sample, recipe), f"result = reference.score({part})"]
    if len(gone := np.flatnonzero(~np.isin(recipe.base_rows, recipe.rows))):
        lines.append(f"result = result.without({_indices(gone)})")
    lines += [*_ranges(base, state), *_review(state)]
    body = "\n".join([*missing, *lines])
    numpy = "import numpy as np\n" if "np." in body else ""
    return f"{numpy}import dowidgets as dw\n\n{body}\n"


def _analysis(name: str, data: str, recipe: Recipe) -> Iterator[str]:
    sample = recipe.base.reference or recipe.base
    source, weights = sample._model.sample, sample._findings.weights
    usual = _DEFAULTS | {"method": "projection" if len(sample.grid) <= 1 else "componentwise"}
    options = step_of({**recipe.options, "mask": None})
    if recipe.narrowed:
        data, options = _call("dw.load", [data], options | {"mask": "foreground"}), {}
    options |= {option: value for option, value in sample.options.items() if value != usual[option]}
    if (mask := recipe.options["mask"]) is not None:
        options["mask"] = mask if isinstance(mask, str | Path) else source.mask
    # Weights that came after the analysis left its floors as they were.
    at_first = None if source.spared is None else ~source.spared
    in_one = weights is not None and at_first is not None and ((weights > 0) == at_first).all()
    if at_first is not None:
        options["weights"] = weights if in_one else at_first
    yield _call(f"{name} = dw.analyze", [data], options)
    if not in_one and (weights is not None or at_first is not None):
        yield f"{name} = {name}.reweight({_literal(weights)})"


def _part(data: str, recipe: Recipe) -> str:
    if recipe.options["derivatives"] not in ("time", "both"):
        return f"{data}.take({_indices(recipe.base_rows)})"
    # Changes in time need the record of the gaps, which `take` does not keep.
    gone = np.delete(np.arange(len(recipe.raw.given)), recipe.base_rows)
    return f"dw.analyze({data}).without({_indices(gone)}).data"


def _ranges(analysis: Analysis, state: ViewState) -> Iterator[str]:
    if state.ranges:
        has_axis = analysis.data.axis is not None
        yield f"at = {'result.data.axis' if has_axis else 'np.arange(result.grid[0])'}"
        yield "in_use = result.weights.copy()"
        for action, *ends in state.ranges:
            low, high = map(_literal, ends)
            inside, outside = f"(at >= {low}) & (at <= {high})", f"(at < {low}) | (at > {high})"
            yield f"in_use[{inside if action == 'ignore' else outside}] = 0"
        yield "result = result.reweight(in_use)"


def _review(state: ViewState) -> Iterator[str]:
    review = {"quantile": state.quantile, "rule": state.rule, "verdicts": list(state.verdicts)}
    usual = {"quantile": DEFAULT_QUANTILE, "rule": "cfo", "verdicts": []}
    if chosen := {name: value for name, value in review.items() if value != usual[name]}:
        yield _call("result = result.with_review", [], chosen)


def _raw(raw: Raw, stand_in: str, missing: list[str]) -> str:
    """An expression for the data. What has no name in the notebook is called `stand_in`."""
    recall = raw.given._recall
    if recall is not None:
        unknown: list[str] = []
        text = _source(recall._replace(step={}) if raw.step else recall, stand_in, unknown)
        if not unknown or raw.step or not _named(raw.given):
            missing += unknown
            return text
    return _object(raw.given, stand_in, missing)


def _source(source: Any, stand_in: str, missing: list[str]) -> str:
    if isinstance(source, Files):
        return _literal(source)
    if isinstance(source, Call):
        text = _call(f"dw.{source.name}", map(_literal, source.arguments), source.keywords)
        return f"{text}.{source.attribute}" if source.attribute else text
    if not isinstance(source, Recall):
        return _object(source and source(), stand_in, missing)
    inner = source.source
    text, options = _source(inner, stand_in, missing), {**source.options, **source.step}
    if source.rows is not None:
        return f"{text}.take({_indices(source.rows)})"
    held = inner() if isinstance(inner, weakref.ref) else inner
    is_dataset = isinstance(held, Recall | Call | Dataset)
    return text if is_dataset and not options else _call("dw.load", [text], options)


def _object(value: Any, stand_in: str, missing: list[str]) -> str:
    if name := _named(value):
        return name
    if isinstance(value, Dataset) and _is_bare(value):
        axis = None if value.channels is None else -1
        values = _object(value.values, stand_in, missing)
        return _call("dw.Dataset", [values], {"kind": value.kind, "channel_axis": axis})
    what = "Dataset" if isinstance(value, Dataset) else "array or table"
    missing.append(f"# Set {stand_in} to the {what} that was analysed.")
    return stand_in


def _is_bare(data: Dataset) -> bool:
    described = (data.axis, data.times, data.affine, data.spacing)
    more = data.metadata or data.preprocessing or data.templates or data.origin.removed
    numbered = data.labels == tuple(map(str, range(len(data))))
    return numbered and not more and all(part is None for part in described)


def _named(value: Any) -> str:
    """The notebook's or the script's variable that holds this object."""
    variables = list(vars(sys.modules["__main__"]).items()) if value is not None else []
    for name, held in variables:
        if name.isidentifier() and not (name.startswith("_") or keyword.iskeyword(name)):
            if held is value:
                return name
            if isinstance(held, Analysis) and held.data is value:
                return f"{name}.data"
    return ""


def _call(start: str, arguments: Iterable[str], options: Mapping[str, Any]) -> str:
    parts = [*arguments, *(f"{name}={_literal(value)}" for name, value in options.items())]
    return _bracketed(f"{start}(", parts, ")")


def _bracketed(start: str, parts: list[str], end: str) -> str:
    line = f"{start}{', '.join(parts)}{end}"
    if len(line) <= _WIDTH or not parts:
        return line
    indented = ("    " + part.replace("\n", "\n    ") for part in parts)
    return "\n".join([start, *(f"{part}," for part in indented), end])


def _literal(value: Any) -> str:
    if isinstance(value, Files):
        value = value.source
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    if isinstance(value, str):
        return repr(str(value))
    if value is None or isinstance(value, int | float | slice | range):
        return repr(value)
    if isinstance(value, list | tuple):
        parts = list(map(_literal, value))
        if isinstance(value, tuple) and len(parts) > 1:
            return f"({', '.join(parts)})"
        plain = all(isinstance(item, int | float) for item in value)
        return f"[{', '.join(parts)}]" if plain else _bracketed("[", parts, "]")
    return _array(np.asarray(value))


def _array(array: np.ndarray) -> str:
    """In full, with equal neighbours counted, which keeps masks and weights short."""
    flat = array.ravel()
    starts = np.flatnonzero(np.r_[True, flat[1:] != flat[:-1]])
    if 2 * len(starts) > len(flat):
        text = f"np.array({_literal(flat.tolist())})"
    elif array.dtype == bool and len(starts) > _MOST_LISTED:
        counts = np.diff(starts, append=len(flat)).tolist()
        text = f"np.repeat(np.arange({len(starts)}) % 2 == {int(not flat[0])}, {counts})"
    else:
        counts = np.diff(starts, append=len(flat)).tolist()
        text = f"np.repeat({_literal(flat[starts].tolist())}, {counts})"
    return text if array.ndim == 1 else f"{text}.reshape{array.shape}"


def _indices(rows: np.ndarray) -> str:
    if len(rows) <= _MOST_LISTED:
        return str(rows.tolist())
    runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
    parts = (f"{run[0]}:{run[-1] + 1}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"np.r_[{', '.join(parts)}]"
