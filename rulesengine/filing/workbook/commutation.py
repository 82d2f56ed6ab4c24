"""The commutation columns, as multiples of those that start from 1 at issue."""

from collections.abc import Mapping
from dataclasses import replace

from rulesengine.filing.workbook.present_values import Stream
from rulesengine.filing.workbook.terms import ROW, Binding, Block, Term, fill, literal, operation
from rulesengine.model.types import Kind

# Each of these columns is the running total of another.
_TOTAL_OF = {"N": "D", "S": "N", "M": "C", "R": "M"}


def commutation(annuity: Stream, terms: Mapping[str, Term]) -> Term:
    model, life, now = annuity.model, annuity.life, annuity.model.axis(ROW)
    model.freeze(terms["column"].node, "the column")
    name = str(model.single(terms["column"].node, Kind.TEXT))
    barred = name.endswith("bar")
    stream = replace(annuity, function="annuity_continuous", option=False) if barred else annuity
    stream = replace(annuity, function="insurance", option=barred) if name[0] in "CMR" else stream
    zero, one = model.constant(0.0), model.constant(1.0)

    def node(column: str, interest: Term, at: Term) -> Term:
        return model.call("commutation", model.constant(column), terms["life"], interest, at, one)

    def column(letter: str) -> Block:
        full = letter + name[1:]
        label = f"Commutation column {full}, for a radix of 1: {life.name}"
        block = Block(label, "", Kind.NUMBER, (ROW,), node(full, terms["i"], now).node)
        if letter in _TOTAL_OF:
            term = operation("+", model.beside(column(_TOTAL_OF[letter])), model.beside(block, 1))
        else:
            alive, age = (
                literal(model.single(node("D", zero, zero).node, Kind.NUMBER) or 0.0),
                literal(float(life.age)),
            )
            at_issue = fill("{alive}/(1+{i})^{age}", Binding.PRODUCT, alive=alive, i=terms["i"], age=age)
            term = operation("*", at_issue, model.beside(stream.discounted_survival()))
            term = term if full == "D" else operation("*", term, stream.payment())
        block.formulas = [(0, term), (life.years + (full == "D"), literal(0.0))]
        return model.block(block.node, block)

    row = terms["at"]
    if row.offset not in ((ROW, 0), (None, 0)):
        row = model.call("min", row, model.constant(life.years + 1.0))
    return operation("*", terms["radix"], model.cell(column(name[0]), row))
