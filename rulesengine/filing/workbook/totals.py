"""Totals and searches: a column of terms or, where the total itself differs by row, a grid of them."""

import numpy as np

from rulesengine.analysis.explain.substitution import written
from rulesengine.engine.nodes.decisions import Choose
from rulesengine.filing.workbook.context import Context
from rulesengine.filing.workbook.terms import (
    COLUMN,
    ROW,
    Binding,
    Block,
    NoExcelForm,
    Reference,
    Term,
    branch,
    fill,
)
from rulesengine.language import syntax as s
from rulesengine.model.types import Array, Kind, Type

_PAST_EVERY_ROW = 999.0

# Excel passes over the empty cells that lie outside the range.
_TOTALS = {
    "sum": "SUM({terms})",
    "product": "PRODUCT(1,{terms})",
    "minimum": "MIN({terms})",
    "maximum": "MAX({terms})",
    "all": "AND(TRUE,{terms})",
    "any": "OR(FALSE,{terms})",
    # A search's term is its counter where the condition holds, and otherwise a number that is on no row.
    "greatest": "IF(MAX({none},{terms})={none},NA(),MAX({terms}))",
    "least": "IF(MIN({none},{terms})={none},NA(),MIN({terms}))",
}


def total(context: Context, loop: s.OverRange) -> Term:
    model, formula = context.model, context.formula
    node = context.node(loop)
    if len(outer := model.axes(node)) > 1:
        raise NoExcelForm("its totals are nested too deeply")
    counter = COLUMN if ROW in outer else ROW
    low, high, count = context.term(loop.low), context.term(loop.high), model.axis(counter)
    if not model.axes(high.node) and isinstance(last := model.single(high.node, Kind.NUMBER), float):
        model.make_room(last)
    moving = model.moves(low.node) or model.moves(high.node)
    none = model.constant(-1.0 if loop.kind == "greatest" else _PAST_EVERY_ROW)
    if node not in model.blocks:
        axes, found = (*outer, counter), formula.type_of(loop.body)
        body = context.counting(loop, count).term(loop.body)
        if loop.kind in s.SEARCHES:
            chosen = model.make(Choose, body.node, none.node, count.node)
            body, found = branch(body, count, none).standing_for(chosen), Type(Kind.NUMBER)
        label = f"{context.label}: term {loop.index.name}"
        block = Block(label, "", found.kind, axes, body.node, found.unit, written=written(formula, loop))
        (first, no_first), (final, no_final) = (
            model.values(end.node, Kind.NUMBER, axes) for end in (low, high)
        )
        counts: Array = np.arange(model.rows)
        first, final = np.rint(first), np.rint(final)
        block.outside, block.sparse = no_first | no_final | (counts < first) | (counts > final), not moving
        block.stranded = (first <= final) & ((first < 0) | (final >= model.rows))
        if moving:
            body = fill('IF(AND({k}>={low},{k}<={high}),{body},"")', k=count, low=low, high=high, body=body)
        block.formulas = [(0, body)]
        model.block(node, block)
    terms = Term((Reference(model.blocks[node], whole=True),))
    result = fill(_TOTALS[loop.kind], terms=terms, none=none)
    if moving:
        pattern = f"IF(OR({{low}}<0,{{high}}>{model.rows - 1}),NA(),{{total}})"
        return fill(pattern, Binding.ATOM, low=low, high=high, total=result)
    return result
