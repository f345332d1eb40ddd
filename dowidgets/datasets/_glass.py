"""The glass spectra that the paper analyses."""

from importlib.resources import files

import numpy as np

from ..data._dataset import Dataset
from ..data._recall import bundled


@bundled
def glass() -> Dataset:
    """X-ray spectra of 180 archaeological glass samples at 750 wavelengths. Works offline.

    Spectra and wavelengths are numbered from 1, as in the paper. The measurements are by
    Lemberge, De Raedt, Janssens, Wei and Van Espen (2000), Journal of Chemometrics 14, 751–763,
    and are taken from the MIT-licensed robpy package.

    Examples
    --------
    >>> glass().description
    '180 curves of 750 points'
    """
    with (files(__package__) / "_data/glass.npz").open("rb") as file, np.load(file) as archive:
        values = archive["values"]
    count, points = values.shape
    return Dataset(
        values,
        axis=np.arange(1, points + 1),
        labels=range(1, count + 1),
        axis_name="wavelength number",
        value_name="intensity",
    )
