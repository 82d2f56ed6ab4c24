"""The values that an amount or a date can take: whole cents, days, units or steps."""

from dataclasses import dataclass
from math import floor, log10

import numpy as np

from rulesengine.model.items import InputItem
from rulesengine.model.types import Array, Kind

_DIGITS = 9  # a plain number is stepped in its ninth digit


@dataclass(frozen=True)
class Spacing:
    """Multiples of top / bottom. Both are whole, so that each value is the float nearest its decimal."""

    top: float
    bottom: float
    strict: bool  # the input can have no value in between

    @property
    def step(self) -> float:
        return self.top / self.bottom

    def value(self, steps: Array) -> Array:
        return steps * self.top / self.bottom + 0.0

    def steps(self, values: Array) -> Array:
        steps: Array = np.rint(values * self.bottom / self.top)
        return steps

    def nearest(self, values: Array) -> Array:
        return self.value(self.steps(values))

    def at_or_below(self, values: Array) -> Array:
        steps = values * self.bottom / self.top
        with np.errstate(invalid="ignore"):
            below = np.floor(steps + (1e-9 / self.step if self.step >= 1 else 1e-6) + 1e-15 * np.abs(steps))
        return self.value(np.where(np.isfinite(steps), below, steps))

    def at_or_above(self, values: Array) -> Array:
        return 0.0 - self.at_or_below(-values)

    def beside(self, values: Array, side: int) -> Array:
        """The first value above each, or with a side of -1, below."""
        return self.value(side * (self.steps(self.at_or_below(side * values)) + 1))

    def possible(self, values: Array) -> Array:
        """Those that the input can have."""
        possible: Array = values[values == self.nearest(values)] if self.strict else values
        return possible


def spacing_of(item: InputItem, size: float = 1.0) -> Spacing:
    """`size` is how large a plain number gets."""
    if item.step:
        top, bottom = item.step.as_integer_ratio()
        return Spacing(float(top), float(bottom), strict=True)
    if item.kind is Kind.DATE or item.whole:
        return Spacing(1.0, 1.0, strict=True)
    if item.about.type == "money":
        return Spacing(1.0, 100.0, strict=False)
    return Spacing(1.0, max(100.0, 10.0 ** (_DIGITS - 1 - floor(log10(max(size, 1e-9))))), strict=False)
