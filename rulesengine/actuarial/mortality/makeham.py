"""Mortality by Makeham's law: the force of mortality at age x is A + B c^x."""

import math
from functools import lru_cache

import numpy as np

from rulesengine.actuarial.mortality.joining import joined_table
from rulesengine.actuarial.mortality.table import MortalityTable
from rulesengine.diagnostics import refusal

LAST_AGE = 130

_EXAMPLE = "The Standard Ultimate Life Table is makeham(0.00022, 0.0000027, 1.124)."


@lru_cache(maxsize=64)
def makeham_table(a: float, b: float, c: float) -> MortalityTable:
    """Death rates from age 0, closed with a rate of 1 at 130. A = 0 is Gompertz; B = 0 a constant force."""
    name = f"makeham({a:.12g}, {b:.12g}, {c:.12g})"
    if fault := _fault(a, b, c):
        raise refusal("bad-makeham", f"There is no law of mortality {name}: {fault}.", hint=_EXAMPLE)
    force = np.full(LAST_AGE, float(a))  # integrated over each year of age
    if b:
        with np.errstate(over="ignore"):  # an infinite force is a death rate of 1
            force += b * float(c) ** np.arange(LAST_AGE) * ((c - 1) / math.log(c))
    return joined_table(name, dict(enumerate([*(-np.expm1(-force)).tolist(), 1.0])))


def _fault(a: float, b: float, c: float) -> str:
    if not all(map(math.isfinite, (a, b, c))):
        return "A, B and c must be finite numbers"
    if b < 0:
        return "B must not be negative"
    if c < 1 or (b and c == 1):
        return "c must be above 1, so that mortality rises with age"
    if a + b < 0 or not (a or b):
        return "the force of mortality, A + B c^x, must be above 0"
    if a + b >= 1:
        return "A + B, the force of mortality at birth, must be below 1"
    return ""
