"""Copies of unsaved reviews in the user's data folder, found again by the data."""

from __future__ import annotations

import json
import logging
import os
import secrets
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from ..._atomic import replacing
from ..._text import counted
from ...analysis._result import Analysis
from ...analysis._review import checked_review
from ...analysis._ruling import checked_rule
from ..base._ranges import Ranges, edited_weights
from ..base._state import Verdicts, ViewState
from ._same_data import fingerprint, source_keys

_KEPT_SECONDS = 90 * 24 * 3600
_log = logging.getLogger("dowidgets")


class Work(NamedTuple):
    """What a person would have to do again. Verdicts go by the indices before any re-run."""

    verdicts: Verdicts = ()
    ranges: Ranges = ()


class Cutoff(NamedTuple):
    """What flagged while the work was done. It is no work in itself, but comes back with it."""

    quantile: float
    rule: str


class Copy(NamedTuple):
    """Unsaved work from an earlier explorer. A blank verdict is a saved one that was cleared.

    It is `partial` if its file also has verdicts on files that have changed or gone.
    """

    path: Path
    time: float
    work: Work
    cutoff: Cutoff
    partial: bool


def _folder() -> Path:
    if chosen := os.environ.get("DOWIDGETS_RECOVERY_DIR"):
        return Path(chosen).expanduser().absolute()
    return platformdirs.user_data_path("dowidgets", appauthor=False) / "recovery"


class Recovery:
    """Knows whether an explorer's work is saved, and keeps a copy for as long as it is not.

    Each explorer has its own file, so new work never overwrites a copy that is still on offer.
    Trouble with the folder or with a copy is logged, and never raised.
    """

    def __init__(self, source: Analysis, saved: Work) -> None:
        self._opened = self._saved = self._work = saved
        self._source = source
        self._cutoff = Cutoff(source.review.quantile, source.rule)
        self._removed: frozenset[int] = frozenset()
        self._path: Path | None = None
        self._key = ""
        self._file_keys: list[str] = []
        self._patterns: tuple[str, ...] = ()
        self._copies: list[Copy] = []
        self.failure = ""
        try:
            folder, key = _folder(), fingerprint(source.data)
            files, self._file_keys = source_keys(source.data)
            self._key, files = key, files or key
            self._path = folder / f"{key}{files}-{secrets.token_hex(4)}.json"
            self._patterns = (f"{key}*-*.json", f"{'?' * 16}{files}-*.json")
        except Exception as error:  # a stored array may raise anything
            self._fail(error)
        self.look()

    @property
    def unsaved(self) -> bool:
        return self._work != self._saved

    def look(self) -> None:
        """Find the copies. Gestures that waited for a busy kernel may have changed them since."""
        if (own := self._path) is not None:
            with suppress(OSError):
                found = {path for pattern in self._patterns for path in own.parent.glob(pattern)}
                self._read(found - {own})

    def read_again(self) -> None:
        """Bring the known copies up to date, since their explorers may still be in use."""
        gone = [copy for copy in self._copies if not copy.path.exists()]
        self._read([copy.path for copy in self._copies if copy not in gone])
        self._copies += gone

    def follow(self, work: Work, cutoff: Cutoff, removed: Iterable[int]) -> None:
        """Take note of the work as it now stands, and of whom re-runs have removed."""
        self._removed = frozenset(removed)
        changed = work != self._work or (self.unsaved and cutoff != self._cutoff)
        self._work, self._cutoff = work, cutoff
        if changed:
            self._write()

    def mark_saved(self, work: Work, aside: set[int]) -> None:
        """Verdicts on those set `aside` do not come back from the file, so are not saved."""
        earlier = (entry for entry in self._saved.verdicts if entry[0] in aside)
        written = (entry for entry in work.verdicts if entry[0] not in aside)
        self._saved = work = work._replace(verdicts=tuple(sorted([*earlier, *written])))
        self._write()
        self.read_again()
        for copy in self._copies[:]:
            if not copy.partial and _overlaid(work, copy.work) == work:
                self.discard(copy)

    def offer(self) -> Copy | None:
        """The newest copy that has something to add."""
        return next((copy for copy in self._copies if self.restored(copy) != self._work), None)

    def restored(self, copy: Copy) -> Work:
        """The present work with the copy's. The removed are on record, and stay as they are."""
        removed = tuple(entry for entry in self._work.verdicts if entry[0] in self._removed)
        return _overlaid(_merged(self._opened, self._work, copy.work), Work(removed))

    def describe(self, copy: Copy) -> str:
        restored = self.restored(copy)
        count, parts = len(_changes(self._work, restored).verdicts), []
        if count:
            parts.append(counted(count, "verdict or note", "verdicts or notes"))
        if restored.ranges != self._work.ranges:
            parts.append(counted(len(restored.ranges), "range"))
        when = time.strftime("%d %b at %H:%M", time.localtime(copy.time)).lstrip("0")
        return f"Unsaved work on this data was left on {when}: {' and '.join(parts)}."

    def take_over(self, copy: Copy) -> None:
        """Stop offering a restored copy. Its file stays unless the new one holds all of it."""
        whole = _merged(self._opened, self._work, copy.work) == self._work
        self.discard(copy, delete=whole and not (copy.partial or self.failure))

    def discard(self, copy: Copy, *, delete: bool = True) -> None:
        """Drop a copy, and its twins, which a notebook that is run again and again leaves."""
        for twin in [other for other in self._copies if other.work == copy.work]:
            self._copies.remove(twin)
            if delete:
                with suppress(OSError):
                    twin.path.unlink()

    def _read(self, paths: Iterable[Path]) -> None:
        found = (
            _opened(path, self._source, [] if path.name.startswith(self._key) else self._file_keys)
            for path in paths
        )
        self._copies = sorted(filter(None, found), key=lambda copy: -copy.time)

    def _write(self) -> None:
        if self._path is None:
            return
        try:
            if self.unsaved:
                verdicts = {*self._work.verdicts, *_changes(self._saved, self._work).verdicts}
                entries, keys = sorted(verdicts), self._file_keys
                files = [keys[entry[0]] for entry in entries] if keys else []
                content = {"verdicts": entries, "files": files, "ranges": self._work.ranges}
                if not self._path.exists():
                    _prepare(self._path.parent)
                with replacing(self._path) as temporary:
                    temporary.write_text(json.dumps(content | self._cutoff._asdict()), "ascii")
            else:
                self._path.unlink(missing_ok=True)
            self.failure = ""
        except OSError as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        _log.warning("No recovery copy of the review can be kept", exc_info=error)
        self.failure = str(error) or type(error).__name__


def _prepare(folder: Path) -> None:
    """Make the folder, and clear out old copies. It may hold other files, which stay."""
    folder.mkdir(0o700, parents=True, exist_ok=True)
    for path in folder.glob(f"{'[0-9a-f]' * 32}-{'[0-9a-f]' * 8}.json"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                path.unlink()


def _opened(path: Path, source: Analysis, file_keys: list[str]) -> Copy | None:
    """With `file_keys` the verdicts go to the functions of the same files, not by index."""
    try:
        content = json.loads(path.read_bytes())
        entries = content["verdicts"]
        if file_keys:
            places = {key: index for index, key in enumerate(file_keys)}
            judged = zip(content["files"], entries, strict=True)
            entries = sorted([places[key], *entry[1:]] for key, entry in judged if key in places)
        partial = len(entries) < len(content["verdicts"])
        if partial and not entries:
            return None
        quantile = checked_review(len(source), entries, content["quantile"]).quantile
        verdicts = tuple((index, verdict, str(note)) for index, verdict, note in entries)
        if ranges := ViewState(ranges=content["ranges"]).ranges:
            edited_weights(source, ranges)
        rule = checked_rule(content.get("rule", "cfo"), source.data)
        work = Work(verdicts, ranges)
        return Copy(path, path.stat().st_mtime, work, Cutoff(quantile, rule), partial)
    except Exception:
        _log.warning("The recovery copy %s cannot be used", path, exc_info=True)
        return None


def _changes(earlier: Work, later: Work) -> Work:
    """What turns `earlier` into `later`, in the form of a copy."""
    cleared = {entry[0] for entry in earlier.verdicts} - {entry[0] for entry in later.verdicts}
    verdicts = {*later.verdicts} - {*earlier.verdicts} | {(index, "", "") for index in cleared}
    return Work(tuple(sorted(verdicts)), () if later.ranges == earlier.ranges else later.ranges)


def _overlaid(under: Work, over: Work) -> Work:
    latest = {entry[0]: entry for entry in (*under.verdicts, *over.verdicts)}
    verdicts = tuple(entry for entry in sorted(latest.values()) if entry[1] or entry[2])
    return Work(verdicts, over.ranges or under.ranges)


def _merged(opened: Work, own: Work, copy: Work) -> Work:
    """A verdict or range given since opening stays. Two different new notes are both kept."""
    before, now = ({index: said for index, *said in work.verdicts} for work in (opened, own))
    entries = []
    for index, verdict, note in copy.verdicts:
        old_verdict, old_note = before.get(index, ("", ""))
        own_verdict, own_note = now.get(index, ("", ""))
        if own_note == old_note:
            joined = note
        elif note == old_note or note in own_note:
            joined = own_note
        else:
            joined = note if own_note in note else f"{note}; {own_note}"
        entries.append((index, verdict if own_verdict == old_verdict else own_verdict, joined))
    return _overlaid(own, Work(tuple(entries), _changes(opened, own).ranges or copy.ranges))
