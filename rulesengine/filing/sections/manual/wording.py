"""A formula in plain words, or with one policy's numbers put in, for a reader with a calculator."""

from collections.abc import Callable, Mapping

from rulesengine.diagnostics import listing
from rulesengine.filing.schedules.headings import capitalised, in_sentence, key_text
from rulesengine.language import syntax as s
from rulesengine.model.items import Formula, Item, ParameterItem, RuleItem
from rulesengine.model.tree import BuiltIn, Read, RuleAt
from rulesengine.model.types import Kind

_SIGNS = {"*": "×", "/": "÷", "-": "−", "^": "to the power of"}
_COMPARISONS = {
    "<": "is under",
    "<=": "is at most",
    ">": "is over",
    ">=": "is at least",
    "==": "is",
    "!=": "is not",
}
_ROUNDINGS = {"round": "to the nearest", "round_up": "rounded up to the", "round_down": "rounded down to the"}
_PLACES = {"0": "whole number", "2": "cent"}
_EXTREMES = {"min": "the lesser of", "max": "the greater of"}


def is_absent(item: Item) -> bool:
    """The 0 that a kind has in place of a rider or an extra that the product lacks."""
    placeholder = (
        isinstance(item, RuleItem) and not isinstance(item, ParameterItem) and item.formula.constant == 0
    )
    return placeholder and item.name in item.scope.file.document.private


def behind(item: Item) -> Item:
    """Past the rules that only hand on a value under the same label."""
    while isinstance(item, RuleItem) and (named := item.formula.only_item) and named.label == item.label:
        item = named
    return item


class Wording:
    def __init__(self, formula: Formula, labels: Mapping[str, str]) -> None:
        self.formula, self.labels = formula, labels

    def whole(self) -> str:
        assert self.formula.tree is not None
        return capitalised(self.text(s.unbracketed(self.formula.tree)))

    def name(self, item: Item) -> str:
        label = self.labels.get(item.name, item.label).replace(", per 1,000", " per 1,000")
        # Quotes show where a label of several clauses ends.
        return f"“{label}”" if ", " in label else in_sentence(label)

    def text(self, part: s.Expr) -> str:
        match part:
            case Read():
                return self.name(part.item)
            case s.Number():
                return part.written.replace("_", ",") if part.value != 1000 else "1,000"
            case s.Text():
                return in_sentence(key_text(part.value))
            case s.Bracket():
                terms = self._terms(part.inner)
                return f"({self.text(part.inner)})" if terms[1:] or terms[0].parts() else self.text(terms[0])
            case s.Binary(operator="+"):
                return " + ".join(map(self._operand, self._terms(part)))
            case s.Binary(operator="and" | "or"):
                return f"{self._condition(part.left)} {part.operator} {self._condition(part.right)}"
            case s.Binary():
                sign = _COMPARISONS.get(part.operator) or _SIGNS[part.operator]
                return f"{self._operand(part.left)} {sign} {self._operand(part.right)}"
            case s.Unary(operator="not"):
                return f"it is not so that {self._condition(part.operand)}"
            case s.Among():
                options = " or ".join(map(self.text, part.options))
                return f"{self.text(part.subject)} is {'not ' * part.negated}{options}"
            case s.Conditional():
                return self.choice(part)
            case s.Call():
                return self.call(part)
        return self.formula.quote(part)

    def choice(self, part: s.Conditional) -> str:
        otherwise = "nothing" if self.formula.quote(part.otherwise) == "0" else self.text(part.otherwise)
        return f"if {self._condition(part.condition)}: {self.text(part.then)}; otherwise {otherwise}"

    def call(self, part: s.Call) -> str:
        arguments, name = [*map(self.text, part.arguments)], part.callee.name
        if isinstance(part, RuleAt):
            changes = (f"{self.name(item)} at {self.text(value)}" for item, value in part.changes.items())
            return f"{self.name(part.item)} (with {listing(changes)})"
        if isinstance(part, BuiltIn) and not part.keywords:
            if name in _ROUNDINGS:
                return self.rounded(arguments[0], name, arguments[1] if arguments[1:] else "0")
            if name in _EXTREMES:
                return f"{_EXTREMES[name]} {listing(arguments)}"
        return self.formula.quote(part)

    def rounded(self, text: str, how: str, places: str) -> str:
        return f"{text}, {_ROUNDINGS[how]} {_PLACES.get(places) or f'last of {places} decimal places'}"

    def _condition(self, part: s.Expr) -> str:
        chosen = isinstance(part, Read) and part.item.type.kind is Kind.FLAG
        return f"{self.text(part)} applies" if chosen else self.text(part)

    def _operand(self, part: s.Expr) -> str:
        """A rounding or a choice ends in words, which must not seem to take in what follows."""
        worded = isinstance(part, s.Conditional | BuiltIn)
        return f"({self.text(part)})" if worded else self.text(part)

    def _terms(self, part: s.Expr) -> list[s.Expr]:
        if not (isinstance(part, s.Binary) and part.operator == "+"):
            return [part]
        terms = [*self._terms(part.left), *self._terms(part.right)]
        return [term for term in terms if not (isinstance(term, Read) and is_absent(term.item))] or terms[:1]


class Arithmetic(Wording):
    """On the branches that the policy takes. `value` gives a part of the formula, as it is printed."""

    def __init__(self, formula: Formula, value: Callable[[s.Expr], str]) -> None:
        super().__init__(formula, {})
        self.value = value

    def text(self, part: s.Expr) -> str:
        own_arithmetic = isinstance(part, BuiltIn) and part.callee.name in (*_ROUNDINGS, *_EXTREMES)
        if isinstance(part, Read | s.Call | s.OverRange | s.OverRows) and not own_arithmetic:
            return self.value(part)
        return super().text(part)

    def choice(self, part: s.Conditional) -> str:
        return self.text(part.then if self.value(part.condition) == "yes" else part.otherwise)
