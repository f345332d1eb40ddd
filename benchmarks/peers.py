"""The time of an analysis with its checks against other detectors, which need the extra `peers`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import dowidgets as dw

from .detection_peers import available
from .report import Row, duration, fastest


def run() -> Iterator[Row]:
    curves = np.random.default_rng(0).normal(size=(2000, 1000)).cumsum(axis=1)
    analyze = partial(dw.analyze, curves, n_jobs=2, progress=False)
    yield Row("`analyze` of 2,000 random walks of 1,000 points", duration(fastest(analyze, 7)))
    ours = fastest(lambda: analyze().checks(), 7)
    yield Row("The same with the checks", duration(ours))
    detectors, absent = available()
    for name, detect in detectors.items():
        theirs = fastest(partial(detect, curves))
        verdict = ("5 ×", theirs >= 5 * ours) if "MS-plot" in name else ()
        yield Row(name, f"{duration(theirs)}, {theirs / ours:.1f} × as long", *verdict)
    for name in absent:
        yield Row(name, "not installed")
