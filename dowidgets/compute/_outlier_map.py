"""The geometry of the functional outlier map: CFO, its ellipse, and the kinds of outlier."""

import numpy as np

from ._cutoff import LogFit

_ELLIPSE_POINTS = 129
_SECTOR = np.tan(np.pi / 8)


class OutlierMap:
    """The yardsticks that a reference sample's fDO and vDO set."""

    def __init__(
        self,
        fdo: np.ndarray,
        vdo: np.ndarray,
        plain: bool,
        held_out: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> None:
        """In a `plain` sample fDO is the outlyingness itself, and is judged as it stands.

        For new functions the cutoffs come from the sample's `held_out` fDO and vDO, since a
        function is less outlying in a sample that includes it. CFO keeps its units.
        """
        self._units = (1.0, 1.0) if plain else (_typical(fdo), _typical(vdo))
        fdo, vdo = held_out or (fdo, vdo)
        self._centre = (
            (1.0, 1.0) if plain else np.divide((_typical(fdo), _typical(vdo)), self._units)
        )
        # The scores that set the cutoffs.
        self.baseline = {"fdo": fdo, "vdo": vdo, "cfo": self.cfo(fdo, vdo)}
        # The logarithms of a plain sample spread so widely that its cutoff needs no allowance.
        self.fits = {
            name: LogFit(scores, predictive=held_out is not None and not plain)
            for name, scores in self.baseline.items()
        }

    def cfo(self, fdo: np.ndarray, vdo: np.ndarray) -> np.ndarray:
        return np.hypot(fdo / self._units[0], vdo / self._units[1])

    def ellipse(self, quantile: float) -> tuple[np.ndarray, np.ndarray]:
        radius = self.fits["cfo"].cutoff(quantile)
        sines = np.sin(np.linspace(0, np.pi / 2, _ELLIPSE_POINTS))
        return radius * self._units[0] * sines[::-1], radius * self._units[1] * sines

    def kinds(self, fdo: np.ndarray, vdo: np.ndarray, quantile: float) -> np.ndarray:
        """The compass direction from the typical function: up, to the right, or in between.

        vDO is bounded and fDO is not, so a huge spike lies far to the right. It is no shift unless
        its vDO is unremarkable too.
        """
        right, up = fdo / self._units[0] - self._centre[0], vdo / self._units[1] - self._centre[1]
        steady = vdo <= self.fits["vdo"].cutoff(quantile)
        choices = [right < _SECTOR * up, (up < _SECTOR * right) & steady]
        return np.select(choices, ["local", "shift"], "both")


def _typical(values: np.ndarray) -> float:
    # The median is 0 when over half of the functions are identical, and cannot be a unit then.
    return float(np.nanmedian(values) or np.nanmean(values) or 1.0)
