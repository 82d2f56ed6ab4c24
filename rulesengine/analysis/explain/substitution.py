"""One formula as one policy reads it: the parts that it needs, and the formula with their values put in."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from rulesengine.engine.functions.registry import FUNCTIONS
from rulesengine.engine.point import Point
from rulesengine.language import syntax as s
from rulesengine.model.constants import Result, shown
from rulesengine.model.items import Formula, Item, Symbol
from rulesengine.model.types import Kind

Show = Callable[[Result, str], str]  # a value and its unit, for people

_BLANKS = re.compile(r"""('[^'\n]*'|"[^"\n]*")|(?:\s|#[^\n]*)+""")
_OPAQUE = (Kind.LIFE, Kind.MORTALITY)  # their names say more than their descriptions


def ungrouped(value: Result, unit: str) -> str:
    """Commas within a number would read as commas between arguments."""
    return shown(value, unit, grouped=False)


def is_step(formula: Formula, part: s.Expr) -> bool:
    """Whether a part is more than a reader can do on a calculator, and so is worked out on its own."""
    if isinstance(part, s.Call) and not isinstance(formula.symbol(part.callee), Item):
        on_life = FUNCTIONS[part.callee.name].params[0].kinds == (Kind.LIFE,)
        return on_life and formula.type_of(part).kind not in _OPAQUE
    return isinstance(part, s.OverRange | s.OverRows | s.Yearly)


def written(formula: Formula, part: s.Expr | None = None) -> str:
    """On one line, and without its comments."""
    text = formula.text[slice(*part.span)] if part else formula.text
    return _BLANKS.sub(lambda found: found[1] or " ", text).strip()


def _reads(point: Point, formula: Formula, call: s.Call, callee: Item) -> frozenset[Symbol]:
    """The engine never works out a new value that the rule does not read."""
    changed = (symbol for keyword in call.keywords if (symbol := formula.symbol(keyword.name)))
    return point.calculation.compiler.compile(callee, point.policy.given.union(changed)).inputs


@dataclass(frozen=True)
class Reading:
    formula: Formula
    part: s.Expr
    point: Point

    def value(self, part: s.Expr) -> Result:
        return self.point.value(self.formula, part)

    def taken(self, part: s.Expr) -> tuple[s.Expr, ...]:
        """Those of a part's own parts that this policy reads. A loop's body is read term by term instead."""
        match part:
            case s.Conditional():
                return part.condition, part.then if self.value(part.condition) else part.otherwise
            case s.Binary(operator="and" | "or"):
                settled = self.value(part.left) == (part.operator == "or")
                return (part.left,) if settled else part.parts()
            case s.OverRange() | s.OverRows() | s.Yearly():
                return part.parts()[:-1]
            case s.Call() if isinstance(callee := self.formula.symbol(part.callee), Item):
                read = _reads(self.point, self.formula, part, callee)
                return tuple(
                    keyword.value for keyword in part.keywords if self.formula.symbol(keyword.name) in read
                )
        return part.parts()

    def needed(self) -> list[s.Expr]:
        """The names, the rules at other inputs and the steps that it reads, in reading order."""
        found, pending = [], [self.part]
        while pending:
            part = pending.pop()
            name = part.callee if isinstance(part, s.Call) else part
            inner = part is not self.part and is_step(self.formula, part)
            if inner or (isinstance(name, s.Name) and isinstance(self.formula.symbol(name), Item)):
                found.append(part)
            if not inner:
                pending.extend(reversed(self.taken(part)))
        return found

    def text(self) -> str:
        return written(self.formula, self.part)

    def working(self, show: Show = ungrouped) -> list[str]:
        """The formula with its numbers put in; then, if that shows more, with what it rounds or compares worked out."""
        lines = (self._written(self.part, show, reduced) for reduced in (False, True))
        return [line for line in dict.fromkeys(lines) if line != self.text()]

    def _number(self, part: s.Expr, show: Show) -> str:
        value, found = self.value(part), self.formula.type_of(part)
        text = show(value, found.unit)
        if found.kind is Kind.DATE:
            return f"date({', '.join(str(int(number)) for number in str(value).split('-'))})"
        return f"'{text}'" if found.kind is Kind.TEXT else f"({text})" if text.startswith("-") else text

    def _written(self, part: s.Expr, show: Show, reduced: bool) -> str:
        formula = self.formula
        rule = isinstance(part, s.Call) and isinstance(formula.symbol(part.callee), Item)
        if isinstance(part, s.Yearly) or (formula.type_of(part).kind in _OPAQUE and isinstance(part, s.Name)):
            return written(formula, part)
        if formula.type_of(part).kind not in _OPAQUE and (
            isinstance(part, s.Name) or (part is not self.part and (rule or is_step(formula, part)))
        ):
            return self._number(part, show)
        if not part.parts():
            return written(formula, part)
        taken, start, pieces = self.taken(part), part.span[0], []
        arguments = isinstance(part, s.Call) or (
            isinstance(part, s.Binary) and part.operator in s.COMPARISONS
        )
        for inner in part.parts():
            if not any(inner is read for read in taken):
                text = "..." if isinstance(part, s.Conditional | s.Binary) else written(formula, inner)
            elif (
                reduced and arguments and isinstance(s.unbracketed(inner), s.Binary | s.Call | s.Conditional)
            ):
                opaque = formula.type_of(inner).kind in _OPAQUE
                text = self._written(inner, show, reduced) if opaque else self._number(inner, show)
            else:
                text = self._written(inner, show, reduced)
            pieces += [_BLANKS.sub(" ", formula.text[start : inner.span[0]]), text]
            start = inner.span[1]
        return "".join([*pieces, _BLANKS.sub(" ", formula.text[start : part.span[1]])])
