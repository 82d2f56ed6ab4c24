"""Which items, cases and band rows a product can ever read. Other law is left out of its filing."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.domain.grid import varied
from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.compile.lowering import Given
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.nodes.node import Node
from rulesengine.filing.schedules.axes import key_node
from rulesengine.language import syntax as s
from rulesengine.model.items import BandItem, Formula, InputItem, Item
from rulesengine.model.tree import (
    RuleAt,
    item_of,
)
from rulesengine.model.types import Kind
from rulesengine.spec.printing import Chart, Schedule

_MOST_VISITS = 20_000
_NOTHING: Given = frozenset()

Place = tuple[object, str]  # a spec's file and a name in it, which all uses of that spec share


@dataclass(frozen=True)
class Relevance:
    starts: list[Item]  # what the documents and the checks name
    items: set[Item]  # all that those read
    cases: dict[Place, dict[s.Span, bool]]  # the conditions that always come out one way
    rows: dict[Place, set[int]]  # of each band, those that can apply


def place_of(item: Item) -> Place:
    return item.scope.file, item.name


class _Reader:
    """`changed` is what the calls above a formula have set: a constant that one changes is no constant there."""

    def __init__(self, calculation: Calculation, names: list[str]) -> None:
        self.calculation, self.program = calculation, calculation.program
        self.free = varied(self.program).union(self.program.inputs.values(), map(self.program.item, names))
        self.outcomes: dict[tuple[Formula, s.Span], set[bool | None]] = defaultdict(set)
        self.rows: dict[Place, set[int]] = defaultdict(set)

    def _disturbed(self, formula: Formula, part: s.Expr | None, changed: Given) -> bool:
        items = filter(None, map(item_of, s.walk(part) if part else ()))
        return bool(changed) and not changed.isdisjoint(self.program.dependencies.reach(*items))

    def _constant(self, node: Node, kind: Kind) -> int | None:
        return None if node.inputs else int(self.calculation.columns(Policies({}), [node], [kind])[0][0])

    def settled(self, formula: Formula, condition: s.Expr | None, changed: Given) -> bool | None:
        """A condition's value, if it is the same for every policy."""
        with suppress(RulesEngineError):
            if not self._disturbed(formula, condition, changed):
                node = self.calculation.compiler.compile(formula, self.free, condition)
                return None if (found := self._constant(node, Kind.FLAG)) is None else bool(found)
        return None

    def _formulas(self, item: Item, changed: Given) -> list[Formula]:
        if not isinstance(item, BandItem):
            return item.formulas()
        row = None
        with suppress(RulesEngineError):
            if not self._disturbed(item.on, item.on.tree, changed):
                row = self._constant(*key_node(self.program, item, self.free))
        rows = range(len(item.steps)) if row is None else [row]
        self.rows[place_of(item)].update(rows)
        return [item.on, *(item.steps[number].formula for number in rows)]

    def named(self, formula: Formula, changed: Given) -> Iterator[tuple[Item, Given]]:
        pending = [formula.tree] if formula.tree else []
        while pending:
            part = pending.pop()
            parts = part.parts()
            if item := item_of(part):
                yield (
                    item,
                    changed.union(part.changes.keys() - self.free) if isinstance(part, RuleAt) else changed,
                )
            if isinstance(part, s.Conditional):
                known = self.settled(formula, part.condition, changed)
                self.outcomes[formula, part.span].add(known)
                parts = parts if known is None else (part.condition, part.then if known else part.otherwise)
            elif isinstance(part, s.Binary) and part.operator in ("and", "or"):
                parts = (
                    parts[:1]
                    if self.settled(formula, part.left, changed) == (part.operator == "or")
                    else parts
                )
            pending += parts

    def reach(self, items: list[Item], formulas: list[Formula]) -> Relevance:
        pending = [(item, _NOTHING) for item in items] + [
            n for f in formulas for n in self.named(f, _NOTHING)
        ]
        starts = [item for item, _ in pending]
        seen: set[tuple[Item, Given]] = set()
        while pending:
            if (visit := pending.pop()) not in seen:
                seen.add(visit)
                pending += [named for f in self._formulas(*visit) for named in self.named(f, visit[1])]
            if len(seen) > _MOST_VISITS:
                everything = self.program.dependencies.reach(*items, *formulas)
                return Relevance(everything, set(everything), {}, {})
        reached = {item for item, _ in seen}
        return Relevance(starts, reached, self._cases(reached), dict(self.rows))

    def _cases(self, reached: set[Item]) -> dict[Place, dict[s.Span, bool]]:
        """A spec is printed once, so a case is settled only where all its uses agree."""
        owners = {f: place_of(i) for i in reached if not isinstance(i, InputItem) for f in i.formulas()}
        together: dict[tuple[Place, s.Span], set[bool | None]] = defaultdict(set)
        for (formula, span), outcomes in self.outcomes.items():
            if formula in owners:
                together[owners[formula], span] |= outcomes
        cases: dict[Place, dict[s.Span, bool]] = {}
        for (place, span), outcomes in together.items():
            if outcomes in ({True}, {False}):
                cases.setdefault(place, {})[span] = True in outcomes
        return cases


def relevance(calculation: Calculation, checks: CheckReport) -> Relevance:
    program = calculation.program
    document = program.file.document
    entries: list[Schedule | Chart] = [*document.schedule.values(), *document.chart.values()]
    shown = [*(n for entry in entries for n in entry.show), *(n for e in document.example for n in e.expect)]
    targets = [program.target(name) for name in dict.fromkeys(shown)]
    formulas = [target for target in targets if isinstance(target, Formula)]
    set_by_name = [*document.specimen, *(n for e in document.example for n in e.given)]
    set_by_name += [name for entry in entries for name in (*entry.given, *entry.values)]
    for result in checks.results:
        formulas += [*result.check.conditions, *[result.check.require] * bool(result.applied)]
    indexes = program.root.uses["indexes"].own_items() if "indexes" in program.root.uses else []
    starts = [
        *program.root.own_items(),
        *indexes,
        *(target for target in targets if isinstance(target, Item)),
    ]
    return _Reader(calculation, set_by_name).reach(starts, formulas)
