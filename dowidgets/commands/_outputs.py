"""Checking where `scan` is to write: before the analysis, and never over the user's data."""

import argparse
import os
from pathlib import Path

from .._atomic import check_output, is_stream

STDOUT = "-"


def check_outputs(outputs: dict[str, str], arguments: argparse.Namespace) -> None:
    places = [path if path == STDOUT else _place(path) for path in outputs.values()]
    if len(set(places)) < len(places):
        raise ValueError("Two outputs go to the same place. Give each its own file.")
    for name, path in outputs.items():
        if path == STDOUT and name not in ("csv", "json"):
            raise ValueError(f"--{name} cannot go to stdout. Give it a file name.")
    if files := {name: path for name, path in outputs.items() if path != STDOUT}:
        _check_files(files, arguments)


def _check_files(outputs: dict[str, str], arguments: argparse.Namespace) -> None:
    from ..export._csv import apart_from_own_table
    from ..io._sources import find_sources

    typed = [Path(path).expanduser().absolute() for path in arguments.paths]
    kept = [path for path in (arguments.reference, getattr(arguments, "mask", None)) if path]
    for name, path in outputs.items():
        check_output(path, [*kept, *(source for source in typed if source.is_file())])
        if _looks_like_data(Path(path).expanduser().absolute(), typed):
            raise ValueError(
                f"--{name} would overwrite {path}, which looks like one of the inputs. "
                f"Give --{name} a file name of its own."
            )
    found = [source.absolute() for source in find_sources(arguments.paths).inputs]
    for path in outputs.values():
        check_output(path, apart_from_own_table(found, path))


def _place(path: str) -> str:
    return os.path.normcase(os.path.realpath(os.path.expanduser(path)))


def _looks_like_data(target: Path, inputs: list[Path]) -> bool:
    """The shell turns `--csv *.csv` into the first spectrum as output and the rest as input."""
    from ..export._csv import is_own_table

    folder = _place(str(target.parent))
    folders = {path.parent for path in inputs}
    beside = {parent for parent in folders if _place(str(parent)) == folder}
    suffixes = {path.suffix.lower() for path in inputs if path.parent in beside} - {".dow"}
    if is_stream(target) or not target.is_file() or target.suffix.lower() not in suffixes:
        return False
    return target.stat().st_size > 0 and not is_own_table(target)
