"""Present values at every anniversary, in one backward pass. Deaths are uniform within a year.

Arrays are by [policy year, life]. A `worth` is the value, at the start of a year and to a life
alive then, of that year's payments.
"""

from functools import cache

import numpy as np

from rulesengine.actuarial.lives import Floats


@cache
def _whole_year() -> tuple[Floats, Floats]:
    """Gauss-Legendre points: exact to the last digit here and, unlike i / δ, sound at no interest."""
    points, weights = np.polynomial.legendre.leggauss(12)
    return (points + 1) / 2, weights / weights.sum()


def _spread(interest: Floats, times: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The value of payments within a year, and the part of it that a death rate of 1 would cancel."""
    discounted = weights * (1 + interest[:, None]) ** -times
    return discounted.sum(axis=1), (discounted * times).sum(axis=1)


def insurance_worth(rates: Floats, interest: Floats, continuous: bool) -> Floats:
    return rates * (_spread(interest, *_whole_year())[0] if continuous else 1 / (1 + interest))


def annuity_worth(rates: Floats, interest: Floats, per_year: int | None, in_arrears: bool = False) -> Floats:
    """1 a year, in `per_year` instalments, or continuously when that is None."""
    if per_year is None:
        times, weights = _whole_year()
    else:
        times, weights = (np.arange(per_year) + float(in_arrears)) / per_year, np.full(per_year, 1 / per_year)
    certain, at_risk = _spread(interest, times, weights)
    return certain - rates * at_risk if at_risk.any() else np.tile(certain, (len(rates), 1))


def woolhouse_worth(rates: Floats, interest: Floats, per_year: int, in_arrears: bool) -> Floats:
    """Woolhouse's formula to two terms. Monthly and in advance, it is the yearly annuity less 11/24."""
    lag = (per_year + (1 if in_arrears else -1)) / (2 * per_year)
    return (1 - lag) + lag * (1 - rates) / (1 + interest)


def roll_back(worth: Floats, rates: Floats, interest: Floats) -> Floats:
    """Turn each year's worth, in place, into the value of that year and all later ones.

    Nothing is subtracted and nothing is divided by a survival, so short terms keep their digits
    and a rating that reaches 1 early does no harm.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        carry = 1 - rates
        carry *= 1 / (1 + interest)
        later = worth[-1]
        for year, carried in zip(worth[-2::-1], carry[-2::-1], strict=True):
            carried *= later
            year += carried
            later = year
    return worth
