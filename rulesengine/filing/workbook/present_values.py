"""Present values as columns: rolled back year by year or, where the term differs by row, as commutation columns."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rulesengine.engine import FUNCTIONS, AtInputs, Node, Payments, Site
from rulesengine.filing.workbook.blocks import Model
from rulesengine.filing.workbook.lives import Life
from rulesengine.filing.workbook.terms import (
    ROW,
    Binding,
    Block,
    NoExcelForm,
    Reference,
    Term,
    branch,
    fill,
    literal,
    operation,
)
from rulesengine.model.items import Counter
from rulesengine.model.types import Kind

_YEAR = Counter("year", whole=True)
_ZERO = literal(0.0)


@dataclass(frozen=True)
class Stream:
    """One kind of payment, on one life, at one rate of interest."""

    model: Model
    function: str
    life: Life
    life_node: Node
    interest: Term
    option: bool | float = False  # continuous, or instalments a year
    amount: Term | None = None  # by row, when it is yearly
    purpose: str = ""  # the label of the first rule to read it
    written: str = ""
    method: str = ""  # of valuing instalments, if one is named

    @property
    def payments(self) -> Payments:
        payments = FUNCTIONS[self.function].excel
        assert isinstance(payments, Payments)
        return payments

    def rolled_back(self, start: Term, until: Term) -> Block:
        """Its value at each anniversary."""
        model, now, years = self.model, self.model.axis(ROW), self.life.years
        block = self._column(
            self.payments.title + ("" if self.amount else " of 1"), self._node(now, start, until)
        )
        carried = fill(
            "(1-{q})*{next}/(1+{i})", Binding.PRODUCT, q=self._q, next=model.beside(block, 1), i=self.interest
        )
        if self.payments.worth is None:
            ended = fill("IF({t}={until},1,0)", t=now, until=until)
            block.formulas = [(0, branch(model.compare("<", now, until), carried, ended)), (years, ended)]
            return model.block(block.node, block)
        due = self.payment()
        due = due if start.offset == (None, 0) else branch(model.compare(">=", now, start), due, _ZERO)
        step = operation("+", due, carried)
        step = step if until.pieces == ("lifetime",) else branch(model.compare("<", now, until), step, _ZERO)
        block.formulas = [(0, step), (years, self._maturity(start, until)), (years + 1, _ZERO)]
        return model.block(block.node, block)

    def between(self, at: Term, start: Term, until: Term) -> Term:
        """Its value where the term differs from cell to cell."""
        model, survivors = self.model, self.discounted_survival()
        if (self.life.rates.values[: self.life.years - 1] >= 1).any():
            raise NoExcelForm("the rating makes death certain before the table ends")
        years, base = model.constant(float(self.life.years)), model.cell(survivors, at)
        if self.payments.worth is None:
            ahead = branch(
                model.compare("<", until, years), operation("/", model.cell(survivors, until), base), _ZERO
            )
            ahead = ahead if self.life.closed else operation("/", model.cell(survivors, until), base)
            return branch(
                model.compare("<", at, until), ahead, fill("IF({at}={until},1,0)", at=at, until=until)
            )
        first = at if start.offset == (None, 0) else model.call("max", at, start)
        last, tail = model.call("min", until, years), self.tail()
        value = fill(
            "({a}-{b})/{d}", Binding.PRODUCT, a=model.cell(tail, first), b=model.cell(tail, last), d=base
        )
        if (ended := self._maturity(start, until)) is not _ZERO:
            ended = branch(model.compare("<", at, until), ended, _ZERO)
        return branch(model.compare("<", first, last), value, ended)

    def discounted_survival(self) -> Block:
        """The column D, for 1 at issue."""
        model, zero = self.model, self.model.constant(0.0)
        node = replace(self, function="pure_endowment")._node(zero, zero, model.axis(ROW))
        block = self._column("Discounted survival from issue (D)", node)
        block.written = ""
        step = fill(
            "{d}*(1-{q})/(1+{i})",
            d=model.beside(block, -1),
            q=model.beside(self.life.rates, -1),
            i=self.interest,
        )
        block.formulas = [(0, literal(1.0)), (1, step), (self.life.years + 1, _ZERO)]
        return model.block(("D", node), block)

    def tail(self) -> Block:
        """The column M or N: the value at issue of the payments from each anniversary on."""
        model, end = self.model, self.life.years
        if self.amount:  # it may have no value once the policy has ended
            unknown = np.flatnonzero(model.values(self.amount.node, Kind.NUMBER, (ROW,))[1][:end])
            end = int(unknown[0]) if len(unknown) else end
        node = self._node(model.constant(0.0), model.axis(ROW), model.constant(float(end)))
        letter = "M" if self.payments.on_death else "N"
        block = self._column(f"{self.payments.title} from here on, valued at issue ({letter})", node)
        now = operation("*", model.beside(self.discounted_survival()), self.payment())
        block.formulas = [(0, operation("+", now, model.beside(block, 1))), (end, _ZERO)]
        return model.block(node, block)

    @property
    def _q(self) -> Term:
        return self.model.beside(self.life.rates)

    def _column(self, what: str, node: Node) -> Block:
        return Block(f"{what}, for: {self.purpose}", "", Kind.NUMBER, (ROW,), node, written=self.written)

    def _node(self, at: Term, start: Term, until: Term) -> Node:
        model, function = self.model, FUNCTIONS[self.function]
        graph, amount = model.calculation.compiler.graph, model.constant(1.0).node
        if self.amount:
            amount = model.make(AtInputs, (ROW,), self.amount.node, graph.variable(_YEAR, discrete=True))
        terms = {"i": self.interest, "at": at, "start": start, "until": until}
        nodes = {name: term.node for name, term in terms.items()} | {"life": self.life_node, "amount": amount}
        nodes["method"] = model.constant(self.method or -1.0).node
        arguments = [nodes.get(param.name) or model.constant(self.option).node for param in function.params]
        return graph.planned(function.build(Site(graph, arguments, _YEAR if self.amount else None, Path())))

    def _maturity(self, start: Term, until: Term) -> Term:
        """Whole life matures for its last year's amount where the table ends."""
        model = self.model
        if not self.payments.on_death or not self.life.closed:
            return _ZERO
        years, paid = model.constant(float(self.life.years)), literal(1.0)
        if self.amount:
            paid = model.cell(self._amounts(self.amount), literal(self.life.years - 1.0))
        paid = paid if start.offset == (None, 0) else branch(model.compare("<", start, years), paid, _ZERO)
        return (
            paid if until.pieces == ("lifetime",) else branch(model.compare(">", until, years), paid, _ZERO)
        )

    def _amounts(self, amount: Term) -> Block:
        (only, *rest) = amount.pieces
        if not rest and isinstance(only, Reference) and only.row and only.row.offset == (ROW, 0):
            return only.block
        block = self._column("Amount in the year", amount.node)
        block.formulas = [(0, amount)]
        return self.model.block(("amount", amount.node), block)

    def payment(self) -> Term:
        """The value of a year's payments at its start, to a life alive then."""
        assert self.payments.worth is not None
        pattern = self.payments.worth(self.option, self.method)
        worth = fill(pattern, Binding.PRODUCT, q=self._q, i=self.interest)
        if self.amount is None:
            return worth
        amount = self.model.beside(self._amounts(self.amount))
        return amount if pattern == "1" else Term((*amount.pieces, "*", *worth.pieces), None, Binding.PRODUCT)
