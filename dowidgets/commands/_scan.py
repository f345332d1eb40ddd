"""`dowidgets scan`: analyse files, print the flagged, and write what was asked for."""

from __future__ import annotations

import argparse
import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._atomic import replacing
from .._text import CAUTION, printable, shortened
from .._version import __version__
from ._options import ANALYSIS, READING, RESOURCES, given, is_saved_analysis
from ._outputs import STDOUT, check_outputs
from ._terminal import print_data, table, tell, with_flags

if TYPE_CHECKING:
    from ..analysis._result import Analysis
    from ..analysis._ruling import Ruling

_OUTPUTS = ("csv", "json", "report", "save")
_HEADINGS = {"fdo": "fDO", "vdo": "vDO", "cfo": "CFO", "checks": "score"}
_PRINTED = ("label", "outlyingness", "cfo", "fdo", "vdo", "kind", "where", "verdict", "note")
_CHECKED = ("label", "checks", "cfo", "reason", "verdict", "note")


def scan(arguments: argparse.Namespace) -> int:
    outputs = {name: path for name in _OUTPUTS if (path := getattr(arguments, name))}
    check_outputs(outputs, arguments)
    result = _analysis(arguments).with_review(quantile=arguments.quantile, rule=arguments.rule)
    ruling = _ruling(result)
    say = (lambda _: None) if arguments.quiet else tell
    for note in ruling.notes:
        if note.startswith(CAUTION):
            tell(with_flags(note))
        else:
            say(f"note: {with_flags(note)}")
    for name, path in outputs.items():
        _write(result, name, path, arguments.paths)
        if path != STDOUT:
            say(f"wrote {path}")
    if STDOUT in outputs.values():
        for line in _summary(result, ruling):
            say(line)
    else:
        print("\n".join(_summary(result, ruling)), *_tables(result, ruling), sep="\n\n")
    return int(arguments.fail_on_flagged and ruling.flags.any())


def _analysis(arguments: argparse.Namespace) -> Analysis:
    saved = is_saved_analysis(arguments)

    from ..analysis._analyze import analyze
    from ..analysis._open import open_analysis
    from ..io._load import load
    from ..io.formats._dow import is_archive

    progress = False if arguments.quiet else "auto"
    resources: dict[str, Any] = given(arguments, RESOURCES) | {"progress": progress}
    reading = given(arguments, READING)
    reading.update(memory=resources.get("memory"), progress=progress)
    if (
        (path := arguments.reference)
        and os.path.exists(path)
        and not is_archive(Path(path))
        and not path.lower().endswith(".dow")
    ):
        raise ValueError(
            f"--reference takes a saved analysis, and {path} is not one. "
            f"Make it first: dowidgets scan {path} --save reference.dow"
        )
    reference = open_analysis(arguments.reference, **resources) if arguments.reference else None
    if saved:
        result = open_analysis(arguments.paths[0], **resources)
        return result if reference is None else reference.score(result.data)
    if reference is not None:
        return reference.score(arguments.paths, **reading)
    return analyze(load(arguments.paths, **reading), **resources, **given(arguments, ANALYSIS))


def _ruling(result: Analysis) -> Ruling:
    from ..analysis._ruling import Ruling

    return Ruling.of(result, result.review.quantile, checked=True)


def _write(result: Analysis, name: str, path: str, sources: list[str]) -> None:
    if name == "save":
        result.save(path)
    elif name == "json" and path == STDOUT:
        print(_json_text(result))
    elif name == "json":
        from ..analysis._record import input_paths

        with replacing(path, input_paths(result)) as temporary:
            temporary.write_text(_json_text(result) + "\n", encoding="utf-8")
    elif path == STDOUT:
        from ..export._csv import csv_text

        print_data(csv_text(result, checks=True).replace("\r\n", "\n"))
    elif name == "csv":
        from ..export import csv

        csv(result, path, checks=True)
    else:
        from ..export import report

        name = _common_name(sources)
        is_private = name in result.data.origin.private_names
        report(result, path, title=f"Outliers in {'the data' if is_private else name}")


def _common_name(paths: list[str]) -> str:
    """The name of the file, or of the folder that the files share. A report shows no more."""
    try:
        common = Path(os.path.commonpath([os.path.abspath(path) for path in paths]))
    except ValueError:  # on different drives
        return "the data"
    return (common if common.exists() else common.parent).name or "the data"


def _summary(result: Analysis, ruling: Ruling) -> list[str]:
    from ..analysis._record import record_lines

    quantile = result.review.quantile
    against = "" if result.reference is None else f" against {len(result.reference):,} references"
    by = "by the checks, " * ruling.by_checks
    flagged = (
        f"{ruling.flags.sum():,} flagged of {result.data.description}{against} "
        f"({by}cutoff {ruling.cutoff:.3g} at quantile {quantile:g})"
    )
    return [flagged, *map(printable, record_lines(result))]


def _tables(result: Analysis, ruling: Ruling) -> list[str]:
    """The flagged, and then those that only the checks find."""
    frame, parts = result.to_frame(checks=True), []
    own = list(frame.columns[: list(frame.columns).index("note") + 1])
    if len(ruling.ranked):
        names = _CHECKED if ruling.by_checks else [name for name in _PRINTED if name in own]
        parts.append(_table(frame.iloc[ruling.ranked], names))
    if count := len(ruling.suspects):
        heading = f"{count:,} also suspect, by the checks (--rule checks flags them)"
        parts += [heading, _table(frame.iloc[ruling.suspects], _CHECKED)]
    return parts


def _table(flagged: Any, wanted: Sequence[str]) -> str:
    names = [name for name in wanted if (flagged[name] != "").any()]
    rows = [list(map(_cell, names, row)) for row in flagged[names].itertuples(index=False)]
    numeric = [flagged[name].dtype.kind == "f" for name in names]
    return table([[_HEADINGS.get(name, name) for name in names], *rows], numeric)


def _cell(name: str, value: Any) -> str:
    if isinstance(value, float) and name == "where":
        return f"{value:.7g}"
    if isinstance(value, float):
        return f"{value:.2f}" if abs(value) < 1e6 else f"{value:.2e}"
    return shortened(str(value), 60)


def _json_text(result: Analysis) -> str:
    from ..analysis._record import reading_options

    ruling = _ruling(result)
    document = {
        "version": __version__,
        "kind": result.data.kind,
        "description": result.data.description,
        "files": result.data.origin.files,
        "reading": reading_options(result.data),
        "options": result.options,
        "ranges": result.ranges,
        "removed": [entry._asdict() for entry in result.removed],
        "rule": result.rule,
        "quantile": ruling.quantile,
        "cutoff": ruling.cutoff,
        "notes": ruling.notes,
        "flagged": [result.labels[index] for index in ruling.ranked],
        "suspect": [result.labels[index] for index in ruling.suspects],
        "table": result.to_frame(checks=True).to_dict("records"),
    }
    return json.dumps(_jsonable(document), indent=2, allow_nan=False, default=str)


def _jsonable(value: Any) -> Any:
    """Plain lists and numbers, with null for what is not finite."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if hasattr(value, "items"):
        return {name: _jsonable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
