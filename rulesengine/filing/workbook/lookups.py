"""Comparisons, bands and tables. As in the engine, float noise decides none of them."""

from collections.abc import Callable

import numpy as np

from rulesengine.engine import Node
from rulesengine.filing.workbook.blocks import Model
from rulesengine.filing.workbook.terms import NoExcelForm, Term, branch, fill, listed, literal, operation
from rulesengine.model.constants import stored
from rulesengine.model.items import BandItem, ColumnItem, Formula, Step
from rulesengine.model.types import Kind

Read = Callable[[Formula], Term]

_NONE = Term(("NA()",))
_MOST_ROWS = 50  # Excel nests 64 functions


def _is_whole(model: Model, term: Term) -> bool:
    axes = model.axes(term.node)
    if term.node.costly and len(axes) > 1:
        return False
    values, _ = model.values(term.node, Kind.NUMBER, axes)
    return bool((values == np.rint(values)).all())


def _is_typed(term: Term) -> bool:
    """A number as somebody typed it has no noise."""
    return not term.node.children


def comparison(model: Model, operator: str, left: Term, right: Term, kind: Kind) -> Term:
    plain = model.compare(operator, left, right)
    if kind is Kind.TEXT:  # Excel's = is blind to case
        pattern = "EXACT({a},{b})" if operator == "==" else "NOT(EXACT({a},{b}))"
        return fill(pattern, a=left, b=right).standing_for(plain.node)
    if kind is not Kind.NUMBER or all(_is_typed(side) or _is_whole(model, side) for side in (left, right)):
        return plain
    difference = left if right.offset == (None, 0) else operation("-", left, right)
    gap = fill("ROUND({x},{guard})", x=difference, guard=model.guard(left, right))
    return model.compare(operator, gap.standing_for(left.node), model.constant(0.0)).standing_for(plain.node)


def fixed_row(model: Model, item: BandItem, on: Node) -> Step | None:
    """The row that applies, if nothing in the workbook can move it."""
    if not model.is_fixed(on):
        return None
    compiler = model.calculation.compiler
    row = model.single(compiler.graph.planned(compiler.band_row(item, on)), Kind.NUMBER)
    return item.steps[int(row)] if isinstance(row, float) else None


def band(model: Model, item: BandItem, on: Term, value: Callable[[Step], Term]) -> Term:
    if row := fixed_row(model, item, on.node):
        return value(row)
    if len(item.steps) > _MOST_ROWS:
        raise NoExcelForm(f"the band has over {_MOST_ROWS} rows")
    found = _NONE
    for step in item.steps:
        reached = comparison(
            model, ">=" if step.inclusive else ">", on, model.constant(step.edge), item.on.type.kind
        )
        found = branch(reached, value(step), found)
    return found


def table(model: Model, item: ColumnItem, read: Read) -> Term:
    """For keys that the reader can move. Those that are fixed pick the rows to choose among."""
    rows, keys, words = item.table.rows, [], model.calculation.program.words
    for index, formula in enumerate(item.table.keys):
        key, kind = read(formula), formula.type.kind
        if model.is_fixed(key.node):
            value = model.values(key.node, kind, ())[0]
            rows = [
                row for row in rows if np.isclose(stored(row[index], words), value, rtol=1e-13, atol=1e-14)
            ]
        else:
            keys.append((index, key, kind))
    if len(rows) > _MOST_ROWS:
        raise NoExcelForm(f"the look-up has over {_MOST_ROWS} rows")
    found = _NONE
    for row in reversed(rows):
        tests = [comparison(model, "==", key, model.constant(row[index]), kind) for index, key, kind in keys]
        test = tests[0] if len(tests) == 1 else fill("AND({x})", x=listed([literal(True), *tests]))
        found = fill("IF({a},{b},{c})", a=test, b=literal(row[item.index]), c=found)
    return found
