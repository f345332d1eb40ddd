"""The geometry of the functional outlier map: CFO, its ellipse, and the kinds of outlier."""

import numpy as np

from ._cutoff import LOG_OFFSET, LogFit

_ELLIPSE_POINTS = 129


class OutlierMap:
    """The yardsticks that a reference sample's fDO and vDO set."""

    def __init__(self, fdo: np.ndarray, vdo: np.ndarray, plain: bool) -> None:
        """In a `plain` sample fDO is the outlyingness itself, and is judged as it stands."""
        self._units = (1.0, 1.0) if plain else (_typical(fdo), _typical(vdo))
        self.fits = {"fdo": LogFit(fdo), "vdo": LogFit(vdo), "cfo": LogFit(self.cfo(fdo, vdo))}

    def cfo(self, fdo: np.ndarray, vdo: np.ndarray) -> np.ndarray:
        return np.hypot(fdo / self._units[0], vdo / self._units[1])

    def ellipse(self, quantile: float) -> tuple[np.ndarray, np.ndarray]:
        radius = self.fits["cfo"].cutoff(quantile)
        sines = np.sin(np.linspace(0, np.pi / 2, _ELLIPSE_POINTS))
        return radius * self._units[0] * sines[::-1], radius * self._units[1] * sines

    def kinds(self, fdo: np.ndarray, vdo: np.ndarray, quantile: float) -> np.ndarray:
        """Whether fDO ("shift"), vDO ("local") or "both" exceed a cutoff of their own.

        Where neither does, the one that stands out more decides.
        """
        shift, local = fdo > self.fits["fdo"].cutoff(quantile), vdo > self.fits["vdo"].cutoff(quantile)
        leans_local = self._standing("vdo", vdo) > self._standing("fdo", fdo)
        choices = [shift & local, shift, local | leans_local]
        return np.select(choices, ["both", "shift", "local"], "shift")

    def _standing(self, name: str, values: np.ndarray) -> np.ndarray:
        fit = self.fits[name]
        return (np.log(LOG_OFFSET + values) - fit.centre) / max(fit.spread, 1e-12)


def _typical(values: np.ndarray) -> float:
    # The median is 0 when over half of the functions are identical, and cannot be a unit then.
    return float(np.nanmedian(values) or np.nanmean(values) or 1.0)
