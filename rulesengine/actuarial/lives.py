"""Lives as survival curves by policy year. Select rates, ratings and two lives all reduce to one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rulesengine.actuarial.mortality.table import MortalityTable

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True, slots=True)
class Single:
    table: MortalityTable
    age: int
    rating: float


@dataclass(frozen=True, slots=True)
class Pair:
    status: str  # "joint" or "last survivor"
    first: int
    second: int


def rated(table: MortalityTable, ages: Ints, ratings: Floats) -> Floats:
    """Death rates by [policy year, life]; NaN from the first year that has none."""
    rates = table.rates[ages - table.first_age].T
    final = rates >= 1
    over = np.isnan(rates)
    over[1:] |= final[:-1]
    over = np.logical_or.accumulate(over)
    return np.where(over, np.nan, np.where(final, 1.0, np.minimum(rates * ratings, 1.0)))


def _surviving(rates: Floats) -> Floats:
    """Survival to each anniversary, from 0 to the end of the last year."""
    return np.vstack([np.ones(rates.shape[1]), np.cumprod(1 - rates, axis=0)])


class Lives:
    """Every life of one calculation, known by number.

    `years[n]` policy years of life n have a rate. The life is `closed` when the last of them is 1.
    """

    def __init__(self) -> None:
        self.makeup: list[Single | Pair] = []
        self.years: Ints = np.zeros(0, np.int64)
        self.closed: NDArray[np.bool_] = np.zeros(0, np.bool_)
        self._rates: Floats = np.ones((0, 0))  # [policy year, life], padded with 1

    @property
    def nbytes(self) -> int:
        return self._rates.nbytes

    def rates(self, lives: Ints, years: int | None = None) -> Floats:
        """Death rates by [policy year, life]. Years that have none read 1, so check `years` first."""
        wanted = int(self.years[lives].max()) if years is None else years
        rates = np.empty((wanted, len(lives)))
        self._rates[:wanted].take(lives, axis=1, out=rates[: len(self._rates)], mode="clip")
        rates[len(self._rates) :] = 1.0
        return rates

    def death_rate(self, lives: Ints, year: Ints) -> Floats:
        return self._rates[year - 1, lives]

    def survival(self, lives: Ints) -> Floats:
        """By [anniversary, life]."""
        return _surviving(self.rates(lives))

    def single(self, table: MortalityTable, ages: Ints, ratings: Floats) -> Ints:
        makeup = [
            Single(table, age, rating) for age, rating in zip(ages.tolist(), ratings.tolist(), strict=True)
        ]
        return self._add(rated(table, ages, ratings), makeup)

    def joint(self, first: Ints, second: Ints) -> Ints:
        """Ends at the first death."""
        a, b = self._both(first, second)
        rates = np.where((a == 1) | (b == 1), 1.0, a + b * (1 - a))
        known = np.minimum(self.years[first], self.years[second])
        return self._add_pairs("joint", first, second, rates, known)

    def last_survivor(self, first: Ints, second: Ints) -> Ints:
        """Ends at the second death."""
        a, b = self._both(first, second)
        alive_a, alive_b = _surviving(a)[:-1], _surviving(b)[:-1]
        deaths_a, deaths_b = alive_a * a, alive_b * b
        # Sums of deaths, not 1 - survival: early rates are so small that a subtraction would lose digits.
        dead_a, dead_b = np.cumsum(deaths_a, axis=0), np.cumsum(deaths_b, axis=0)
        dead_a_before = np.vstack([np.zeros(len(first)), dead_a[:-1]])
        deaths = deaths_a * dead_b + deaths_b * dead_a_before
        alive = alive_a + alive_b * dead_a_before
        rates = np.minimum(np.divide(deaths, alive, out=np.ones_like(alive), where=alive > 0), 1.0)
        rates[((a == 1) | (alive_a == 0)) & ((b == 1) | (alive_b == 0))] = 1.0
        longest = np.maximum(self.years[first], self.years[second])
        known = [np.where(self.closed[life], longest, self.years[life]) for life in (first, second)]
        return self._add_pairs("last survivor", first, second, rates, np.minimum(*known))

    def describe(self, life: int, levels: int = 6) -> str:
        """Pairs within pairs are spelt out only so far, since each level doubles the words."""
        makeup = self.makeup[life]
        if isinstance(makeup, Pair):
            if not levels:
                return f"{makeup.status} of further lives"
            first, second = (self.describe(each, levels - 1) for each in (makeup.first, makeup.second))
            return f"{makeup.status} of ({first}) and ({second})"
        rating = "" if makeup.rating == 1 else f", rated {makeup.rating * 100:g}%"
        return f"age {makeup.age} on {makeup.table.name}{rating}"

    def first_gap(self, life: int) -> tuple[MortalityTable, int]:
        """The table, and the age, at which this life runs out of rates."""
        years = self.years[life]
        while isinstance(makeup := self.makeup[life], Pair):
            life = makeup.first if self.years[makeup.first] == years else makeup.second
        return makeup.table, makeup.age + int(years)

    def _both(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        years = int(max(self.years[first].max(), self.years[second].max()))
        return self.rates(first, years), self.rates(second, years)

    def _add_pairs(self, status: str, first: Ints, second: Ints, rates: Floats, known: Ints) -> Ints:
        rates[np.arange(len(rates))[:, None] >= known] = np.nan
        return self._add(
            rates, [Pair(status, a, b) for a, b in zip(first.tolist(), second.tolist(), strict=True)]
        )

    def _add(self, rates: Floats, makeup: list[Single] | list[Pair]) -> Ints:
        years = np.count_nonzero(~np.isnan(rates), axis=0)
        # A rating can bring certain death within a table that never reaches it.
        certain = np.where(rates == 1, np.arange(1, len(rates) + 1)[:, None], 0).max(axis=0)
        years = np.where(certain > 0, certain, years)
        rates = np.where(np.arange(len(rates))[:, None] < years, rates, 1.0)
        start, stop = len(self.makeup), len(self.makeup) + len(makeup)
        if stop > self._rates.shape[1] or len(rates) > len(self._rates):
            grown = np.ones((max(len(rates), len(self._rates)), max(stop, 2 * start)))
            grown[: len(self._rates), :start] = self._rates[:, :start]
            self._rates = grown
        self._rates[: len(rates), start:stop] = rates
        self.years = np.concatenate([self.years, years])
        self.closed = np.concatenate([self.closed, certain > 0])
        self.makeup += makeup
        return np.arange(start, stop)
