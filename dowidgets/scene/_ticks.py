"""Round numbers for axes. bqplot's own take no account of how much room there is."""

import math

import numpy as np


def linear_ticks(low: float, high: float, most: int) -> dict[float, str]:
    """Up to about `most` round values between the limits, with their labels."""
    low, high = sorted((low, high))
    rough = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
    values = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step
    largest = max(abs(low), abs(high))
    digits = math.floor(math.log10(largest)) - math.floor(math.log10(step) + 1e-9) + 1
    return {
        value: number(value, max(digits, 1), thousands=largest >= 1e4)
        for value in (values + 0.0).tolist()
    }


def log_ticks(low: float, high: float, most: int) -> dict[float, str]:
    """The same for an axis whose coordinate is the base-10 logarithm of the value."""
    if high - low < 1:
        ticks = linear_ticks(10**low, 10**high, most - 1)
        return {math.log10(value): text for value, text in ticks.items() if value > 0}
    decades = range(math.floor(low), math.ceil(high) + 1)
    within = (1, 2, 5) if 3 * (high - low) <= most else (1, 3) if high - low < 2.5 else (1,)
    stride = math.ceil((high - low) / max(most, 2))
    values = [digit * 10.0**decade for decade in decades[::stride] for digit in within]
    return {math.log10(v): number(v) for v in values if low <= math.log10(v) <= high}


def number(value: float, digits: int = 3, *, thousands: bool = False) -> str:
    """A short form for ticks and read-outs: 0.0123, 4.56, 7890, 12k, 3.4M, 1e−5.

    With `thousands`, 7890 is written as 7.89k, to match larger numbers beside it.
    """
    if not math.isfinite(value):
        return "–"
    size = abs(value)
    kilo = 1e3 if thousands else 1e4
    for unit, suffix, start in ((1e9, "G", 1e9), (1e6, "M", 1e6), (1e3, "k", kilo), (1, "", 1e-3)):
        if start <= size < 1e12:
            decimals = max(0, digits - 1 - math.floor(math.log10(size / unit)))
            return f"{round(value / unit, decimals):.15g}{suffix}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return "0" if value == 0 else f"{float(mantissa):.15g}e{int(exponent)}".replace("-", "−")


def row_ticks(first_label: str, top: float, bottom: float, most: int = 12) -> list[int]:
    """Which rows of a heatmap to name. Labels that count from 1 get ticks at 50, not at 51."""
    first = int(first_label == "1")
    round_numbers = linear_ticks(top + first, bottom + first, most)
    return [round(at) - first for at in round_numbers if at == round(at)]
