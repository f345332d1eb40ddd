"""The constants of the method."""

from statistics import NormalDist

NORMAL = NormalDist()
HUBER_C = 2.1
Q75 = NORMAL.inv_cdf(0.75)
DIRECTIONS_PER_CHANNEL = 250
# Its multiples spread evenly, and fall into step with no period.
GOLDEN_RATIO = (5**0.5 - 1) / 2
# Subsets that are singular to this share give no direction, and others are drawn, up to a limit.
SINGULAR, DRAWS_PER_DIRECTION = 1e-10, 20
# Local DO is stored as float32, and squared for vDO. No verdict depends on more than this.
LARGEST_DO = 1e30


def huber_alpha(c: float) -> float:
    """The integral of Huber's rho over the positive half of the standard normal."""
    return (NORMAL.cdf(c) - 0.5 - c * NORMAL.pdf(c)) / c**2 + NORMAL.cdf(-c)


ALPHA = huber_alpha(HUBER_C)
