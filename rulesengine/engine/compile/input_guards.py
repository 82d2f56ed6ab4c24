"""Keeping a worked-out value within its input's domain."""

from decimal import Decimal
from functools import cache
from math import floor

import numpy as np

from rulesengine.diagnostics import listing
from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import cell, insist, whole
from rulesengine.engine.compile.graph import Graph
from rulesengine.engine.nodes.arithmetic import ANY, FINITE, Apply, Operation
from rulesengine.engine.nodes.decisions import Compare
from rulesengine.engine.nodes.node import Fixed, Node
from rulesengine.engine.nodes.rounding import Round
from rulesengine.engine.nodes.valuation import percent_hint
from rulesengine.model.constants import Result, restored, shown, stored
from rulesengine.model.inputs import limit_of
from rulesengine.model.items import Formula, InputItem
from rulesengine.model.types import PERCENT, Array


class Guard(Operation):
    """Gives its first operand, and fails where its second is false."""


class WholeGuard(Operation):
    """Gives its operand, and fails where that is not a whole number."""


def sides(item: InputItem) -> list[tuple[str, Formula]]:
    """Each limit, with the comparison that a value must pass."""
    return [(operator, limit) for operator, limit in ((">=", item.minimum), ("<=", item.maximum)) if limit]


def beyond_limit(item: InputItem, limit: Formula, value: Result, allowed: Result) -> tuple[str, str]:
    """The message and the hint."""
    unit = item.type.unit
    edge = shown(allowed, unit) + ("" if limit.constant is not None else f" ({' '.join(limit.text.split())})")
    if limit is item.maximum and (least := limit_of(item.minimum, item)) is not None and least > allowed:
        return f"No such policy is offered, at any {item.path}.", f"Its greatest {item.path} is {edge}."
    side, cure = ("below", "at least") if limit is item.minimum else ("above", "at most")
    hint = f"It must be {cure} {edge}."
    if unit == PERCENT and isinstance(value, float) and value >= 1 and limit is item.maximum:
        hint += f" {percent_hint(value)}"
    return f"{item.path} is {shown(value, unit)}, {side} its limit.", hint


def on_step(graph: Graph, item: InputItem, value: Node) -> Node:
    """Whether the value is a multiple of the input's step."""
    assert item.step
    return graph.make(
        Compare, "==", value, graph.make(Round, "ties up", False, value, graph.fixed(float(item.step)))
    )


def off_step(item: InputItem, value: Result) -> tuple[str, str]:
    """The message and the hint."""
    assert item.step and isinstance(value, float)
    unit, below = item.type.unit, floor(Decimal(value) / item.step) * item.step
    message = f"{item.path} is {shown(value, unit)}, which is not a multiple of {shown(item.step, unit)}."
    return message, f"The nearest multiples are {shown(below, unit)} and {shown(below + item.step, unit)}."


def _step_guard(item: InputItem) -> Operation:
    def evaluate(_: Stores, values: Array, sound: Array) -> Array:
        insist(sound, "out-of-range", lambda row: off_step(item, float(cell(values, row))))
        return values

    return Guard(item.name, evaluate, lambda _, __, noises: noises[0])


@cache
def as_count(name: str) -> Operation:
    return WholeGuard(name, lambda _, values: whole(values, f"'{name}'"), exact=True)


def _guard(item: InputItem, limit: Formula | None) -> Operation:
    def evaluate(stores: Stores, values: Array, sound: Array, *allowed: Array) -> Array:
        def explain(row: int) -> tuple[str, str]:
            value, *edge = (
                restored(cell(column, row), item.kind, stores.words) for column in (values, *allowed)
            )
            if limit:
                return beyond_limit(item, limit, value, *edge)
            return (
                f"{item.path} cannot be {shown(value)}.",
                f"It must be {listing(map(shown, item.values), 'or')}.",
            )

        insist(sound, "out-of-range", explain)
        return values

    return Guard(item.name, evaluate, lambda _, __, noises: noises[0], keeps_lifetime=True)


def _whole(item: InputItem) -> Operation:
    def evaluate(_: Stores, values: Array) -> Array:
        return whole(values, f"'{item.path}'", endless=True).astype(np.float64, copy=False)

    return WholeGuard(item.name, evaluate, keeps_lifetime=True, exact=True)


def within_domain(graph: Graph, item: InputItem, value: Node, limits: list[Node]) -> Node:
    """A default or a binding, which fails where it leaves the domain. Constants were checked at load."""
    assert item.formula is not None
    constant, checked = item.formula.constant is not None, value
    if item.whole and not constant and not (isinstance(value, Fixed) and value.value[0].is_integer()):
        checked = value = graph.make(Apply, graph.once(_whole, item), value)
    if item.values and not constant:
        choices = (graph.fixed(stored(choice, graph.words)) for choice in item.values)
        sound = graph.make(Apply, ANY, *(graph.make(Compare, "==", value, choice) for choice in choices))
        checked = graph.make(Apply, graph.once(_guard, item, None), checked, sound)
    if item.step and not constant:
        finite = graph.make(Apply, FINITE, value) if value.endless else value
        checked = graph.make(Apply, graph.once(_step_guard, item), checked, on_step(graph, item, finite))
    for (operator, limit), allowed in zip(sides(item), limits, strict=True):
        if not constant or limit.constant is None:
            sound = graph.make(Compare, operator, value, allowed)
            checked = graph.make(Apply, graph.once(_guard, item, limit), checked, sound, allowed)
    return checked
