"""How the explorer's work is saved, exported and recovered."""

from __future__ import annotations

import os
from pathlib import Path

from ..._text import counted
from ..base._batching import batch
from ..files._exporting import export, outputs
from ._reanalysis import Reanalysable
from ._recovery import Cutoff, Recovery, Work
from ._rounds import rejected


class Saveable(Reanalysable):
    """`_path` is the file that the analysis on show was opened from, or last saved to."""

    _path: Path | None = None

    @property
    def unsaved(self) -> bool:
        """Whether the verdicts, notes or ranges differ from those last saved or opened."""
        self._require_open()
        return self._recovery.unsaved

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the analysis with its verdicts and settings. `explore(path)` reopens it."""
        with batch():
            analysis, work, aside = self.analysis, self._work(), self._rounds.set_aside()
        analysis.save(path)
        with batch():
            self._path = Path(path).expanduser().absolute()
            self._recovery.mark_saved(work, aside)
            self._refresh("saved")

    @property
    def exports(self) -> tuple[str, ...]:
        """What `export` can write of this data, such as "report", "csv", "kept" and "fom"."""
        return tuple(outputs(self.analysis))

    def export(
        self, what: str, path: str | os.PathLike[str] | None = None, *, replace: bool = False
    ) -> Path:
        """Write one of `exports` as it is on screen, and return the file's path.

        The suffix picks the format, and by default the file is named after the data. One that
        exists is only written over with `replace=True`, and an input never is.
        """
        return export(self, what, path, replace=replace)

    def restore(self) -> None:
        """Take up the unsaved work that an earlier explorer of this data left behind."""
        with batch():
            self._require_open()
            state, recovery = self.state, self._recovery
            recovery.read_again()
            if (copy := recovery.offer()) is None:
                raise ValueError("No unsaved work on this data was found, so none is restored.")
            work = recovery.restored(copy)
            state.update(ranges=work.ranges, **copy.cutoff._asdict())
            state._revise(self._rounds.as_shown(work.verdicts))
            self._follow_work()
            recovery.take_over(copy)
            self._refresh("copies")

    def _start_recovery(self) -> None:
        # Verdicts that came with a given state, and not with the analysis, are in no file.
        resumed = self.state.verdicts == self._source.review.verdicts
        self._recovery = Recovery(self._source, self._work() if resumed else Work())

    def _draw_saving(self, changed: set[str]) -> None:
        chrome = self._chrome
        if changed & {"verdicts", "quantile", "rule", "analysis"}:
            chrome.hint = ""  # "Saved" no longer holds
        if changed & {"verdicts", "ranges", "quantile", "rule", "saved", "copies"}:
            self._draw_recovery()
        if "saved" in changed and (aside := self._rounds.set_aside()):
            others = counted(len(aside), "other verdict")
            chrome.hint = f"Saved only these. For {others}, set Analyse: All and save"
        elif "saved" in changed and not self._recovery.unsaved:
            chrome.hint = f"Saved to {self._path}"

    def _work(self) -> Work:
        return Work(self._rounds.as_opened(self.state.verdicts), self.state.ranges)

    def _follow_work(self) -> None:
        cutoff = Cutoff(self.state.quantile, self.state.rule)
        self._recovery.follow(self._work(), cutoff, rejected(self._rounds.as_opened(())))

    def _draw_recovery(self) -> None:
        chrome, recovery = self._chrome, self._recovery
        self._follow_work()
        text, tip = "Unsaved", "Until you save, a recovery copy is kept for this data"
        if recovery.failure:
            text, tip = "Unsaved, no recovery copy", recovery.failure
        chrome.change("Unsaved", text=text, tip=tip, hidden=not recovery.unsaved)
        copy = recovery.offer()
        chrome.question = "" if copy is None else recovery.describe(copy)

    def _discard(self) -> None:
        if (copy := self._recovery.offer()) is not None:
            self._recovery.discard(copy)
        self._refresh("copies")
