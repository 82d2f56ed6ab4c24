"""What is known of a table's keys when its file is read, which is before any formula has a type."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from rulesengine.language import syntax as s
from rulesengine.language.parser import FormulaError, parse
from rulesengine.model.constants import Constant, constant
from rulesengine.model.inputs import limit_of
from rulesengine.model.items import ColumnItem, Formula, InputItem, Scope
from rulesengine.model.types import Kind
from rulesengine.sheets.cells import fold
from rulesengine.sheets.keys import Key
from rulesengine.sheets.numerals import number_readings
from rulesengine.spec.entry import Scalar

_SOME_NUMBER = Decimal("NaN")
_DEEPEST = 20


def describe_key(name: str, scope: Scope) -> Key:
    item = scope.find(name)
    if isinstance(item, InputItem):
        return _of_input(name, item)
    results = list(dict.fromkeys(_results(name, scope, set())))
    band = scope.file.document.band.get(name)
    about = band or scope.file.document.rule.get(name)
    titles = (about.label,) if about else ()
    # A band's row may go by its label as well as by its value.
    labelled = [row for row in (band.rows if band else ()) if row.label and not number_readings(row.label)]
    codes = {fold(row.label): constant(row.value) for row in labelled if row.value is not None}
    known = tuple(result for result in results if result is not None and result is not _SOME_NUMBER)
    choices = known if len(known) == len(results) else ()
    if any(isinstance(result, str) for result in results):
        return Key(name, "text", choices, codes, titles)
    if any(isinstance(result, Decimal) for result in results):
        return Key(name, "number", choices, codes, titles)
    return Key(name, titles=titles)


def _of_input(name: str, item: InputItem) -> Key:
    codes, outer = dict(item.codes), item.scope.parent
    while outer:  # a company's codes also serve for its file in place of a used spec's table
        if isinstance(same := outer.find(name), InputItem):
            codes |= same.codes
        outer = outer.parent
    titles = (item.about.label,)
    if item.kind is Kind.NUMBER:
        lowest, highest = _limit(item.minimum, item), _limit(item.maximum, item)
        return Key(name, "number", item.values, codes, titles, lowest, highest)
    if item.kind is Kind.FLAG:
        return Key(name, "flag", (), codes, titles)
    return Key(name, "text" if item.kind is Kind.TEXT else None, item.values, codes, titles)


def _limit(limit: Formula | None, item: InputItem) -> int | None:
    value = limit_of(limit, item)
    return int(value) if item.whole and value is not None and value.is_finite() else None


def _results(name: str, scope: Scope, seen: set[str]) -> Iterator[Constant | None]:
    """Each value that a name may have. None stands for one of which not even the kind is known."""
    document, item = scope.file.document, scope.find(name)
    if name in seen or len(seen) > _DEEPEST:
        yield None
        return
    seen.add(name)
    if isinstance(item, InputItem):
        yield from item.values or [_SOME_NUMBER if item.kind is Kind.NUMBER else None]
    elif isinstance(item, ColumnItem):
        yield from item.table.column(item.index)
    elif name in document.band:
        for row in document.band[name].rows:
            yield from (
                _of_formula(row.formula or "", scope, seen) if row.value is None else [constant(row.value)]
            )
    elif name in document.rule:
        yield from _of_formula(document.rule[name].formula, scope, seen)
    else:
        yield None


def _of_formula(written: Scalar, scope: Scope, seen: set[str]) -> Iterator[Constant | None]:
    parts: list[s.Expr | None] = [None]
    if isinstance(written, str):
        with suppress(FormulaError):
            parts = [parse(written)]
    while parts:
        match part := parts.pop():
            case s.Text() | s.Number():
                yield part.value
            case s.Bracket():
                parts.append(part.inner)
            case s.Conditional():
                parts += [part.otherwise, part.then]
            case s.Name():
                yield from _results(part.name, scope, seen)
            case _:
                yield _SOME_NUMBER if part and _is_arithmetic(part, scope) else None


def _is_arithmetic(part: s.Expr, scope: Scope) -> bool:
    """A sum or the least of some things may be a date, so it must read a number of the spec's, and no date."""
    names = (scope.find(each.name) for each in s.walk(part) if isinstance(each, s.Name))
    kinds = {item.kind for item in names if isinstance(item, InputItem)}
    summed = isinstance(part, s.Binary) and part.operator in "+-*/"
    limited = isinstance(part, s.Call) and part.callee.name in ("min", "max")
    return (summed or limited) and kinds == {Kind.NUMBER}
