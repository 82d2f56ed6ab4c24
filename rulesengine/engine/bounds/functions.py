"""The bound of each operation. One that is not listed here has none, unless its operands are exact."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from rulesengine.engine.arrays.frames import Fault
from rulesengine.engine.bounds import arithmetic
from rulesengine.engine.bounds.boxes import Bound, Boxes, moves_of
from rulesengine.engine.bounds.decisions import among, greater
from rulesengine.engine.bounds.signs import is_whole
from rulesengine.engine.compile.input_guards import Guard, WholeGuard
from rulesengine.engine.functions.dates import AS_DATE, FIRST_DAY, LAST_DAY, MONTHS
from rulesengine.engine.functions.registry import FUNCTIONS
from rulesengine.engine.nodes.arithmetic import ANY, AS_NUMBER, FINITE, NEGATE, NOT, OPERATORS, Operation
from rulesengine.model.types import Array

Rule = Callable[..., Bound]  # takes the boxes, the rows that matter, then the operands


def _greatest(boxes: Boxes, rows: Array, *operands: Bound) -> Bound:
    return reduce(lambda one, other: greater(boxes, rows, one, other), operands)


def _least(boxes: Boxes, rows: Array, *operands: Bound) -> Bound:
    negated = (arithmetic.negate(boxes, rows, operand) for operand in operands)
    return arithmetic.negate(boxes, rows, _greatest(boxes, rows, *negated))


def _absolute(boxes: Boxes, rows: Array, x: Bound) -> Bound:
    return _greatest(boxes, rows, x, arithmetic.negate(boxes, rows, x), Bound.exactly(np.zeros(1)))


def _not(boxes: Boxes, rows: Array, flag: Bound) -> Bound:
    return replace(flag, form=(-flag.form).plus(np.ones(1)), size=np.ones(1))


def _any(boxes: Boxes, rows: Array, *flags: Bound) -> Bound:
    lows, highs = zip(*(boxes.range(flag.form) for flag in flags), strict=True)
    return among(boxes, rows, moves_of(flags), reduce(np.maximum, lows), reduce(np.maximum, highs))


def _same(_: Boxes, __: Array, value: Bound) -> Bound:
    return value


def _guarded(boxes: Boxes, rows: Array, value: Bound, sound: Bound, *_: Bound) -> Bound:
    boxes.doubt(rows & ~(boxes.least(sound.form) >= 1), sound.moves)
    return value


def _whole(boxes: Boxes, rows: Array, value: Bound) -> Bound:
    sound = is_whole(value.form) & (value.size < 2**52) & (value.error < 1e-9)
    boxes.doubt(rows & ~sound, value.moves)
    return value


def _date(boxes: Boxes, rows: Array, days: Bound) -> Bound:
    low, high = boxes.range(days.form)
    boxes.doubt(rows & ~((low >= FIRST_DAY) & (high <= LAST_DAY)), days.moves)
    return _whole(boxes, rows, days)


def _curve(function: Callable[[Array], Array], slope: Callable[[Array], Array]) -> Rule:
    def rule(boxes: Boxes, rows: Array, x: Bound) -> Bound:
        return boxes.shared(function, rows, (x,), arithmetic.curve(boxes, rows, x, function, slope))

    return rule


def _operation(name: str) -> Operation:
    operation = FUNCTIONS[name].evaluate
    assert isinstance(operation, Operation)
    return operation


def _calendar(name: str, *rises: bool, period: Operation | None = None) -> Rule:
    """A function of dates that rises or falls with each operand, or does so within each year or month."""
    operation = _operation(name)

    def rule(boxes: Boxes, rows: Array, *operands: Bound) -> Bound:
        moves = moves_of(operands)
        for operand in operands:
            _whole(boxes, rows, operand)
        rows = rows & ~boxes.doubtful
        ranges = [
            [np.where(rows, np.rint(end), 0).astype(np.int64) for end in boxes.range(o.form)]
            for o in operands
        ]
        firsts, lasts = zip(
            *(ends if up else ends[::-1] for ends, up in zip(ranges, rises, strict=True)), strict=True
        )
        try:
            low, high = (_at(operation, ends) for ends in (firsts, lasts))
        except Fault as fault:
            boxes.doubt(rows if fault.rows is None else np.isin(np.arange(boxes.size), fault.rows), moves)
            return rule(boxes, rows, *operands)
        if period:
            wraps = _at(period, firsts) != _at(period, lasts)
            low, high = np.where(wraps, 1.0, low), np.where(wraps, 31.0 if period is MONTHS else 12.0, high)
        return boxes.shared(name, rows, operands, among(boxes, rows, moves, low, high))

    return rule


def _at(operation: Operation, operands: tuple[Array, ...]) -> Array:
    """The calendar needs no stores."""
    return operation.evaluate(None, *operands) * 1.0


_RULES: dict[Operation, Rule] = {
    OPERATORS["+"]: arithmetic.add,
    OPERATORS["-"]: arithmetic.subtract,
    OPERATORS["*"]: arithmetic.multiply,
    OPERATORS["/"]: arithmetic.divide,
    OPERATORS["^"]: arithmetic.power,
    NEGATE: arithmetic.negate,
    NOT: _not,
    ANY: _any,
    FINITE: _same,  # only an exact value can be `lifetime`
    AS_NUMBER: _same,
    AS_DATE: _date,
    _operation("max"): _greatest,
    _operation("min"): _least,
    _operation("abs"): _absolute,
    _operation("exp"): _curve(np.exp, np.exp),
    _operation("ln"): _curve(np.log, np.reciprocal),
    _operation("sqrt"): _curve(np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    _operation("year"): _calendar("year", True),
    _operation("month"): _calendar("month", True, period=_operation("year")),
    _operation("day"): _calendar("day", True, period=MONTHS),
    _operation("add_months"): _calendar("add_months", True, True),
    _operation("age_last"): _calendar("age_last", False, True),
    _operation("age_nearest"): _calendar("age_nearest", False, True),
}


def rule_for(operation: Operation) -> Rule | None:
    if isinstance(operation, Guard | WholeGuard):
        return _guarded if isinstance(operation, Guard) else _whole
    return _RULES.get(operation)
