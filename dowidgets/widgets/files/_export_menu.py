"""The explorer's Export drawer."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import traitlets as t

from ..._bundled import script, stylesheet
from ..._text import byte_size, printable
from ..base._front_end import Event, FrontEnd
from ._exporting import Export, Exported, outputs, suggested_name
from ._listing import working_folder
from ._task import Task, explained

_CHUNK_BYTES = 4_000_000


class ExportMenu(FrontEnd):
    """Saves on the kernel's machine, or hands the page a file in chunks, as it asks for them."""

    _esm = script("widgets/files/exports.js")
    _css = stylesheet("widgets/files/parts.css", "widgets/files/exports.css")

    items: Any = t.List().tag(sync=True)
    chosen = t.Unicode("report").tag(sync=True)
    folder = t.Unicode().tag(sync=True)
    doing = t.Unicode().tag(sync=True)
    share = t.Float().tag(sync=True)
    # Its kind (done, question or error) and text. A question also holds the event to repeat.
    outcome: Any = t.Dict().tag(sync=True)

    def __init__(self, explorer: Exported) -> None:
        super().__init__(self._act, _dom_classes=("dow-exports",))
        self._explorer = explorer
        self._task = Task(self)
        self._download: tuple[tempfile.TemporaryDirectory[str], Path] | None = None
        self.refresh()

    def refresh(self) -> None:
        analysis = self._explorer.analysis
        found = outputs(analysis)
        with self.hold_sync():
            self.items = [
                {
                    "name": name,
                    "title": output.title,
                    "about": output.about,
                    "suffixes": output.suffixes,
                    "isFigure": output.is_figure,
                    "file": printable(suggested_name(self._explorer, analysis, name, output)),
                }
                for name, output in found.items()
            ]
            self.chosen = self.chosen if self.chosen in found else "report"
            self.folder = printable(str(working_folder()))

    def close(self) -> None:
        if getattr(self, "comm", None) is not None:
            self._stop()
            del self._explorer
        super().close()

    def _act(self, event: Event) -> None:
        if event["type"] == "chunk":
            self._send_chunk(event)
            return
        self.outcome = {}
        try:
            if event["type"] == "choose":
                self.chosen = event["name"]
            elif event["type"] == "cancel":
                self._stop()
            elif event["type"] == "save" and not self.doing:
                self._save(event)
            elif event["type"] == "download" and not self.doing:
                self._prepare_download(event)
        except Exception as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        self.outcome = {"kind": "error", "text": explained(error)}

    def _save(self, event: Event) -> None:
        export = Export(self._explorer, event["name"], event["file"])
        if export.would_replace() and not event.get("replace"):
            text = printable(f"{export.path.name} already exists. Replace it?")
            self.outcome = {"kind": "question", "text": text, "event": event}
            return

        def report(_: None) -> None:
            text = f"Saved {export.path} ({byte_size(export.path.stat().st_size)})."
            if export.joins_inputs:
                text += " Move it before you open that folder again, or it is read with the data."
            self.outcome = {"kind": "done", "text": printable(text)}

        self._task.start("Writing", export.write, report, self._fail)

    def _prepare_download(self, event: Event) -> None:
        export = Export(self._explorer, event["name"], event["file"])
        self._stop()

        def write() -> tuple[tempfile.TemporaryDirectory[str], Path]:
            folder = tempfile.TemporaryDirectory(prefix="dowidgets-")  # deleted when let go of
            export.write_copy(path := Path(folder.name, export.path.name))
            return folder, path

        def offer(download: tuple[tempfile.TemporaryDirectory[str], Path]) -> None:
            self._download, self._token = download, event["token"]
            self._send_chunk({"token": self._token, "offset": 0})

        self._task.start("Preparing", write, offer, self._fail)

    def _send_chunk(self, event: Event) -> None:
        """Every page that shows the explorer hears it, and the one with the token takes it."""
        if self._download is None or event["token"] != self._token:
            return
        path = self._download[1]
        size = path.stat().st_size
        with path.open("rb") as file:
            file.seek(event["offset"])
            chunk = file.read(_CHUNK_BYTES)
        end = event["offset"] + len(chunk)
        self.send({"token": self._token, "file": path.name, "end": end, "size": size}, [chunk])
        if end < size:
            self.doing, self.share = "Sending", end / size
            return
        self._stop()
        text = f"Sent {path.name} ({byte_size(size)}) to the browser's downloads."
        self.outcome = {"kind": "done", "text": printable(text)}

    def _stop(self) -> None:
        self._task.cancel()
        if self._download is not None:
            self._download[0].cleanup()
        self._download, self.doing = None, ""
