"""Present values: one backward pass for each distinct life, rate, term and pattern of amounts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rulesengine.actuarial.lives import Lives
from rulesengine.actuarial.present_values import roll_back
from rulesengine.engine.arrays.cell_index import distinct
from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import Fault, Frame, cell, insist, take, whole
from rulesengine.engine.nodes.arithmetic import values_of
from rulesengine.engine.nodes.node import ACCUMULATED, Node, Steps
from rulesengine.language.literals import write_number
from rulesengine.model.items import Symbol
from rulesengine.model.types import Array

_BLOCK = 1024  # lives in one pass, so that their years stay in the cache
_NEVER = 1000  # later than any table ends


@dataclass(frozen=True, eq=False)
class Benefit:
    worth: (
        Callable[[Array, Array, float], Array] | None
    )  # of rates, interest and option; None for an endowment
    matures: bool = False  # pays its amount where the table ends


def percent_hint(value: float) -> str:
    return f"If you meant {write_number(value)}%, write it with the percent sign, or as {write_number(value / 100)}."


def insist_on_interest(interest: Array) -> None:
    def explain(row: int) -> tuple[str, str]:
        message = f"An interest rate of {write_number(interest[row])} is {write_number(interest[row] * 100)}% a year."
        return message, percent_hint(interest[row])

    insist(np.abs(interest) < 1, "interest-rate", explain)


def insist_on_rates(lives: Lives, life: Array, covered: Array) -> None:
    def explain(row: int) -> tuple[str, str]:
        when, table = lives.first_gap(cell(life, row))
        hint = "Stop at an earlier anniversary, or use a table that goes further."
        return f"This needs a rate {when}, which {table} does not have.", hint

    insist(covered, "no-rate", explain)


def anniversary(values: Array, name: str, endless: bool = False) -> Array:
    years = whole(values, f"'{name}'", endless)
    hint = "Anniversaries count from 0 at issue."
    insist(years >= 0, "bad-argument", lambda row: (f"'{name}' cannot be {write_number(years[row])}.", hint))
    return np.minimum(years, _NEVER).astype(np.int64)


def _blocks(groups: Array, count: int) -> Iterator[tuple[int, Array]]:
    """The groups, a block at a time: the first group of each block, and the rows that belong to the block."""
    # NumPy sorts short integers much sooner.
    blocks = (groups // _BLOCK).astype(np.int16 if count < _BLOCK << 15 else np.int64)
    order, ends = np.argsort(blocks, kind="stable"), np.cumsum(np.bincount(blocks))
    return zip(range(0, count, _BLOCK), np.split(order, ends[:-1]), strict=True)


class Valuation(Node):
    """Children: life, interest, at, start, until, the benefit's option, and the amount in the year from `counter`."""

    heavy = True

    def __init__(self, benefit: Benefit, counter: Symbol | None, *children: Node) -> None:
        super().__init__(*children)
        self.benefit, self.counter = benefit, counter

    def needs(self) -> frozenset[Symbol]:
        return frozenset(symbol for symbol in super().needs() if symbol is not self.counter)

    def steps(self, stores: Stores, frame: Frame) -> Steps:
        return self._of(self.children[6], stores, frame)

    def noise_steps(self, stores: Stores, frame: Frame) -> Steps:
        noise: Array = ACCUMULATED * np.abs((yield self, frame))
        if self.children[6].amounts:  # it may be a small difference of large sums of money
            noise = noise + (yield from self._of(self.children[6].noise, stores, frame))
        return noise

    def _of(self, amount: Node, stores: Stores, frame: Frame) -> Steps:
        life, interest, at, start, until, option = yield from values_of(self.children[:6], frame)
        insist_on_interest(interest)
        at, start = anniversary(at, "at"), anniversary(start, "start")
        until = anniversary(until, "until", endless=True)
        years, closed = stores.lives.years[life], stores.lives.closed[life]
        idle = np.maximum(at, start) >= until
        insist_on_rates(stores.lives, life, idle | ((at <= years) & (closed | (until <= years))))
        varies = self.counter in amount.inputs
        pattern = [frame.columns[symbol] for symbol in amount.inputs if varies and symbol is not self.counter]
        start = np.where(start > at, start, 0) if start.any() else start
        terms = (life, interest, start, until, option)
        firsts, groups = distinct([*terms, *pattern])
        size = max(len(at), len(groups))
        at, groups = np.broadcast_to(at, size), np.broadcast_to(groups, size)
        result = np.empty(size)
        for first, rows in _blocks(groups, len(firsts)):
            heads, group = firsts[first : first + _BLOCK], groups[rows] - first
            earliest = np.full(len(heads), _NEVER)
            np.minimum.at(earliest, group, at[rows])
            block = [np.broadcast_to(take(term, heads), len(heads)) for term in terms]
            values = yield from self._value(amount, stores.lives, frame, heads, earliest, block)
            result[rows] = values[np.minimum(at[rows], len(values) - 1), group]
        if self.benefit.worth is None:
            result = np.where(at == until, 1.0, result)
        if not varies:
            with np.errstate(over="ignore", invalid="ignore"):
                result = result * (yield amount, frame)
        too_large = "The present value is too large.", "Check the interest."
        insist(np.isfinite(result), "no-value", lambda _: too_large)
        return result

    def _value(
        self, amount: Node, lives: Lives, frame: Frame, heads: Array, earliest: Array, terms: list[Array]
    ) -> Steps:
        """Values by [anniversary, group]. The last row is 0, for anniversaries past the term."""
        life, interest, start, until, option = terms
        years = lives.years[life]
        stop = np.minimum(until, years)
        time = np.arange(int(stop.max()) + 2, dtype=np.int16)[:, None]
        rates = lives.rates(life, len(time))
        if self.benefit.worth is None:
            return roll_back(((time == until) & (until <= years)).astype(np.float64), rates, interest)
        worth = self._worth(rates, interest, option, heads)
        first = np.maximum(
            start, np.minimum(earliest, years - 1)
        )  # the last year's amount is needed at maturity
        due = (time >= first.astype(np.int16)) & (time < stop.astype(np.int16))
        amounts = due
        if self.counter is not None and self.counter in amount.inputs and due.any():
            amounts, (when, group) = np.zeros_like(rates), np.nonzero(due)
            amounts[due] = yield amount, frame.derive(amount.inputs, heads[group], {self.counter: when})
        worth *= amounts
        final = np.flatnonzero((until > years) & (start < years) & lives.closed[life] & self.benefit.matures)
        worth[years[final], final] = amounts[years[final] - 1, final]
        return roll_back(worth, rates, interest)

    def _worth(self, rates: Array, interest: Array, options: Array, heads: Array) -> Array:
        assert self.benefit.worth is not None
        worth = rates[:0]
        for option in set(options.tolist()):
            same = options == option
            try:
                if same.all():
                    return self.benefit.worth(rates, interest, option)
                worth = worth if len(worth) else np.empty_like(rates)
                worth[:, same] = self.benefit.worth(rates[:, same], interest[same], option)
            except Fault as fault:
                fault.row = int(heads[np.argmax(same)])
                raise
        return worth
