"""A step of a working as MathML: its formula, on the branches that the policy takes, with the numbers put in."""

from contextlib import suppress

from rulesengine.analysis.explain.steps import Step
from rulesengine.analysis.explain.substitution import Reading, is_step
from rulesengine.diagnostics import RulesEngineError
from rulesengine.filing.schedules.precision import printed
from rulesengine.filing.sections.math import FormulaSetter, Notation, as_math
from rulesengine.language import syntax as s
from rulesengine.language.notation import elements as e
from rulesengine.language.notation.elements import Element
from rulesengine.model.items import Item
from rulesengine.model.tree import item_of
from rulesengine.model.types import Kind

_ROOM = 92


class _Substitution(FormulaSetter):
    def __init__(self, notation: Notation, reading: Reading) -> None:
        super().__init__(notation, reading.formula, reading.formula.scope)
        self.reading = reading
        self.needed = {id(part) for part in reading.needed()}
        loops = (part for part in s.walk(reading.part) if isinstance(part, s.Loop))
        self.in_loops = {id(part) for loop in loops for part in s.walk(loop.body)}

    def _taken(self, part: s.Expr) -> s.Expr:
        while isinstance(inner := s.unbracketed(part), s.Conditional) and id(inner) not in self.in_loops:
            branch = self.reading.taken(inner)[1]
            part = s.Bracket(branch.span, branch) if part is not inner and branch.parts() else branch
        return part

    def set(self, part: s.Expr, room: float) -> Element:
        with suppress(RulesEngineError):  # a part that the policy never reads may have no value
            part = self._taken(part)
            found = self.formula.type_of(part)
            if id(part) in self.needed and found.kind not in (Kind.LIFE, Kind.MORTALITY):
                text = printed(self.reading.value(part), found.unit, item_of(part))
                if found.kind is not Kind.NUMBER:
                    return e.words(f"“{text}”" if found.kind is Kind.TEXT else text)
                return e.fenced(e.number(text.replace("-", "−"))) if text[0] == "-" else e.number(text)
        return super().set(part, room)

    def constant(self, part: s.Expr) -> object:
        with suppress(RulesEngineError):
            if id(part) in self.needed and not is_step(part):
                return self.reading.value(part)
        return super().constant(part)


def _symbol(notation: Notation, step: Step, item: Item) -> Element:
    now = step.point.policy.columns.get(notation.clock) if notation.clock else None
    when = e.number(printed(float(now[0]))) if now is not None and notation.moves(item) else None
    return notation.item(item, item.scope, when)


def worked(notation: Notation, step: Step) -> str:
    """Nothing, where the working would only repeat the value."""
    if step.reading is None:
        return ""
    try:
        right = _Substitution(notation, step.reading).set(step.reading.part, _ROOM - 7)
    except RecursionError:
        return ""
    if not right.parts:
        return ""
    if step.item:
        relation = "⇔" if isinstance(step.value, bool) else "="
        right = e.equated(_symbol(notation, step, step.item), relation, right, _ROOM)
    return as_math(right, block=True)
