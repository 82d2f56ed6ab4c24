"""The terms of a total or a yearly amount, in brief: a line on them all, and the few worth showing."""

from dataclasses import dataclass

import numpy as np

from rulesengine.analysis.explain.substitution import Reading, ungrouped, written
from rulesengine.engine.functions.registry import function_of
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.nodes.arithmetic import Apply, Operation
from rulesengine.engine.partial import attempt
from rulesengine.language import syntax as s
from rulesengine.model.constants import restored
from rulesengine.model.items import Counter
from rulesengine.model.tree import BuiltIn, counter_of
from rulesengine.model.types import Array, Kind

_ALL_UP_TO = 4  # terms
_MOST_RUNS = 6
_YEARS = Operation("years", lambda stores, life: stores.lives.years[life] * 1.0)


@dataclass(frozen=True)
class Terms:
    summary: str
    chosen: list[float]  # values of the counter


def terms(reading: Reading, loop: s.Loop, within: s.Expr | None) -> Terms:
    """`within` is the present value that a yearly amount belongs to."""
    formula, name = reading.formula, loop.index.name
    if isinstance(loop, s.OverRange) and loop.kind == "solve":
        return Terms(f"The value of {name} at which the two sides are equal.", [_number(reading, loop)])
    if isinstance(loop, s.OverRange) and loop.kind == "integral":
        ends = [_number(reading, end) for end in (loop.low, loop.high)]
        return Terms("The integrand is shown at the middle of the range.", [sum(ends) / 2])
    if isinstance(loop, s.OverRange) and loop.kind in s.SEARCHES:
        return _search(reading, loop)
    counter = counter_of(loop)
    counts = _counts(reading, loop, counter, within)
    if not len(counts):
        return Terms("There are no terms.", [])
    point, found = reading.point.at(counter, counts[0]), formula.type_of(loop.body)
    cells = Policies({**point.policy.columns, counter: counts}, len(counts))
    values, failed = attempt(point.calculation, cells, point.node(formula, loop.body), found.kind)
    counts, values = counts[~failed], values[~failed]
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]][: len(values)])
    numbers = counts + bool(counter.table)
    runs = [
        f"{ungrouped(restored(values[first], found.kind, point.calculation.program.words), found.unit)}"
        f" for {name} = {numbers[first]}{f' to {numbers[end - 1]}' * int(end - 1 > first)}"
        for first, end in zip(starts[:_MOST_RUNS], np.r_[starts[1:], len(values)], strict=False)
    ]
    total = f"{len(counts):,} term{'s' * (len(counts) != 1)}"
    if len(starts) <= _MOST_RUNS:
        summary, rows = f"{total}: {'; '.join(runs)}.", starts[:_ALL_UP_TO].tolist()
    else:
        summary, rows = f"{total}, for {name} = {numbers[0]} to {numbers[-1]}.", [0, 1, len(counts) - 1]
    if len(counts) <= _ALL_UP_TO:
        rows = list(range(len(counts)))
    if (decisive := _decisive(loop, values)) is not None:
        rows = sorted({rows[0], decisive})
        summary += f" It is settled by {name} = {numbers[decisive]}."
    if len(rows) < len(counts):
        summary += f" {len(rows)} of them {'is' if len(rows) == 1 else 'are'} shown."
    return Terms(summary, counts[rows].tolist())


def _search(reading: Reading, loop: s.OverRange) -> Terms:
    """The answer, and the last number to be refused."""
    name, answer = loop.index.name, round(_number(reading, loop))
    low, high = (round(_number(reading, end)) for end in (loop.low, loop.high))
    summary = f"The {loop.kind} {name} from {low} to {high} for which the condition holds."
    refused = answer + 1 if loop.kind == "greatest" else answer - 1
    if not low <= refused <= high:
        return Terms(summary, [answer])
    return Terms(f"{summary} It holds at {answer}, and not at {refused}.", [answer, refused])


def _number(reading: Reading, part: s.Expr) -> float:
    value = reading.value(part)
    assert isinstance(value, float), written(reading.formula, part)
    return value


def _decisive(loop: s.Loop, values: Array) -> int | None:
    kind = "" if isinstance(loop, s.Yearly) else loop.kind
    if kind == "minimum" or (kind == "all" and not values.all()):
        return int(np.argmin(values))
    return int(np.argmax(values)) if kind == "maximum" or (kind == "any" and values.any()) else None


def _counts(reading: Reading, loop: s.Loop, counter: Counter, within: s.Expr | None) -> Array:
    if counter.table:
        return np.arange(len(counter.table.rows))
    if isinstance(loop, s.OverRange):
        return np.arange(round(_number(reading, loop.low)), round(_number(reading, loop.high)) + 1)
    assert isinstance(within, BuiltIn)
    given = function_of(within).given(within)
    calculation, graph = reading.point.calculation, reading.point.calculation.compiler.graph
    node = graph.planned(
        graph.make(Apply, _YEARS, reading.point.node(reading.formula, given.get("life", within)))
    )
    years = calculation.columns(reading.point.policy, [node], [Kind.NUMBER])[0][0]
    if "life" not in given:  # the call makes the life
        return np.arange(round(years))
    at, start, until = (_number(reading, given[name]) for name in ("at", "start", "until"))
    # At the table's end a policy matures for its last year's amount.
    first = max(start, min(at, years - 1) if until > years else at)
    return np.arange(round(first), round(min(until, years)))
