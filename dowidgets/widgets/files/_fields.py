"""The options of `load` as the fields of a form, and an error's choices as buttons."""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..._text import printable, shortened
from ...data._origin import described_option
from ...io._errors import Choice
from ...io._load import load
from ...prepare._record import PREPROCESSING


class _Field(NamedTuple):
    label: str
    tip: str = ""
    menu: Mapping[Any, str] = {}


def _named(*values: str) -> dict[Any, str]:
    return {value: value for value in values}


_COLUMNS = "Names or positions from 0, with commas between; or a range such as 2:50"
_FIELDS = {
    "kind": _Field("Kind of data", "", _named("sample", "curves", "images", "video", "volumes")),
    "sheet": _Field("Sheet", "Names or positions from 0, with commas between"),
    "variable": _Field("Array or series", "The name of the array, or of the DICOM series, to read"),
    "layout": _Field("Spectra are in", "", _named("rows", "columns") | {"long": "long form"}),
    "axis": _Field("Axis", "The column or variable that holds the axis, or none"),
    "column": _Field("Value columns", f"{_COLUMNS}; or all"),
    "labels": _Field("Labels", "The columns or the variable that name the functions"),
    "metadata": _Field("Metadata", _COLUMNS),
    "header_rows": _Field("Rows of headings", "How many stand directly above the data"),
    "skip_rows": _Field("Rows to skip", "How many to pass over at the top"),
    "last_row": _Field("Last row", "Counted from 1"),
    "missing": _Field("Missing value", "What stands for one, such as -999 or OVER"),
    "delimiter": _Field(
        "Delimiter", "", {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces", "|": "bar"}
    ),
    "decimal": _Field("Decimal mark", "", {".": "point", ",": "comma"}),
    "encoding": _Field("Encoding", "Such as utf-8 or cp1252"),
    "interpolate": _Field("Differing axes", "", {True: "interpolate", False: "refuse"}),
    "channel_axis": _Field("Last axis", "", {-1: "channels", "none": "part of the grid"}),
    "size": _Field("Resize to", "The longer side in pixels, or rows x columns"),
    "frames": _Field("Frames", "A count, or start:stop:step"),
}
_TEXT = ("variable", "encoding")
_LISTS = ("sheet", "column", "labels", "metadata", "missing")
_RANGE = re.compile(r"(-?\d+)?:(-?\d+)?")
_MOST_CHOICES = 24
READING = tuple(name for name in inspect.signature(load).parameters if name != "source")
_ELSEWHERE = (*PREPROCESSING, "memory", "progress")


def with_option(options: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    """None takes the option out. The None that `channel_axis` takes is spelled "none"."""
    rest = {other: given for other, given in options.items() if other != name}
    if name == "channel_axis" and value == "none":
        return rest | {name: None}
    return rest if value is None else rest | {name: value}


def fields(
    names: Collection[str], options: Mapping[str, Any], asked: Collection[str]
) -> list[dict[str, Any]]:
    """A field for each of these options. Those that an error `asked` for are marked."""
    found = []
    for name in dict.fromkeys([*_FIELDS, *READING]):
        if name not in asked and (
            name in _ELSEWHERE or (name not in names and name not in options)
        ):
            continue
        field = _FIELDS.get(name) or _Field(name.replace("_", " ").capitalize())
        value = options.get(name)
        value = "none" if name == "channel_axis" and name in options and value is None else value
        menu = {None: "automatic", **field.menu} if field.menu else {}
        if menu and value not in list(menu):
            menu[value] = repr(value)
        found.append(
            {
                "name": name,
                "label": field.label,
                "tip": f"{name}= {field.tip}".strip(),
                "menu": list(menu.items()),
                "value": value if menu else _as_text(name, value),
                "asked": name in asked,
            }
        )
    return found


def parsed(name: str, text: str) -> Any:
    """The value that a typed text stands for. Quotes keep a number or a comma as text."""
    text = text.strip()
    if not text or name in _TEXT:
        return text or None
    if name == "axis" and text.lower() == "none":
        return False
    if name in ("column", "metadata") and (ends := _RANGE.fullmatch(text)):
        return slice(*(None if end is None else int(end) for end in ends.groups()))
    if name in _LISTS:
        items = re.findall(r"""\s*("[^"]*"|'[^']*'|[^,]+)""", text)
        values = [_literal(item.strip()) for item in items if item.strip()]
        return values[0] if len(values) == 1 else values or None
    return _literal(text)


def _literal(text: str) -> Any:
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return ast.literal_eval(text)
    return text


def _as_text(name: str, value: Any) -> str:
    """What `parsed` takes for this value."""
    if value is None or (name == "axis" and value is False):
        return "" if value is None else "none"
    if isinstance(value, slice):
        return described_option(value)
    if isinstance(value, list | tuple) and name in _LISTS:
        return ", ".join(_as_text(name, item) for item in value)
    is_plain = isinstance(value, str) and parsed(name, value) == value
    return printable(value if is_plain else repr(value))


def worth_offering(choices: list[Choice], options: Mapping[str, Any]) -> list[Choice]:
    """Those that would change something."""
    new = [c for c in choices if repr(options.get(c.option)) != repr(c.value)]
    return new[:_MOST_CHOICES]


def caption(choice: Choice) -> list[str]:
    """A button's text: the option as Python has it, and what that means."""
    code = f"{choice.option}={shortened(repr(choice.value), 48)}"
    code = f"Leave out {choice.option}" if choice.value is None else code
    return [printable(code), printable(shortened(choice.meaning))]
