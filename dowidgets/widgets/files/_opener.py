"""What `explore` shows when it is given no data: choose, check how it was read, explore."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ipywidgets
import traitlets as t

from ..._bundled import script
from ..._text import listed
from ...analysis._analyze import analyze
from ...analysis._open import open_analysis
from ...analysis._result import Analysis
from ...compute.stand_ins._switch import first_look
from ...data._dataset import Dataset
from ..base._batching import batch
from ..base._front_end import Event, FrontEnd
from ..base._panel import Panel
from ..base._snapshot import snapshot_png
from ..explorer._explorer import Explorer
from ._chooser import Chooser
from ._examples import EXAMPLES, Example
from ._fields import READING, parsed, with_option
from ._listing import working_folder
from ._reading import Reading, Source
from ._task import Task, explained

PathLike = str | os.PathLike[str]
_RETURN = "Back to the explorer"
_UNSAVED = "The explorer has unsaved work, and the next one closes it. Go back to save it."


class _Preview(FrontEnd):
    _esm = script("widgets/files/preview.js")

    stage = t.Unicode().tag(sync=True)
    doing = t.Unicode().tag(sync=True)
    share = t.Float().tag(sync=True)
    summary: Any = t.Any(None).tag(sync=True)


class Opener(Panel):
    """A chooser of the kernel's files, then a preview of how they were read, then their explorer.

    `explore()` makes one. Once there is an `explorer`, its names work here too, such as `analysis`.

    Parameters
    ----------
    folder
        The folder that is listed.
    name_filter
        Only names that hold these words are listed. A * stands for any text.
    """

    folder: Any = t.Any().tag(option=True)
    name_filter: Any = t.Unicode().tag(option=True)
    explorer: Any = t.Instance(Explorer, allow_none=True, read_only=True)

    def __init__(
        self, show: Callable[[Analysis, Path | None], Explorer], options: dict[str, Any]
    ) -> None:
        """`show` makes the explorer of an analysis, given the file that it was saved in."""
        if unknown := options.keys() - {*READING, *inspect.signature(analyze).parameters}:
            raise TypeError(f"There is no option {listed(sorted(unknown))}. See load and analyze.")
        self._show, self._given = show, options
        # The latest that was asked for, and the latest that is on show.
        self._reading: Reading | None = None
        self._previewed: Reading | None = None
        self._goes_on = False
        super().__init__()

    @property
    def data(self) -> Dataset | None:
        """The `Dataset` in the preview, or None."""
        return None if self._reading is None else self._reading.data

    @property
    def options(self) -> dict[str, Any]:
        """The options that the preview was read with, and those that wait for the analysis."""
        return dict(self._given if self._reading is None else self._reading.options)

    def choose(self, source: PathLike | Sequence[PathLike], **options: Any) -> None:
        """Read files, folders or patterns, and preview them. Paths start from `folder`."""
        items = [source] if isinstance(source, str | os.PathLike) else source
        if not (paths := [self.folder / os.path.expanduser(item) for item in items]):
            raise ValueError("No path was given. Give a file, a folder or a pattern.")
        self._read_now(self._fresh(paths, options))

    def choose_example(self, name: str) -> None:
        """Preview "glass", "engel", "synthetic_scans" or "synthetic_video"."""
        if name not in EXAMPLES:
            raise ValueError(f"There is no example {name!r}. There are {listed(list(EXAMPLES))}.")
        self._read_now(self._fresh(EXAMPLES[name], {}))

    def correct(self, **options: Any) -> None:
        """Read again with these options as well. None takes one out."""
        self._read_now(self._corrected(options))

    def explore(self) -> Explorer:
        """Analyse what is in the preview, and show its explorer in place of it."""
        self.stop()
        reading = self._chosen()
        analysis = _analysis_of(reading)
        with batch():
            self._present(reading, analysis)
        return self.explorer

    def stop(self) -> None:
        """Stop the reading or the analysis that a click has started."""
        with batch():
            self._task.cancel()
            self._goes_on = False
            if self._preview.stage == "preview" and self._preview.summary is None:
                self._turn_to("files")
            self._reading = self._previewed

    def back(self) -> None:
        """Return to the list of files. The explorer stays until the next one replaces it."""
        with batch():
            self.stop()
            self._reading = self._previewed = self._preview.summary = None
            self._turn_to("files")
            with self._guard():
                self._chooser.refresh()

    def __getattr__(self, name: str) -> Any:
        if not _is_the_explorers(name):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self._explorer_for(name), name)

    def __setattr__(self, name: str, value: Any) -> None:
        if _is_the_explorers(name):
            setattr(self._explorer_for(name), name, value)
        else:
            super().__setattr__(name, value)

    def _explorer_for(self, name: str) -> Explorer:
        if self.explorer is None:
            raise AttributeError(f"There is no {name} yet. Choose the data, and press Explore.")
        return self.explorer

    @t.validate("folder")
    def _list(self, proposal: t.Bunch) -> Path:
        folder = Path(os.path.abspath(os.path.expanduser(proposal.value)))
        with batch():
            self._chooser.enter(folder)
            self.name_filter = ""
        return folder

    def _build(self) -> list[ipywidgets.Widget]:
        self.add_class("dow-opener")
        self._chrome.add_button(_RETURN, self._return, hidden=True)
        self._chooser = Chooser(
            self,
            lambda paths: self._read_soon(self._fresh(paths, {})),
            lambda name: self._read_soon(self._fresh(EXAMPLES[name], {})),
        )
        self._preview = _Preview(self._act, _dom_classes=("dow-preview",))
        self._task = Task(self._preview)
        self._parts = (self._chooser, self._preview)
        self._turn_to("files")
        with self._guard():
            self.folder = working_folder()
        return list(self._parts)

    def _draw(self, changed: set[str]) -> None:
        if "name_filter" in changed:
            self._chooser.narrow(self.name_filter)

    def _turn_to(self, stage: str) -> None:
        chrome = self._chrome
        reading = self._reading if stage == "preview" else None
        chrome.title = "Open data" if reading is None else reading.title
        chrome.status = "Spectra, tables, images, scans, video or a saved analysis" * (not reading)
        chrome.error = ""
        is_open = self.explorer is not None and self.explorer.comm is not None
        chrome.notes = (
            [_UNSAVED] if stage != "explorer" and is_open and self.explorer.unsaved else []
        )
        chrome.change(_RETURN, hidden=not is_open)
        self._chooser.shown, self._preview.stage = stage == "files", stage
        self.children = (chrome, *self._parts, *[self.explorer] * (stage == "explorer"))

    def _fresh(self, source: Source, options: dict[str, Any]) -> Reading:
        own = source.options if isinstance(source, Example) else {}
        return Reading(source, own | self._given | options)

    def _chosen(self) -> Reading:
        if self._reading is None:
            raise ValueError("No data is chosen. Choose some in the list, or with choose(path).")
        return self._reading

    def _corrected(self, changes: dict[str, Any]) -> Reading:
        earlier = self._chosen()
        options = earlier.options
        for name, value in changes.items():
            options = with_option(options, name, value)
        # The fields stay, even if this attempt fails before it gets to them.
        return Reading(earlier.source, options, consulted=set(earlier.consulted))

    def _begin(self, reading: Reading) -> None:
        self.stop()
        if self._reading is None or self._reading.source is not reading.source:
            self._previewed = self._preview.summary = None
        self._reading = reading
        self._turn_to("preview")

    def _read_now(self, reading: Reading) -> None:
        with batch():
            self._begin(reading)
        if reading.saved:
            self._present(reading, _analysis_of(reading))
            return
        reading.attempt()
        with batch():
            self._show_reading(reading)
        if reading.error is not None:
            raise reading.error

    def _read_soon(self, reading: Reading) -> None:
        self._begin(reading)
        if reading.saved:
            self._explore_soon()
        else:
            self._task.start("Reading", reading.attempt, self._show_reading, self._fail)

    def _show_reading(self, reading: Reading) -> None:
        self._reading = self._previewed = reading
        self._preview.summary = summary = reading.summary()
        goes_on, self._goes_on = self._goes_on, False
        if goes_on and summary["ready"]:
            self._explore_soon()

    def _explore_soon(self) -> None:
        reading = self._chosen()
        self._task.start(
            "Opening" if reading.saved else "Analysing",
            lambda: _analysis_of(reading),
            lambda analysis: self._present(reading, analysis),
            self._fail,
        )

    def _fail(self, error: Exception) -> None:
        self.stop()
        self._chrome.error = explained(error)

    def _present(self, reading: Reading, analysis: Analysis) -> None:
        with batch():
            earlier, explorer = self.explorer, self._show(analysis, reading.saved)
            tip = "Read it in another way, or open other data"
            explorer._chrome.add_button("Open…", self._reopen, tip=tip, foot=True, quiet=True)
            self._previewed = reading
            self.set_trait("explorer", explorer)
            self._turn_to("explorer")
            if earlier is not None:
                earlier.close()

    def _return(self) -> None:
        self.stop()
        self._turn_to("explorer")

    def _reopen(self) -> None:
        if self._preview.summary is None:
            self.back()
        else:
            self._turn_to("preview")

    def _act(self, event: Event) -> None:
        kind, doing = event["type"], self._preview.doing
        with self._guard():
            if kind == "back":
                self.back()
            elif kind == "cancel":
                self.stop()
            elif self._preview.stage != "preview":
                return
            elif kind == "explore" and doing:
                self._goes_on = doing == "Reading"
            elif kind == "explore" and self.data is not None:
                self._explore_soon()
            elif kind == "field":
                name = event["name"]
                value = parsed(name, event["text"]) if "text" in event else event["value"]
                self._read_soon(self._corrected({name: value}))
            elif kind == "choice" and not doing:
                for choice in self._chosen().choices[event["index"] :][:1]:
                    self._read_soon(self._corrected({choice.option: choice.value}))
            elif kind == "folder" and (folder := self._chosen().folder_of_few):
                self._read_soon(self._fresh([folder], {}))

    @contextmanager
    def _guard(self) -> Iterator[None]:
        """An error lasts until the next gesture, and a file's name in it stays printable."""
        self._chrome.error = ""
        try:
            yield
        except Exception as error:
            self._chrome.error = explained(error)

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        """A saved notebook gets the explorer's picture, and no list of someone's files."""
        bundle = ipywidgets.VBox._repr_mimebundle_(self, **kwargs)
        picture = None if self.explorer is None else snapshot_png(self.explorer)
        return bundle | ({} if picture is None else {"image/png": picture})

    def _release(self) -> None:
        if hasattr(self, "_task"):
            self._task.cancel()
        if self.explorer is not None:
            self.explorer.close()
        super()._release()
        self._reading = None


def _is_the_explorers(name: str) -> bool:
    return not name.startswith("_") and hasattr(Explorer, name) and not hasattr(Opener, name)


@first_look()
def _analysis_of(reading: Reading) -> Analysis:
    if reading.saved:
        own = {n: v for n, v in reading.options.items() if n in ("memory", "n_jobs", "progress")}
        if rest := reading.options.keys() - own.keys():
            raise ValueError(f"This is already analysed, so {listed(sorted(rest))} cannot apply.")
        return open_analysis(reading.saved, **own)
    if reading.data is None:
        raise reading.error or ValueError("The data is not read yet. Choose it again.")
    return analyze(reading.data, **reading.for_analysis)
