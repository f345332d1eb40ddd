"""Where an export goes: its name, and the files that it must leave alone."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ..._atomic import PathLike, check_output, replacing
from ..._text import listed
from ..._workers import checkpoint
from ...analysis._record import input_paths
from ...analysis._result import Analysis
from ...io._file_names import suffix_of

if TYPE_CHECKING:
    from ...export._outputs import Output


class Exported(Protocol):
    """The explorer. `_path` is the .dow that it was opened from, or last saved to."""

    _path: Path | None

    @property
    def analysis(self) -> Analysis: ...

    def save(self, path: PathLike) -> None: ...


def outputs(analysis: Analysis) -> dict[str, Output]:
    from ...export._outputs import outputs_of  # here, since matplotlib is slow to import

    return outputs_of(analysis)


def suggested_name(explorer: Exported, analysis: Analysis, what: str, output: Output) -> str:
    """After the data's file or folder, as in 'octane-report.html'."""
    if what == "analysis" and (own := explorer._path):
        return str(own.name if own.parent == Path().absolute() else own)
    origin, subject = analysis.data.origin, ""
    files = origin.paths[: max(1, len(origin.files))]
    names = {Path(name).name for name in origin.files}
    # Where the record leaves the files' names out, they may be those of patients.
    if files and (files[0].name in names or files[0].suffix == ".dow"):
        with suppress(ValueError):  # on different drives
            shared = Path(os.path.commonpath(files))
            subject = shared.name[: len(shared.name) - len(suffix_of(shared)) * (shared in files)]
            subject = "" if shared.name in origin.private_names else subject
    ending = {"csv": "table", "analysis": "review", "nifti": "maps"}.get(what, what)
    return "-".join([*re.findall(r"[^\W_]+", subject[:48]), ending]) + output.suffixes[0]


class Export:
    """One output of the explorer as it stands, to be written now or on another thread."""

    def __init__(self, explorer: Exported, what: str, path: PathLike | None) -> None:
        self._explorer, self._what = explorer, what
        self._analysis = analysis = explorer.analysis
        known = outputs(analysis)
        if what not in known:
            raise ValueError(
                f"There is no export {what!r} here. There are {listed(list(known), 20)}."
            )
        self._output = output = known[what]
        path = suggested_name(explorer, analysis, what, output) if path is None else path
        self.path = Path(path).expanduser().absolute()
        if not self.path.name.lower().endswith(output.suffixes):
            raise ValueError(f"{path} must end in {' or '.join(output.suffixes)}.")

    @property
    def joins_inputs(self) -> bool:
        """Whether opening the data's folder again would find this file among the data."""
        beside = [p for p in input_paths(self._analysis) if p.parent == self.path.parent]
        return len(beside) > 1 and self._what in ("kept", "nifti")

    def would_replace(self) -> bool:
        """Raises now what writing would, and for an input whatever the user answers."""
        inputs, own = input_paths(self._analysis), self._explorer._path
        if self._what == "analysis":  # which holds its data, so it may be brought up to date
            inputs = [path for path in inputs if own is None or path.resolve() != own.resolve()]
        check_output(self.path, inputs)
        return os.path.lexists(self.path)

    def write(self) -> None:
        if self._what == "analysis":
            self._explorer.save(self.path)
            return
        with replacing(self.path) as temporary:
            self.write_copy(temporary)
            checkpoint()  # so that a cancelled export replaces nothing

    def write_copy(self, path: Path) -> None:
        self._output.write(self._analysis, path)


def export(explorer: Exported, what: str, path: PathLike | None, *, replace: bool) -> Path:
    planned = Export(explorer, what, path)
    if planned.would_replace() and not replace:
        raise FileExistsError(f"{planned.path} exists. Give another name, or replace=True.")
    planned.write()
    return planned.path
