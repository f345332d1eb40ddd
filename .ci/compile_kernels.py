"""Fills the cache of kernels, which each test process would otherwise compile at the same time."""

import numpy as np

import dowidgets as dw

rng = np.random.default_rng(0)
dw.analyze(dw.datasets.glass(), derivatives=True, progress=False).checks()
dw.analyze(rng.integers(256, size=(100, 16, 16, 3), dtype=np.uint8), progress=False).checks()
dw.analyze(rng.normal(size=(3000, 20)), progress=False)
dw.outlyingness(rng.normal(size=(50, 2)), measure="ao")
