"""Opening a saved analysis."""

import os

from .._workers import thread_count
from ..compute._options import require_choice
from ..data._memory import memory_budget
from ..data._recall import Call, Files, Recall
from ..engine._resources import Resources
from ..io.formats._dow import open_archive
from ._dow_file import read_parts
from ._result import Analysis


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
    with open_archive(path, resources.budget, progress) as archive:
        (findings, review), *batches = read_parts(archive, resources)
        result = Analysis(findings, None, review)
        for findings, review in batches:
            result = Analysis(findings, result, review)
    for part, name in ((result, "data"), (result.reference, "reference.data")):
        if part is not None:
            part.data._recall = Recall(Call("open_analysis", (Files.of(path),), attribute=name))
    return result
