"""From a spec's syntax trees to Excel's formulas."""

from dataclasses import dataclass, replace

import numpy as np

from rulesengine.engine.compile.lowering import is_counted
from rulesengine.engine.functions.bands import row_starts
from rulesengine.engine.functions.registry import FUNCTIONS
from rulesengine.engine.nodes.node import Rule
from rulesengine.filing.workbook import lookups
from rulesengine.filing.workbook.items import Items
from rulesengine.filing.workbook.life_functions import life_function
from rulesengine.filing.workbook.model import Changes, Model
from rulesengine.filing.workbook.terms import (
    Binding,
    NoExcelForm,
    Term,
    branch,
    fill,
    listed,
    literal,
    operation,
)
from rulesengine.filing.workbook.totals import total
from rulesengine.language import syntax as s
from rulesengine.model.items import BandItem, ColumnItem, Formula, InputItem, Item, RuleItem
from rulesengine.model.types import Kind


def items_of(model: Model) -> Items:
    def body(item: Item, changes: Changes) -> Term:
        def read(formula: Formula) -> Term:
            assert formula.tree is not None
            return Translation(items, formula, changes, item.label).term(formula.tree)

        node = model.open_node(item, changes)
        if isinstance(node, Rule) and node.along and not is_counted(node.along):
            raise NoExcelForm(f"its recursion steps along {node.along.name}, which is not a count of years")
        if isinstance(item, BandItem):
            return lookups.band(model, item, read(item.on), lambda step: read(step.formula))
        if isinstance(item, ColumnItem):
            return lookups.table(model, item, read)
        assert isinstance(item, InputItem | RuleItem) and item.formula
        return read(item.formula)

    items = Items(model, body)
    return items


@dataclass(frozen=True)
class Translation:
    items: Items
    formula: Formula
    changes: Changes
    label: str  # of the item that the formula belongs to

    @property
    def model(self) -> Model:
        return self.items.model

    def counting(self, index: s.Name, count: Term) -> "Translation":
        counter = self.formula.symbol(index)
        assert counter is not None
        return replace(self, changes={**self.changes, counter: count})

    def term(self, part: s.Expr) -> Term:
        model, part = self.model, s.unbracketed(part)
        node, kind = model.node(self.formula, self.changes, part), self.formula.type_of(part).kind
        if kind in (Kind.LIFE, Kind.MORTALITY):
            return Term((), node)  # its rates are laid out where it is valued
        found = self._term(part)
        return found if found.known else found.standing_for(node)

    def _term(self, part: s.Expr) -> Term:
        match part:
            case s.Number() if part.written.endswith("%") and part.value >= 0:
                return fill("{x}%", x=literal(part.value * 100))
            case s.Number() | s.Text() | s.Flag():
                return literal(part.value)
            case s.Lifetime():
                return literal(np.inf)
            case s.Name():
                symbol = self.formula.symbol(part)
                assert symbol is not None
                return (
                    self.items.term(symbol, self.changes)
                    if isinstance(symbol, Item)
                    else self.changes[symbol]
                )
            case s.Unary():
                pattern = {"not": "NOT({x})", "-": "-{x}", "+": "{x}"}[part.operator]
                return fill(
                    pattern, Binding.SUM if part.operator == "-" else Binding.ATOM, x=self.term(part.operand)
                )
            case s.Binary(operator="and"):
                return self._choice(part.left, part.right, s.Flag(part.span, False))
            case s.Binary(operator="or"):
                return self._choice(part.left, s.Flag(part.span, True), part.right)
            case s.Binary() if part.operator in s.COMPARISONS:
                return self._comparison(part.operator, part.left, part.right)
            case s.Binary():
                return operation(part.operator, self.term(part.left), self.term(part.right))
            case s.Among():
                tests = listed(self._comparison("==", part.subject, option) for option in part.options)
                return fill("NOT(OR({x}))" if part.negated else "OR({x})", x=tests)
            case s.Conditional():
                return self._choice(part.condition, part.then, part.otherwise)
            case s.Call():
                return self._call(part)
            case s.OverRange() if part.kind in s.TOTALS:
                return total(self, part)
        assert isinstance(part, s.OverRange | s.OverRows)
        raise NoExcelForm(
            f"Excel has no formula for {part.kind}" + " over a table" * isinstance(part, s.OverRows)
        )

    def _choice(self, condition: s.Expr, then: s.Expr, otherwise: s.Expr) -> Term:
        """A branch that this specimen can never take, such as another state's law, is left out."""
        node = self.model.node(self.formula, self.changes, condition)
        if self.model.is_fixed(node):
            return self.term(then if self.model.single(node, Kind.FLAG) else otherwise)
        return branch(self.term(condition), self.term(then), self.term(otherwise))

    def _comparison(self, operator: str, left: s.Expr, right: s.Expr) -> Term:
        kind = self.formula.type_of(left).kind
        if kind in (Kind.LIFE, Kind.MORTALITY):
            node = self.model.compare(operator, self.term(left), self.term(right)).node
            self.model.freeze(node, "the life")
            return literal(bool(self.model.single(node, Kind.FLAG)))
        return lookups.comparison(self.model, operator, self.term(left), self.term(right), kind)

    def _row_start(self, name: s.Expr, later: bool) -> Term:
        band = self.formula.symbol(name) if isinstance(name, s.Name) else None
        assert isinstance(band, BandItem) and band.on.tree
        starts = dict(zip(band.steps, row_starts(band, later), strict=True))
        on = replace(self, formula=band.on).term(band.on.tree)
        return lookups.band(self.model, band, on, lambda step: literal(starts[step]))

    def _call(self, call: s.Call) -> Term:
        model, callee = self.model, self.formula.symbol(call.callee)
        if isinstance(callee, Item):
            values = {symbol: k.value for k in call.keywords if (symbol := self.formula.symbol(k.name))}
            read = model.open_node(callee, {**self.changes, **dict.fromkeys(values, Term(()))}).inputs
            changed = {symbol: self.term(value) for symbol, value in values.items() if symbol in read}
            kept = {symbol: term for symbol, term in self.changes.items() if symbol not in values}
            return self.items.term(callee, kept | changed)
        function = FUNCTIONS[call.callee.name]
        arguments = {param.name: part for param, part in function.arguments(call) if part}
        if function.params[0].kinds == (Kind.LIFE,) or "life" in arguments:
            return life_function(self, call, arguments)
        if function.params[0].band:
            return self._row_start(arguments["band"], later=function.name == "next_band_start")
        if not function.excel:
            raise NoExcelForm(f"Excel has no formula for {function.name}")
        if function.name == "date" and model.is_fixed(node := model.node(self.formula, self.changes, call)):
            return literal(model.single(node, Kind.DATE) or False)
        if function.variadic:
            return fill(function.excel, **{function.params[0].name: listed(map(self.term, call.parts()))})
        terms = {name: self.term(part) for name, part in arguments.items() if f"{{{name}}}" in function.excel}
        return fill(function.excel, **terms)
