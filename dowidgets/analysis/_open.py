"""Opening a saved analysis."""

import json
import os
import zipfile
from pathlib import Path

from .._workers import thread_count, watched
from ..compute._options import require_choice
from ..data._memory import memory_budget
from ..engine._resources import Resources
from ._dow_file import FORMAT, MANIFEST, VERSION, SavedFile
from ._result import Analysis


class _NewerFileError(ValueError):
    pass


def open_analysis(
    path: str | os.PathLike[str],
    *,
    memory: float | str | None = None,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
) -> Analysis:
    """Open a file that `Analysis.save` or the explorer wrote. It runs no code from the file.

    Arrays that exceed the `memory` budget stay in the file and are read as needed. The options
    are those of `analyze`, and also hold for `score` and `reweight` on the result.
    """
    require_choice("progress", progress, (False, True, "auto"))
    resources = Resources(memory_budget(memory), thread_count(n_jobs), progress)
    file = Path(path).expanduser().absolute()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {path}. Check the name and the folder.")
    with file.open("rb") as stream:
        try:
            with (
                zipfile.ZipFile(stream) as archive,
                watched(file.stat().st_size, progress, "Opening"),
            ):
                manifest = json.loads(archive.read(MANIFEST))
                if manifest["format"] != FORMAT:
                    raise ValueError("it holds something else")
                if manifest["version"] > VERSION:
                    raise _NewerFileError(
                        f"{file.name} was saved by a newer dowidgets, in format version "
                        f"{manifest['version']}; this one reads up to {VERSION}. Upgrade dowidgets."
                    )
                result = None
                for findings, review in SavedFile(file, archive, resources).parts(manifest):
                    result = Analysis(findings, result, review)
                if result is None:
                    raise ValueError("it is empty")
                return result
        except (_NewerFileError, MemoryError):
            raise
        except Exception as error:  # zipfile and NumPy raise a dozen kinds on damaged bytes
            raise ValueError(
                f"{file.name} is damaged or is not a saved analysis ({error}). "
                "Restore it from a copy, or analyse the data again."
            ) from None
