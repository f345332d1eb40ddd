"""The Settings drawer."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import traitlets as t

from ..._bundled import script, stylesheet
from ...compute._options import FEWEST_OBSERVATIONS
from ...data._dataset import Dataset
from ...prepare._record import before_crop
from ...prepare._spectra import positions
from ..base._front_end import Event, FrontEnd
from ..base._state import ViewState
from ._recipe import Recipe

Field = dict[str, Any]

# In the order in which they are applied. The first word says if it is for spectra alone.
_SWITCHES = {
    "baseline": (True, "Baseline", "Subtract a smooth baseline from under the peaks"),
    "align": (False, "Align", "Move each onto the median"),
    "gain": (False, "Gain", "Divide each by its overall brightness"),
    "msc": (True, "MSC", "Give each the offset and slope of the median (scatter correction)"),
    "snv": (True, "SNV", "Centre and scale each (standard normal variate)"),
    "detrend": (False, "Detrend", "Remove a steady drift over the series"),
}
_FILTERS = {0: "smooth only", 1: "1st derivative", 2: "2nd derivative"}
_MEASURES = {"do": "DO: a spread for each side", "sdo": "SDO: one spread", "ao": "AO: whiskers"}
_METHODS = {"projection": "By projection", "componentwise": "Componentwise"}
_RULES = {"cfo": "By CFO", "checks": "By checks"}
_FIXED = "Applied before this data was opened. Open the original files to change it"


class Form(FrontEnd):
    """The page holds the draft, and sends the fields that differ from `values` on Apply."""

    _esm = script("widgets/settings/form.js")
    _css = stylesheet("widgets/settings/form.css")

    # Each is a title and its rows; a row is a label and its fields. See form.js.
    sections: Any = t.List().tag(sync=True)
    values: Any = t.Dict().tag(sync=True)
    code = t.Unicode().tag(sync=True)
    # It changes with the analysis, and the draft is then dropped.
    edition = t.Unicode().tag(sync=True)

    def __init__(
        self, apply: Callable[..., None], guard: Callable[[], AbstractContextManager[None]]
    ) -> None:
        super().__init__(self._act, _dom_classes=("dow-settings",))
        self._apply, self._guard = apply, guard
        self._crop = (-math.inf, math.inf)

    def show(self, recipe: Recipe, state: ViewState, code: str) -> None:
        data, now = recipe.base.data, recipe.settings
        mask = now["mask"]
        named = "file" if isinstance(mask, Path) else "given"
        whole = recipe.subset is None and recipe.reference is None
        values = {name: now[name] for name in (*_SWITCHES, "derivatives", "measure", "method")}
        values |= dict(zip(("low", "high"), now["crop"] or (None, None), strict=True))
        values |= {
            "savgol": now["savgol"],
            "savgol_derivative": 1 if now["savgol"] is None else now["savgol_derivative"],
            "mask": mask if mask is None or isinstance(mask, str) else named,
            "mask_file": str(mask) if named == "file" else None,
            "rule": state.rule,
            "who": "all" if whole else "same",
        }
        sections = [("Analysis", [*_analysis_rows(data, values), _who(recipe, state)])]
        if data.grid:
            sections.insert(0, ("Preprocessing", self._preprocessing_rows(data, values)))
        for field in (field for _, rows in sections for _, row in rows for field in row):
            if field.get("option", field["name"]) in recipe.fixed:
                field |= {"disabled": True, "tip": _FIXED}
        with self.hold_sync():
            self.sections, self.values, self.code = sections, values, code
            self.edition = str(id(recipe))

    def _preprocessing_rows(self, data: Dataset, values: Mapping[str, Any]) -> list[Any]:
        curves = data.kind == "curves"
        switches = [
            {"kind": "switch", "name": name, "label": label, "tip": tip}
            for name, (spectral, label, tip) in _SWITCHES.items()
            if curves or not spectral
        ]
        if not curves:
            return [("Correct", switches)]
        at = positions(before_crop(data))
        self._crop = float(at.min()), float(at.max())
        crop = [
            {"kind": "number", "name": name, "option": "crop", "label": label, "hint": f"{end:.6g}"}
            for name, label, end in zip(
                ("low", "high"), ("Crop from", "Crop to"), self._crop, strict=True
            )
        ]
        window = {"kind": "number", "name": "savgol", "label": "Points of the filter"}
        window |= {"hint": "points", "tip": "An odd number of points. Empty for no filter"}
        filters = _FILTERS | {(now := values["savgol_derivative"]): _FILTERS.get(now, f"{now}")}
        takes = _menu("savgol_derivative", "What the filter gives", filters, needs="savgol")
        return [
            ("Crop", [crop[0], crop[1] | {"before": "to"}]),
            ("Correct", switches),
            ("Savitzky–Golay", [window, takes]),
        ]

    def _act(self, event: Event) -> None:
        with self._guard():
            self._apply(**self._options(event["changes"]))

    def _options(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        draft = self.values | changes
        plain = (*_SWITCHES, "derivatives", "measure", "method", "rule")
        options = {name: changes[name] for name in plain if name in changes}
        if changes.keys() & {"low", "high"}:
            ends = (draft["low"], draft["high"])
            pairs = zip(ends, self._crop, strict=True)
            filled = [whole if end is None else end for end, whole in pairs]
            options["crop"] = None if ends == (None, None) else tuple(filled)
        if changes.keys() & {"savgol", "savgol_derivative"}:
            options["savgol"] = draft["savgol"]
            if draft["savgol"] is not None:
                options["savgol_derivative"] = draft["savgol_derivative"]
        if changes.keys() & {"mask", "mask_file"}:
            if draft["mask"] == "file" and not draft["mask_file"]:
                raise ValueError("No mask file is named. Type its path, or choose another mask.")
            options["mask"] = Path(draft["mask_file"]) if draft["mask"] == "file" else draft["mask"]
        if who := changes.get("who"):
            options |= {"subset": None, "reference": None} if who == "all" else {who: "selection"}
        return options


def _menu(name: str, label: str, options: Mapping[Any, str], **more: Any) -> Field:
    return {"kind": "menu", "name": name, "label": label, "options": list(options.items()), **more}


def _row(name: str, label: str, options: Mapping[Any, str], **more: Any) -> tuple[str, list[Field]]:
    return label, [_menu(name, label, options, **more)]


def _analysis_rows(data: Dataset, values: Mapping[str, Any]) -> list[Any]:
    rows = []
    if data.grid:
        along = "Along the axis" if len(data.grid) == 1 else "In space"
        added: dict[Any, str] = {False: "None", True: along}
        if data.kind == "video" or data.times is not None or values["derivatives"] not in added:
            added |= {"time": "In time", "both": "Both"}
        masks: dict[Any, str] = {None: "None", "auto": "Where not zero", "foreground": "Foreground"}
        masks |= {"file": "From a file"} | (
            {"given": "As given"} if values["mask"] == "given" else {}
        )
        path = {"kind": "text", "name": "mask_file", "label": "Mask file", "hint": "path"}
        rows += [
            _row("derivatives", "Derivatives", added, tip="Also judge these, beside the values"),
            ("Mask", [_menu("mask", "Mask", masks), path | {"needs": "mask", "being": "file"}]),
        ]
    rows.append(_row("measure", "Measure", _MEASURES))
    if data.grid or len(data.channels or ()) > 1:
        tip = "How channels and derivatives are combined"
        rows.append(_row("method", "Method", _METHODS, tip=tip))
    if data.grid:
        rows.append(_row("rule", "Flags", _RULES, tip="What decides the flags"))
    return rows


def _who(recipe: Recipe, state: ViewState) -> tuple[str, list[Field]]:
    count = len(state.selected)
    enough = FEWEST_OBSERVATIONS <= count < len(recipe.rows)
    selection = f"{count:,} selected" if enough else "selection"
    options = {"all": "All but the removed" if recipe.removed else "All"}
    if recipe.subset is not None or recipe.reference is not None:
        options["same"] = f"The {len(recipe.rows):,} on show"
    options |= {
        "subset": f"Only the {selection}",
        "reference": f"The rest, against the {selection}",
    }
    tip = (
        f"Select {FEWEST_OBSERVATIONS} or more to analyse only those, or to judge the rest by them"
    )
    return _row(
        "who", "Analyse", options, tip=tip, barred=[] if enough else ["subset", "reference"]
    )
