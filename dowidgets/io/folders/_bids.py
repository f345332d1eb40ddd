"""Trees and file names that follow the Brain Imaging Data Structure."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..._text import CAUTION, listed
from ._choice import Forms

_NAME = re.compile(r"sub-[^\W_]+((?:_[a-zA-Z]+-[^_.]+)*)_([^\W_]+)\.")
_MODALITY = re.compile(
    r"(T1|T2|PD|T2star)w|\w+map|FLAIR|FLASH|PDT2|UNIT1|MP2RAGE|T2star|inplaneT[12]|angio|bold(ref)?|cbv|sbref|"
    r"dwi|epi|asl|m0scan|pet|ct|phase\w*|magnitude\d?"
)
# These tell repeats of one measurement apart; any other entity makes it another measurement.
_REPEATS = re.compile(r"_(ses|run)-[^_]+")
_DEEPEST = 4


def bids_files(folder: Path, forms: Forms) -> list[Path]:
    """The subjects' scans, at whatever depth; none if this is no BIDS tree."""
    return [
        path
        for path in folder.glob("sub-*/**/sub-*")
        if _NAME.match(path.name) and forms.family(path) == "scans" and not forms.is_refused(path)
    ]


def one_modality(paths: list[Path], forms: Forms, notes: list[str]) -> list[Path]:
    """The same files, once it is known that they do not mix T1w with T2w or bold."""
    names = [match for path in paths if (match := _NAME.match(path.name))]
    if len(names) < len(paths) or forms.family(paths[0]) != "scans":
        return paths
    suffixes = Counter(match[2] for match in names)
    if len(suffixes) > 1 and any(map(_MODALITY.fullmatch, suffixes)):
        root = Path(os.path.commonpath([path.absolute().parent for path in paths]))
        usual = suffixes.most_common(1)[0][0]
        example = next(match.string[match.start(2) :] for match in names if match[2] == usual)
        # From the subjects' folders down, which leaves out the derivatives beside those.
        top = paths[0].absolute().relative_to(root).parts
        within = root if len(top) == 1 else root / ("sub-*/**" if top[0][:4] == "sub-" else "**")
        counts = listed([f"{suffix} ({count})" for suffix, count in suffixes.most_common()])
        raise ValueError(
            f"{root.name} holds several kinds of scan: {counts}. Choose one with a pattern, "
            f"such as {str(within / f'sub-*_{example}')!r}."
        )
    variants = sorted({f"{_REPEATS.sub('', match[1])}_{match[2]}"[1:] for match in names})
    if len(variants) > 1:
        notes.append(
            f"{CAUTION} the names of the scans differ in more than subject, session and run: "
            f"{listed(variants, 4)}. To compare like with like, choose one with a pattern."
        )
    return paths


def participants(paths: Sequence[Path]) -> list[Path]:
    """The table of subjects at the top of the tree that these scans are in, if there is one."""
    if not paths or not _NAME.match(paths[0].name):
        return []
    tables = (folder / "participants.tsv" for folder in paths[0].absolute().parents[:_DEEPEST])
    return [table for table in tables if os.path.isfile(table)][:1]
