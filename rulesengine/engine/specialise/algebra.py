"""The tidying that a person does once the constants are put in: x + 0 is x, and min(n, lifetime) is n.

These trees have no brackets. The result is equal to the original wherever that has a value.
"""

import datetime
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from rulesengine.engine.functions.registry import function_of
from rulesengine.language import syntax as s
from rulesengine.language.literals import LIFETIME, write_number
from rulesengine.model.constants import Result, shown
from rulesengine.model.tree import BuiltIn, Count, counter_of
from rulesengine.model.types import PERCENT, Kind

_NOWHERE = (0, 0)
_MOST_DIGITS = 10  # a number with more is better read as its formula


def literal(value: Result, unit: str) -> s.Expr | None:
    """None for a number that would need many digits."""
    if isinstance(value, bool):
        return s.Flag(_NOWHERE, value)
    if isinstance(value, str):
        return s.Text(_NOWHERE, value)
    if isinstance(value, datetime.date):
        parts = tuple(s.Number(_NOWHERE, Decimal(n), str(n)) for n in (value.year, value.month, value.day))
        return BuiltIn(_NOWHERE, s.Name(_NOWHERE, "date"), parts, (), Path())
    if value == LIFETIME:
        return s.Lifetime(_NOWHERE)
    size = Decimal(write_number(abs(value)))
    if len(size.normalize().as_tuple().digits) > _MOST_DIGITS:
        return None
    number = s.Number(
        _NOWHERE, size, shown(size, PERCENT if unit == PERCENT and size < 1 else "", grouped=False)
    )
    return s.Unary(_NOWHERE, "-", number) if value < 0 else number


def is_literal(part: s.Expr) -> bool:
    if isinstance(part, s.Unary) or (isinstance(part, BuiltIn) and function_of(part).name == "date"):
        return all(isinstance(inner, s.Number) for inner in part.parts())
    return isinstance(part, s.Number | s.Text | s.Flag | s.Lifetime)


def tidied(part: s.Expr) -> s.Expr:
    """For a part whose own parts are tidy."""
    match part:
        case s.Binary():
            return _operation(part)
        case s.Conditional():
            return _choice(part)
        case BuiltIn():
            return _call(part)
        case s.Yearly() if not _counts(part):
            return part.body
        case s.OverRange(kind="sum") | s.OverRows(kind="sum") if _is(part.body, 0):
            return part.body
        case (
            s.OverRange(kind="all", body=s.Flag(value=True))
            | s.OverRange(kind="any", body=s.Flag(value=False))
        ):
            return part.body
    return part


def _is(part: s.Expr, value: Decimal | int | None) -> bool:
    return (
        value == LIFETIME
        if isinstance(part, s.Lifetime)
        else isinstance(part, s.Number) and part.value == value
    )


def _counts(loop: s.Loop) -> bool:
    return any(isinstance(part, Count) and part.counter is counter_of(loop) for part in s.walk(loop.body))


def _operation(part: s.Binary) -> s.Expr:
    operator, left, right = part.operator, part.left, part.right
    if operator in ("and", "or") and isinstance(right, s.Flag):
        return left if right.value == (operator == "and") else right
    if (operator in ("+", "-") and _is(right, 0)) or (operator in ("*", "/", "^") and _is(right, 1)):
        return left
    if (operator == "+" and _is(left, 0)) or (operator == "*" and (_is(left, 1) or _is(right, 0))):
        return right
    if (operator in ("*", "/") and _is(left, 0)) or (operator in ("+", "-") and _is(left, LIFETIME)):
        return left
    if operator == "/" and isinstance(left, s.Binary) and left.operator == "*" and left.left == right:
        return left.right
    if operator == "/" and isinstance(right, s.Binary) and right.operator == "/" and is_literal(right.right):
        return replace(part, left=s.Binary(part.span, "*", right.right, left), right=right.left)
    return part


def _stops(part: s.Expr) -> bool:
    """Whether it is `error(...)` or the like, which alone have no kind of value."""
    return isinstance(part, BuiltIn) and function_of(part).returns is Kind.UNKNOWN


def _choice(part: s.Conditional) -> s.Expr:
    if part.then == part.otherwise or _stops(part.otherwise):
        return part.then
    return part.otherwise if _stops(part.then) else part


def _call(call: BuiltIn) -> s.Expr:
    function = function_of(call)
    if function.variadic:
        distinct = list(dict.fromkeys(call.parts()))
        kept = [part for part in distinct if not _is(part, function.neutral)] or distinct
        return replace(call, arguments=tuple(kept), keywords=()) if kept[1:] else kept[0]
    if function.returns is not Kind.NUMBER:
        return call
    amounts = (amount for param, amount in function.arguments(call) if param.yearly and amount)
    if (amount := next(amounts, None)) is None:
        return call
    others = tuple(each for each in call.keywords if each.value is not amount)
    if len(others) == len(call.keywords):
        return amount if _is(amount, 0) else call
    plain = replace(call, keywords=others)
    if not isinstance(amount, s.Yearly):
        return _operation(s.Binary(call.span, "*", amount, plain))
    return _deferred(plain, amount) or call


def _deferred(plain: BuiltIn, amount: s.Yearly) -> s.Expr | None:
    """A level amount that is 0 in the first year is one that starts at the first anniversary."""
    function = function_of(plain)
    written = {param.name for param, _ in function.arguments(plain) if _ in plain.parts()}
    if "start" in written or all(param.name != "start" for param in function.params):
        return None
    match amount.body:
        case s.Conditional(condition=s.Binary(operator=">", left=Count(), right=edge), then=level):
            first_year = _is(edge, 0) and amount.body.condition.parts()[0] == amount.index
            if first_year and is_literal(level) and _is(amount.body.otherwise, 0):
                start = s.Keyword(s.Name(_NOWHERE, "start"), s.Number(_NOWHERE, Decimal(1), "1"))
                later = replace(plain, keywords=(*plain.keywords, start))
                return _operation(s.Binary(plain.span, "*", level, later))
    return None
