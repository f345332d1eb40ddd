"""The options of `load` and `analyze`, as flags. One that is left out keeps its default there."""

import argparse
from collections.abc import Callable
from typing import Any


def _number_or(words: dict[str, Any], number: type = float) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return words[text.lower()] if text.lower() in words else number(text)
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"give a number or {' or '.join(words)}, not {text!r}"
            ) from None

    return parse


def _index_or_name(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _axis(text: str) -> int | str:
    return False if text.lower() in ("none", "false") else _index_or_name(text)


def _delimiter(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)


def _range(text: str) -> tuple[float, float]:
    try:
        low, high = text.split(":" if ":" in text else ",")
        return float(low or "-inf"), float(high or "inf")
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give two ends, such as 1100:1700, not {text!r}"
        ) from None


def _option(metavar: str, text: str, parse: Callable[[str], Any] = str) -> dict[str, Any]:
    return {"metavar": metavar, "help": text, "type": parse}


ANALYSIS: dict[str, dict[str, Any]] = {
    "measure": {"choices": ("do", "sdo", "ao"), "help": "the outlyingness (default: do)"},
    "method": {
        "choices": ("auto", "projection", "componentwise"),
        "help": "how channels are combined (default: projection for curves and samples)",
    },
    "derivatives": {
        "action": "store_true",
        "help": "add the slope of curves or the gradient of images",
    },
    "mask": _option(
        "FILE", "use only this mask's gridpoints; 'auto' drops zeros, 'foreground' air"
    ),
    "n_directions": _option("N", "directions per gridpoint (default: 250 per channel)", int),
    "seed": _option("N", "seed of those directions (default: 0)", int),
    "max_ratio": _option(
        "R", "bound on a half scale over the pooled scale (default: 3)", _number_or({"none": None})
    ),
    "min_scale": _option("S", "floor under scales (default: auto)", _number_or({"auto": "auto"})),
}
READING: dict[str, dict[str, Any]] = {
    "kind": {
        "choices": ("sample", "curves", "images", "video", "volumes"),
        "help": "what the data is, if the guess is wrong",
    },
    "layout": {"choices": ("rows", "columns", "long"), "help": "where a table has its spectra"},
    "column": _option("NAME", "which of several value columns to read", _index_or_name),
    "axis": _option("NAME", "the column that holds the axis, or none", _axis),
    "labels": _option("NAME", "the column that holds the labels", _index_or_name),
    "metadata": _option("NAME", "a column that describes the spectra", _index_or_name),
    "header_rows": _option("N", "rows of headings directly above the data", int),
    "skip_rows": _option("N", "lines to skip at the top", int),
    "last_row": _option("N", "the last row to read, counting from 1", int),
    "missing": _option("TEXT", "what stands for a missing value, such as -999"),
    "delimiter": _option("CHAR", "what separates cells, such as ';' or tab", _delimiter),
    "decimal": _option("CHAR", "the decimal mark"),
    "encoding": _option("NAME", "the text encoding, such as cp1252"),
    "sheet": _option("NAME", "the sheet of a workbook", _index_or_name),
    "variable": _option("NAME", "the array in a .mat, .npz, HDF5 or zarr file"),
    "interpolate": {"action": "store_true", "help": "bring differing axes onto a common one"},
    "crop": _option("LOW:HIGH", "keep this range of the spectra's axis", _range),
    "baseline": {"action": "store_true", "help": "subtract a smooth baseline from each spectrum"},
    "align": {"action": "store_true", "help": "move each function onto the median"},
    "gain": {"action": "store_true", "help": "even out overall brightness or intensity"},
    "msc": {"action": "store_true", "help": "correct each spectrum for scatter (MSC)"},
    "snv": {"action": "store_true", "help": "standardise each spectrum (SNV)"},
    "detrend": {"action": "store_true", "help": "remove a linear drift from a series in time"},
    "savgol": _option("WINDOW", "take a Savitzky-Golay derivative over this many points", int),
    "savgol_order": _option("N", "its polynomial order", int),
    "savgol_derivative": _option("N", "which derivative; 0 only smooths", int),
    "channel_axis": _option(
        "AXIS",
        "-1 if an array's last axis holds channels, or none",
        _number_or({"none": None}, int),
    ),
    "size": _option("SIZE", "resample images to a longest side, or ROWSxCOLUMNS", _index_or_name),
    "frames": _option("RANGE", "the first N frames, or START:STOP:STEP", _index_or_name),
}
for _name in ("column", "labels", "metadata", "missing", "sheet"):
    READING[_name] |= {"action": "append", "help": READING[_name]["help"] + "; may be repeated"}
RESOURCES = {
    "n_jobs": _option("N", "threads (default: all cores)", int),
    "memory": _option("SIZE", "memory budget, such as 4GB"),
}
OPTION_NAMES = (*ANALYSIS, *READING, *RESOURCES, "quantile", "rule")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_data_options(parser: argparse.ArgumentParser, *, needs_path: bool = True) -> None:
    parser.add_argument(
        "paths",
        nargs="+" if needs_path else "*",
        metavar="PATH",
        help="files, folders, globs, or one saved .dow analysis"
        + "; without any, a chooser is shown" * (not needs_path),
    )
    groups = {"analysis": ANALYSIS, "reading": READING, "resources": RESOURCES}
    for title, options in groups.items():
        group = parser.add_argument_group(title, argument_default=argparse.SUPPRESS)
        for name, settings in options.items():
            group.add_argument(flag(name), **settings)
        if options is ANALYSIS:
            group.add_argument(
                "--time-derivative", action="store_true", help="add the change between frames"
            )
    parser.add_argument(
        "--quantile", type=_quantile, metavar="Q", help="where to cut off (default: 0.995)"
    )
    parser.add_argument(
        "--rule",
        choices=("cfo", "checks"),
        help="what flags: the paper's CFO (default), or the checks against what the others predict",
    )
    parser.add_argument(
        "--reference",
        metavar="SAVED",
        help="judge the data against this saved analysis instead of against itself",
    )


def _quantile(text: str) -> float:
    try:
        if 0.5 <= float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a number from 0.5 to below 1, not {text!r}")


def given(arguments: argparse.Namespace, *groups: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments for those options of `groups` that were typed."""
    typed = vars(arguments)
    options = {name: typed[name] for group in groups for name in group if name in typed}
    for name, value in options.items():
        if isinstance(value, list) and len(value) == 1:
            options[name] = value[0]
    if "time_derivative" in typed and ANALYSIS in groups:
        options["derivatives"] = "both" if "derivatives" in options else "time"
    return options


def is_saved_analysis(arguments: argparse.Namespace) -> bool:
    """Whether PATH is an analysis to reopen. Options that would be ignored are refused."""
    saved = any(path.lower().endswith(".dow") for path in arguments.paths)
    if saved and len(arguments.paths) > 1:
        raise ValueError("A saved analysis is opened on its own. Give one .dow file, or only data.")
    fixed = given(arguments, ANALYSIS, READING if saved else {})
    if fixed and (saved or arguments.reference):
        raise ValueError(
            f"A saved analysis brings its own options. Leave out {', '.join(map(flag, fixed))}."
        )
    return saved
