"""Preprocessing that spectroscopists expect. Each channel is treated on its own."""

from __future__ import annotations

import numpy as np

from ..data._dataset import Dataset
from ._savitzky_golay import savitzky_golay
from ._stage import Stage, Templates, is_flat

# The penalty on a baseline's curvature at 1,000 points. It bends over about a tenth of the axis.
_STIFFNESS = 1e5
_FEWEST_FOR_BASELINE = 8


def positions(data: Dataset) -> np.ndarray:
    return np.arange(data.grid[0], dtype=float) if data.axis is None else data.axis


class _OfSpectra(Stage):
    for_curves_only = True


class Crop(_OfSpectra):
    option = "crop"

    def fit(self) -> Templates:
        return {"axis": positions(self.data)}

    def begin(self, templates: Templates) -> None:
        (low, high), axis = self.step["crop"], np.asarray(templates["axis"])
        self.kept = (axis >= low) & (axis <= high)
        self.axis = axis[self.kept]
        if not len(self.axis):
            raise ValueError(
                f"crop=({low:g}, {high:g}) leaves no point of an axis from {axis.min():g} to "
                f"{axis.max():g}. Give a range within it."
            )

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        return block[:, self.kept]

    def notes(self) -> list[str]:
        return [
            f"Cropped to {self.axis.min():g} – {self.axis.max():g}: "
            f"{len(self.axis):,} of {len(self.kept):,} points."
        ]


class Baseline(_OfSpectra):
    option = "baseline"

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        from pybaselines import Baseline as Fitter

        result, places = block.astype(float), np.arange(block.shape[1])
        fitter = Fitter(check_finite=False)
        # The stiffness of a very long spectrum would exceed the precision, so that is thinned.
        stride = -(-len(places) // 4000)
        stiffness = _STIFFNESS * (len(places[::stride]) / 1000) ** 4
        for row, channels in enumerate(np.moveaxis(result, 1, -1), rows.start):
            for spectrum in channels:
                known = ~np.isnan(spectrum)
                if known.sum() < _FEWEST_FOR_BASELINE or not np.ptp(spectrum[known]):
                    self.skipped[row] = True
                    continue
                low, size = spectrum[known].min(), np.ptp(spectrum[known])
                filled = np.interp(places[::stride], places[known], (spectrum[known] - low) / size)
                found = fitter.asls(filled, lam=stiffness, p=0.01)[0]
                spectrum -= low + size * np.interp(places, places[::stride], found)
        return result

    def notes(self) -> list[str]:
        return [
            "Subtracted a smooth baseline from under each spectrum (asymmetric least squares).",
            *self.skipped_note("Baseline left as it is, being constant or nearly empty"),
        ]


class Scatter(_OfSpectra):
    option = "msc"

    def fit(self) -> Templates:
        return {"median": self.passes.median(self.data)}

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        known = ~np.isnan(block + self.templates["median"])
        count = np.maximum(known.sum(axis=1, keepdims=True), 1)
        x, y = (np.where(known, v, 0.0).astype(float) for v in (self.templates["median"], block))
        x_mean, y_mean = (v.sum(axis=1, keepdims=True) / count for v in (x, y))
        x, y = (x - x_mean) * known, (y - y_mean) * known
        spread = (x * x).sum(axis=1, keepdims=True)
        slope = (x * y).sum(axis=1, keepdims=True) / np.where(spread > 0, spread, np.inf)
        fits = slope > 1e-6
        self.skipped[rows] = ~fits.all(axis=(1, 2))
        return np.where(fits, (block - y_mean) / np.where(fits, slope, 1) + x_mean, block)

    def notes(self) -> list[str]:
        return [
            "Applied MSC: each spectrum has the offset and the slope of the median spectrum.",
            *self.skipped_note("MSC not applied, being constant, empty or unlike the median"),
        ]


class StandardNormalVariate(_OfSpectra):
    option = "snv"

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        """A flat spectrum has no scale to divide by, and becomes zero."""
        self.skipped[rows], values = is_flat(block), block.astype(float)
        count = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
        flat = np.fmax.reduce(values, 1, keepdims=True) == np.fmin.reduce(values, 1, keepdims=True)
        values -= np.nansum(values, axis=1, keepdims=True) / np.maximum(count, 1)
        scale = np.sqrt(np.nansum(values**2, axis=1, keepdims=True) / np.maximum(count - 1, 1))
        return values / np.where(flat | (scale == 0), np.inf, scale)

    def value_name(self) -> str:
        return f"SNV of {self.data.value_name}" if self.data.value_name else "SNV"

    def notes(self) -> list[str]:
        return [
            "Applied SNV: each spectrum has mean 0 and standard deviation 1.",
            *self.skipped_note("Not scaled by SNV, being constant or empty"),
        ]


class Smoothing(_OfSpectra):
    option = "savgol"

    def begin(self, templates: Templates) -> None:
        names = ("savgol", "savgol_order", "savgol_derivative")
        self._window, self._order, self._derivative = settings = [self.step[n] for n in names]
        self._filter = savitzky_golay(positions(self.data), *settings)

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        return self._filter(block.astype(float))

    def value_name(self) -> str:
        name = self.data.value_name
        return (
            f"derivative {self._derivative} of {name or 'the values'}" if self._derivative else name
        )

    def notes(self) -> list[str]:
        done = f"derivative {self._derivative}" if self._derivative else "smoothing"
        return [
            f"Applied Savitzky–Golay {done}, window {self._window}, polynomial order {self._order}."
        ]
