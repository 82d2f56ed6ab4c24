"""RCW 48.76.030 to .090 for any terms, in plain sums. It shares no code with the engine or the specs."""

from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, log

from plain_actuary import annuity, insurance


def cents_up(amount):
    return ceil(round(amount * 100, 6)) / 100


@dataclass
class Terms:
    """Amounts are per 1,000, by policy year from 0."""

    rates: list  # of death, to the end of the table
    interest: float
    benefits: list
    premiums: list  # as the adjusted premiums count them
    endowment: float = 0
    immediate: bool = False
    level_paid_up: bool = True
    early: dict = field(default_factory=dict)  # endowments, by anniversary

    @property
    def years(self):
        return len(self.benefits)

    def deaths(self, t, amounts):
        at_once = self.interest / log(1 + self.interest) if self.immediate else 1
        return at_once * insurance(self.rates[t:], self.interest, amounts)

    def survivor(self, t, until):
        return insurance(self.rates[t:], self.interest, [0] * (until - t), 1)

    def future_benefits(self, t):
        later = sum(amount * self.survivor(t, k) for k, amount in self.early.items() if k > t)
        return self.deaths(t, self.benefits[t:]) + self.endowment * self.survivor(t, self.years) + later

    @cached_property
    def adjusted(self):
        level = len(set(self.benefits)) == 1
        amount = self.benefits[0] if level else sum(self.benefits[:10]) / 10
        net_level = self.future_benefits(0) / annuity(self.rates, self.interest, [1] * len(self.premiums))
        allowance = 0.01 * amount + 1.25 * min(net_level, 0.04 * amount)
        share = (self.future_benefits(0) + allowance) / annuity(self.rates, self.interest, self.premiums)
        return [share * premium for premium in self.premiums]

    def minimum(self, t):
        return max(0, self.future_benefits(t) - annuity(self.rates[t:], self.interest, self.adjusted[t:]))

    def paid_up(self, t, value):
        if not self.level_paid_up:
            return 1000 * value / self.future_benefits(t)
        endows = self.endowment / self.benefits[-1] * self.survivor(t, self.years)
        return value / (self.deaths(t, [1] * (self.years - t)) + endows)

    def extended_term(self, t, value):
        """Years, and days in a straight line, rounded up."""
        cost = 0
        for years in range(self.years - t):
            dearer = self.deaths(t, self.benefits[t : t + years + 1])
            if dearer > value:
                return divmod(365 * years + ceil(round(365 * (value - cost) / (dearer - cost), 7)), 365)
            cost = dearer
        return self.years - t, 0

    @property
    def greatest_value(self):
        return max(1000 * self.minimum(t) / self.benefits[t] for t in range(self.years))
