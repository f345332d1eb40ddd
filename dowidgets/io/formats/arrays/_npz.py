"""NumPy's .npz: a zip archive of named arrays."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...._text import listed
from ..._errors import decoding, limit_archive
from ..._options import Options
from ..._parts import Part
from .._format import Head
from ._variables import from_variables


def is_npz(head: Head) -> bool:
    return (
        head.is_zip and bool(head.members) and all(name.endswith(".npy") for name in head.members)
    )


def read_npz(path: Path, options: Options) -> Part:
    limit_archive(path)
    variables, pickled = {}, []
    with decoding(path, "a .npz archive"), np.load(path, allow_pickle=False) as archive:
        for name in archive.files:
            try:
                variables[name] = np.asarray(archive[name])
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
                pickled.append(name)
    notes = [f"Pickled objects are never loaded: {listed(pickled)}."] if pickled else []
    return Part(from_variables(path.name, variables, options, notes))
