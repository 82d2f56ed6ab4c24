"""A specialised formula as MathML: in its working's symbols, or with one policy's numbers put in."""

from contextlib import suppress

import numpy as np

from rulesengine.analysis.explain.substitution import Reading
from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine import Point, function_of
from rulesengine.engine.specialise import literal
from rulesengine.filing.schedules.precision import precision, printed
from rulesengine.filing.sections.math import FormulaSetter, Notation
from rulesengine.language import syntax as s
from rulesengine.language.notation import elements as e
from rulesengine.language.notation.elements import Element
from rulesengine.model.constants import Result
from rulesengine.model.items import Formula, Item
from rulesengine.model.tree import BuiltIn, Read, RuleAt, counter_of, item_of
from rulesengine.model.types import Kind

# With these, a reader's own arithmetic agrees with ours to far less than a cent per 1,000.
FACTOR_PLACES, AMOUNT_PLACES = 8, 6


def figure(value: Result, unit: str = "", item: Item | None = None) -> str:
    if not isinstance(value, float):
        return printed(value)
    values = np.array([value])
    found = precision(
        values, unit, places=AMOUNT_PLACES if abs(value) >= (1 if unit else 100) else FACTOR_PLACES
    )
    return found.texts(values)[0] if found.shortened else printed(value, unit, item)


def is_life_function(part: s.Expr, formula: Formula) -> bool:
    return isinstance(part, BuiltIn) and any(formula.type_of(p).kind is Kind.LIFE for p in part.parts())


class PlanSetter(FormulaSetter):
    def __init__(self, notation: Notation, formula: Formula, interest: Item | None) -> None:
        super().__init__(notation, formula, notation.program.root)
        self.interest = interest

    def set(self, part: s.Expr, room: float) -> Element:
        if isinstance(part, s.Number) and 1000 <= part.value < 10_000:
            return e.number(part.written.replace("_", ""))  # max(0, 1,000) would read as three numbers
        if isinstance(part, BuiltIn) and part.callee.name == "has_value":
            return e.row(self.set(part.parts()[0], room), e.words(" is given"))
        return super().set(part, room)

    def is_usual_interest(self, rate: s.Expr) -> bool:
        return isinstance(rate, Read) and rate.item is self.interest


class Substitution(PlanSetter):
    """Each name and present value is its number, on the branch that the policy takes."""

    def __init__(self, notation: Notation, formula: Formula, interest: Item | None, point: Point) -> None:
        super().__init__(notation, formula, interest)
        assert formula.tree is not None
        self.tree, self.point = s.unbracketed(formula.tree), point
        self.read: list[tuple[s.Expr, Point]] = []  # what it put in as numbers

    def whole(self, room: float) -> Element:
        part = self._taken(self.tree)
        if not (isinstance(part, s.OverRange) and part.kind in s.SEARCHES):
            return self.set(part, room)
        # A search shows that its condition holds at the answer.
        found = self.point.value(self.formula, part)
        assert isinstance(found, float)
        self.point = self.point.at(counter_of(part), found)
        return e.row(e.number(figure(found)), e.words(", as "), self.set(s.unbracketed(part.body), room - 10))

    def _taken(self, part: s.Expr) -> s.Expr:
        while isinstance(inner := s.unbracketed(part), s.Conditional):
            branch = Reading(self.formula, inner, self.point).taken(inner)[1]
            part = (
                s.Bracket(branch.span, branch)
                if part is not inner and isinstance(branch, s.Binary)
                else branch
            )
        return part

    def set(self, part: s.Expr, room: float) -> Element:
        part = self._taken(part)
        if not (isinstance(part, s.Name | RuleAt | s.Loop) or is_life_function(part, self.formula)):
            return super().set(part, room)
        self.read.append((part, self.point))
        found = self.formula.type_of(part)
        text = figure(self.point.value(self.formula, part), found.unit, item_of(part))
        if found.kind is not Kind.NUMBER:
            return e.words(text)
        text = text.replace(",", "")
        return e.fenced(e.number(text.replace("-", "−"))) if text[0] == "-" else e.number(text)


def at_policy(part: s.Expr, formula: Formula, point: Point) -> s.Expr:
    """A present value or a rule at other inputs, with its years as numbers: A at x + 10, for 11 years."""
    if not isinstance(part, s.Call):
        return part
    rate = function_of(part).given(part).get("i") if isinstance(part, BuiltIn) else None

    def number(inner: s.Expr) -> s.Expr:
        if (
            inner is not rate
            and not isinstance(inner, s.Yearly)
            and formula.type_of(inner).kind is Kind.NUMBER
        ):
            with suppress(RulesEngineError):
                return literal(point.value(formula, inner), "") or inner
        return inner

    return part.with_parts([number(inner) for inner in part.parts()])
