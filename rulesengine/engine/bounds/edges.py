"""Where a value can jump or turn as one amount or date changes.

A band or a comparison that reads the input itself has edges that can be read off. The rest, such as
a band on the premium, are summed into signatures: numbers that change wherever one of them does.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import sqrt

import numpy as np

from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.compile.trampoline import Task, finish
from rulesengine.engine.functions.dates import MONTHS
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.nodes.arithmetic import Apply, Operation
from rulesengine.engine.nodes.decisions import BandRow, Choose, Compare
from rulesengine.engine.nodes.node import AtInputs, Node, Recurrence, Rule, Variable
from rulesengine.engine.nodes.rounding import Round
from rulesengine.engine.nodes.search import Search
from rulesengine.engine.nodes.tables import TableRow
from rulesengine.engine.nodes.totals import Loop, Total
from rulesengine.engine.nodes.valuation import Valuation
from rulesengine.engine.nodes.yearly_life import YearlyLife
from rulesengine.model.items import InputItem, Symbol
from rulesengine.model.types import Array

_STEPS = ("year", "month", "age_last", "age_nearest")
_SMOOTH, _ROUNDED = 1, 2
_MOST_APART = 32  # decisions that are carried one by one


def _mix(_: Stores, *parts: Array) -> Array:
    """Unrelated weights, so that one change cannot cancel another."""
    return sum((part * (0.5 + sqrt(number + 2.1) % 1) for number, part in enumerate(parts)), np.zeros(1))


_MIX = Operation("signature", _mix)
# Over many steps of a recursion, plain weights would overflow or fade away.
_FOLD = Operation("signature", lambda stores, *parts: np.fmod(97 * _mix(stores, *parts), 1013))


@dataclass(frozen=True)
class _Found:
    """What lies under a node. Only a value that glides can reach an edge that no decision below has."""

    glides: int = 0  # 0, _SMOOTH or _ROUNDED
    decisions: tuple[Node, ...] = ()


class Edges:
    def __init__(self, calculation: Calculation, item: InputItem, nodes: Sequence[Node]) -> None:
        self.known: set[float] = set()
        self.floors: set[float] = set()  # where a band starts: there is nothing on the other side
        self._calculation, self._graph, self._item = calculation, calculation.compiler.graph, item
        self._found: dict[tuple[Node, frozenset[Symbol], bool], _Found] = {}
        self._earlier: dict[Node, Node] = {}  # for a recursive rule, its signature at the step that it reads
        under = (finish(self._search(node, frozenset([item]), True)) for node in nodes)
        self.signatures = self._by_inputs(decision for found in under for decision in found.decisions)

    def _make(self, *arguments: object) -> Node:
        return self._graph.planned(self._graph.make(*arguments))  # type: ignore[arg-type]

    def _by_inputs(self, decisions: Iterable[Node]) -> list[Node]:
        groups: dict[frozenset[Symbol], list[Node]] = {}
        for decision in dict.fromkeys(decisions):
            groups.setdefault(decision.inputs, []).append(decision)
        return [self._make(Apply, _MIX, *group) for group in groups.values()]

    def _search(self, node: Node, moving: frozenset[Symbol], direct: bool) -> Task[_Found]:
        """`moving` glides with the input. `direct`: no call above has given the input another value."""
        if isinstance(node, Recurrence) and node.inputs & moving and node.children[0] in self._earlier:
            return _Found(_SMOOTH, (self._earlier[node.children[0]],))
        if not node.inputs & moving or isinstance(node, Variable | Recurrence):
            return _Found(_SMOOTH if node.inputs & moving else 0)
        key = node, moving, direct
        if key not in self._found:
            glides, found = yield from (self._call if isinstance(node, AtInputs) else self._parts)(*key)
            if isinstance(node, Rule) and node.walks() and not self._earlier:
                found += yield from self._at_every_step(node, moving, direct, found)
            found = list(dict.fromkeys(found))
            self._found[key] = _Found(
                glides, tuple(self._by_inputs(found) if len(found) > _MOST_APART else found)
            )
        return self._found[key]

    def _at_every_step(
        self, rule: Rule, moving: frozenset[Symbol], direct: bool, last: list[Node]
    ) -> Task[list[Node]]:
        """A signature that recurs as the rule does, since a decision in the first month moves every later one.

        Decisions that read the rule's own earlier values are left to the proof: each step has its own edge.
        """
        if not (plain := [decision for decision in last if not decision.recursive]):
            return []
        earlier = Recurrence()
        earlier.children = (rule,)  # so that it is planned with all that the signature can read
        self._earlier, outer, self._found = (
            {rule: self._graph.planned(self._graph.add(earlier))},
            self._found,
            {},
        )
        _, found = yield from self._parts(rule, moving, direct)
        self._earlier, self._found = {}, outer
        steps = [decision for decision in dict.fromkeys(found) if decision not in last]
        signature = Rule(rule.item, self._make(Apply, _FOLD, *plain, *steps))
        signature.along, earlier.children = rule.along, (signature,)
        return [self._graph.planned(self._graph.add(signature))]

    def _call(self, node: Node, moving: frozenset[Symbol], direct: bool) -> Task[tuple[int, list[Node]]]:
        assert isinstance(node, AtInputs)
        changes = dict(node.changes())
        found: list[Node] = []
        inner = moving.difference(changes)
        for symbol, value in changes.items():
            under: _Found = yield self._search(value, moving, direct)
            found += under.decisions
            inner |= {symbol} if under.glides else set()
        under = yield self._search(node.children[0], inner, direct and self._item not in changes)
        for each in under.decisions:
            found.append(
                self._make(AtInputs, (*changes,), each, *changes.values())
                if each.inputs & changes.keys()
                else each
            )
        return under.glides, found

    def _parts(self, node: Node, moving: frozenset[Symbol], direct: bool) -> Task[tuple[int, list[Node]]]:
        glides = 0
        found: list[Node] = []
        for number, child in enumerate(node.children):
            under: _Found = yield self._search(child, moving, direct)
            glides = max(glides, under.glides)
            found += (self._carried(node, number, decision) for decision in under.decisions)
        name = node.operation.name if isinstance(node, Apply) else ""
        # abs of something rounded is a tolerance, and the sign of a rounding error flickers.
        if glides and not (name == "abs" and glides == _ROUNDED):
            found += self._decisions(node, name, direct)
        if not glides or isinstance(node, BandRow | TableRow | Compare) or name in _STEPS:
            return 0, found
        return _ROUNDED if isinstance(node, Round) else glides, found

    def _carried(self, node: Node, number: int, decision: Node) -> Node:
        """A decision under a child, as it can be read from outside the node."""
        if isinstance(node, Choose) and number:
            branches = [self._graph.fixed(0.0)] * (len(node.children) - 1)
            branches[number - 1] = self._make(Apply, _MIX, decision)
            return self._make(Choose, node.children[0], *branches)
        if not isinstance(node, Loop | Valuation | YearlyLife) or node.counter not in decision.inputs:
            return decision
        if isinstance(node, Search):
            return node  # its answer changes wherever a decision that matters does
        if isinstance(node, Total):
            return self._make(
                Total, "sum", node.counter, *node.children[:2], self._make(Apply, _MIX, decision)
            )
        at = node.children[1] if isinstance(node, Loop) else self._graph.fixed(0)
        return self._make(AtInputs, (node.counter,), decision, at)

    def _decisions(self, node: Node, name: str, direct: bool) -> list[Node]:
        if isinstance(node, BandRow) and direct and self._is_input(node.children[0]):
            self.floors.add(float(node.edges[0]))
            self.known.update(node.edges[1:].tolist())
        elif name in ("month", "day"):
            return [self._make(Apply, MONTHS, *node.children)]  # which, unlike these, never comes round again
        elif name == "abs":
            return [self._make(Compare, ">", *node.children, self._graph.fixed(0.0))]
        elif isinstance(node, BandRow | TableRow) or name in _STEPS:
            return [node]
        elif isinstance(node, Compare) or name in ("min", "max"):
            operator = node.operator if isinstance(node, Compare) else ">"
            first, *others = node.children
            pairs = [(first, other) for other in others if not (direct and self._read_off(first, other))]
            operators = (">", ">=") if operator in ("==", "!=") else (operator,)
            return [self._make(Compare, operator, *pair) for pair in pairs for operator in operators]
        return []

    def _is_input(self, node: Node) -> bool:
        return isinstance(node, Variable) and node.symbol is self._item

    def _read_off(self, one: Node, other: Node) -> bool:
        for side, edge in ((one, other), (other, one)):
            if self._is_input(side) and not edge.inputs:
                # A constant without a value is in a branch that is never taken, or will be reported.
                with suppress(RulesEngineError):
                    self.known.add(float(next(self._calculation.chunks(Policies({}), [edge]))[1][0][0]))
                return True
        return False
