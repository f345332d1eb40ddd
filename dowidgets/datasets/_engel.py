"""Engel's household budgets, a real sample that is skewed in both variables."""

from importlib.resources import files

import numpy as np

from ..data._dataset import Dataset
from ..data._recall import bundled


@bundled
def engel() -> Dataset:
    """Annual income and food expenditure of 235 Belgian working-class households. Works offline.

    Households are numbered from 1. Ernst Engel published the budgets in 1857, and Koenker and
    Bassett (1982), Econometrica 50, 43–61, analysed them in this form. The data is in the public
    domain; this copy is taken from the statsmodels package.

    Examples
    --------
    >>> engel().description
    '235 observations of 2 variables'
    """
    with (files(__package__) / "_data/engel.csv").open(encoding="utf-8") as file:
        values = np.loadtxt(file, delimiter=",", skiprows=1)
    return Dataset(
        values,
        kind="sample",
        labels=range(1, len(values) + 1),
        channels=("income (francs)", "food expenditure (francs)"),
    )
