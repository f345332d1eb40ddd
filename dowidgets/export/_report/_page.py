"""The report: one HTML file that needs no kernel and no network."""

import base64
import hashlib
import json
import os
from collections import Counter
from datetime import datetime
from importlib.resources import files
from typing import Any

import numpy as np

from ..._atomic import replacing
from ..._bundled import script, stylesheet
from ..._palette import LIGHT_RAMPS, css_variables
from ..._text import CAUTION, counted
from ..._version import __version__
from ...analysis._record import input_paths, reading_options
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...data._dataset import NOUNS
from ...data._origin import ranges_text
from ...scene._levels import positions
from ...scene._titles import function_name, measure_name, score_name
from ...scene.images._planes import place_name
from .._arguments import chosen_cap, chosen_quantile
from ._charts import outlier_chart, overview_chart
from ._details import details_of
from ._encoding import heat_palettes
from ._specimen import specimen_chart

_MOST_ROWS = 1000
_RUNNERS_UP = 5
_MOST_METADATA = 12
_FILES_IN_SIGHT = 4


def report(
    result: Analysis,
    path: str | os.PathLike[str],
    *,
    quantile: float | None = None,
    title: str = "Outlier report",
    cap: float | None = None,
    max_megabytes: float = 4,
    rule: str | None = None,
) -> None:
    """Write one HTML file that shows the outliers to someone without Python, offline.

    It holds the map, the ranked table with verdicts and notes, the method and its options, and
    for each listed function a picture of where it is outlying.

    Parameters
    ----------
    result
        Any analysis. `explorer.analysis` brings the explorer's verdicts and quantile.
    path
        The file to write, ending in .html.
    quantile
        Of the cutoff; by default that of `result.review`.
    title
        The heading.
    cap
        The outlyingness that is drawn darkest; by default as in `heatmap`.
    max_megabytes
        Room for the pictures, which are added from the top of the table until it is used up.
    rule
        What flags: "cfo", the paper's rule, with what only the checks find listed as also suspect;
        or "checks". By default `result.rule`.
    """
    quantile = chosen_quantile(result, quantile)
    result, cap = result.with_review(rule=rule), chosen_cap(result, cap)
    if not max_megabytes > 0:
        raise ValueError(f"max_megabytes must be positive, not {max_megabytes!r}.")
    with replacing(path, input_paths(result)) as temporary:
        page = _page(result, quantile, str(title), cap, max_megabytes * 1e6)
        temporary.write_bytes(page.encode("utf-8", "backslashreplace"))


def _page(result: Analysis, quantile: float, title: str, cap: float, room: float) -> str:
    from jinja2 import Environment, StrictUndefined  # figures need not wait for it

    ruling = Ruling.of(result, quantile, checked=True)
    rows = _rows(result, ruling)
    listed = [row["index"] for row in rows]
    shared, details = details_of(result, listed, ruling, cap, room)
    chart = outlier_chart(result, ruling, listed)
    data = {
        "chart": chart,
        "overview": overview_chart(result, ruling, listed, cap),
        "specimen": specimen_chart(result, ruling, listed),
        "rows": rows,
        "details": details,
        "shared": shared,
        "cap": cap,
        "palettes": heat_palettes(),
        "measure": measure_name(result),
    }
    code = script("report/report.js")
    light, dark = (css_variables("--", dark=dark) for dark in (False, True))
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files(__package__).joinpath("_page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        title=title,
        rows=rows,
        pictured=len(details),
        unlisted=len(result.review.verdicts) - sum(bool(r["verdict"] or r["note"]) for r in rows),
        # Without a "<", nothing in a label can end the script element that holds the data.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        code=code,
        code_hash=base64.b64encode(hashlib.sha256(code.encode()).digest()).decode(),
        style=f":root{{{light}--light-signed:{','.join(LIGHT_RAMPS.signed)}}}\n"
        + f"@media screen and (prefers-color-scheme: dark){{:root{{{dark}}}}}\n"
        + stylesheet("report/report.css"),
        chart_title=chart["title"],
        overview=data["overview"],
        specimen=data["specimen"],
        records=_records(result),
        files_in_sight=_FILES_IN_SIGHT,
        **_summary(result, ruling),
    )


def _rows(result: Analysis, ruling: Ruling) -> list[dict[str, Any]]:
    """The flagged, the suspect, the closest of the others, and those with a verdict or a note."""
    order, flags, scores = ruling.order, ruling.flags, ruling.scores
    verdicts = {index: said for index, *said in result.review.verdicts}
    flagged, odd = len(ruling.ranked), len(ruling.ranked) + len(ruling.suspects)
    judged = np.flatnonzero(np.isin(order, list(verdicts)))
    wanted = np.zeros(len(order), bool)
    wanted[judged[_listed([tuple(verdicts[index]) for index in order[judged].tolist()])]] = True
    wanted[:flagged][:_MOST_ROWS] = wanted[flagged:odd][:_MOST_ROWS] = True
    wanted[odd : odd + _RUNNERS_UP] |= np.isfinite(scores[order[odd:][:_RUNNERS_UP]])

    def row(rank: int, index: int, reason: str) -> dict[str, Any]:
        score, seen = scores[index], not np.isnan(scores[index])
        facts = [(score_name(result), _number(result.cfo[index]))]
        if ruling.checks is not None:
            facts += [("fDO", _number(result.fdo[index])), ("vDO", _number(result.vdo[index]))]
            facts.insert(
                0 if ruling.by_checks else 3, ("checks", _number(ruling.checks.score[index]))
            )
        verdict, note = verdicts.get(index, ("", ""))
        columns = list(result.data.metadata.items())[:_MOST_METADATA]
        return {
            "index": index,
            "rank": rank + 1,
            "label": result.labels[index],
            "name": function_name(result, index),
            "flagged": bool(flags[index]),
            "suspect": bool(ruling.is_suspect[index]),
            "reason": reason,
            "facts": facts,
            "bar": round(100 * float(np.nan_to_num(min(score / top, 1))), 1),
            "where": _place(result, index) if result.grid and seen else "",
            "peak": _number(result.peak_do[index]),
            "verdict": verdict,
            "note": note,
            "metadata": [(name, _cell(column[index])) for name, column in columns],
        }

    top = float(np.max(scores[np.isfinite(scores)], initial=ruling.cutoff)) or 1.0
    ranks, indices = np.flatnonzero(wanted).tolist(), order[wanted].tolist()
    return list(map(row, ranks, indices, ruling.reasons(indices)))


def _listed(said: list[tuple[str, ...]]) -> np.ndarray:
    """Which of these verdicts and notes get a row. A region's many leave room for each lone one."""
    seen: Counter[tuple[str, ...]] = Counter()
    repeats = []
    for entry in said:
        repeats.append(seen[entry])
        seen[entry] += 1
    return np.sort(np.argsort(repeats, kind="stable")[: max(_MOST_ROWS, len(seen))])


def _summary(result: Analysis, ruling: Ruling) -> dict[str, Any]:
    flags, quantile, noun = ruling.flags, ruling.quantile, NOUNS[result.data.kind]
    verdicts = Counter(verdict for _, verdict, _ in result.review.verdicts)
    verdicts.update(entry.verdict for entry in result.removed)
    reference = result.reference
    used = int(np.count_nonzero(result.weights))
    options = result.options
    if options["method"] == "projection" and len(result.channels) > 1:
        options["n_directions"] = options["n_directions"] or "default"
    else:
        options |= {"n_directions": "", "seed": ""}
    settings = [("quantile", f"{quantile:g}")] + [("rule", result.rule)] * bool(result.grid)
    settings += [("ranges", ranges_text(result.ranges))] if result.ranges else []
    options = reading_options(result.data) | options
    settings += [(name, _cell(value)) for name, value in options.items() if str(value)]
    settings.append(("floors", ", ".join(f"{floor:.3g}" for floor in result.floors[:8])))
    if result.grid:
        equal = np.ptp(result.weights[result.weights > 0]) == 0
        settings.append(("weights", "equal" if equal else "unequal"))
        settings.append(("gridpoints used", f"{used:,} of {result.weights.size:,}"))
    return {
        "functional": bool(result.grid),
        "description": result.data.description,
        "reference": "" if reference is None else counted(len(reference), noun),
        "noun": noun,
        "total": counted(len(result), noun),
        "flagged": int(flags.sum()),
        "suspect": len(ruling.suspects),
        "by_checks": ruling.by_checks,
        "judge": ruling.score_name,
        "rejected": verdicts["reject"],
        "kept": verdicts["keep"],
        "score": score_name(result),
        "measure": measure_name(result),
        "cutoff": _number(ruling.cutoff),
        "quantile": f"{quantile:g}",
        "method": result.method_description,
        "settings": settings,
        "cautions": [n.removeprefix(CAUTION) for n in ruling.notes if n.startswith(CAUTION)],
        "notes": [note for note in ruling.notes if not note.startswith(CAUTION)],
        "guarded": any(result.guards.values()),
        "version": __version__,
        "date": datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
    }


def _records(result: Analysis) -> list[dict[str, Any]]:
    """The source files and the removed functions: the data's own, then its reference's."""
    return [
        {
            "files": part.data.origin.files,
            "count": len(part.removed),
            "removed": [
                entry._asdict()
                | {
                    "score": _number(entry.row.get("cfo", entry.row.get("outlyingness", np.nan))),
                    "flagged": entry.row["flag"],
                    "ranges": ranges_text(entry.ranges),
                }
                for at in _listed([(entry.verdict, entry.note) for entry in part.removed])
                for entry in [part.removed[at]]
            ],
        }
        for part in (result, result.reference)
        if part is not None
    ]


def _place(result: Analysis, index: int) -> str:
    """Where a function is most outlying."""
    peak = result.peak(index)
    if len(peak) > 1:
        return place_name(result.data, peak)
    along = positions(result)
    # Enough decimals to tell neighbouring gridpoints apart.
    decimals = 1 - int(np.floor(np.log10(np.ptp(along) / len(along) or 1)))
    return f"{round(along[peak], decimals):.15g}"


def _number(value: float) -> str:
    if np.isnan(value):
        return "–"
    return f"{value:.2f}" if value < 1000 else f"{value:,.0f}" if value < 1e6 else f"{value:.2e}"


def _cell(value: Any) -> str:
    if value is None:
        return "none"
    return f"{value:.7g}" if isinstance(value, float | np.floating) else str(value)
