"""Which items, cases and band rows a product can ever read. Other law is left out of its filing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass

from rulesengine.analysis.check.report import CheckReport
from rulesengine.engine import Calculation, Given
from rulesengine.engine.specialise import UNCHANGED, Known, without_dead_branches
from rulesengine.language import syntax as s
from rulesengine.model.constants import Result
from rulesengine.model.items import BandItem, ColumnItem, Formula, InputItem, Item, ParameterItem, RuleItem
from rulesengine.model.tree import Read, RuleAt, as_choice
from rulesengine.older_specs.names import INDEXES
from rulesengine.spec.printing import Chart, Schedule

_MOST_VISITS = 20_000

Place = tuple[object, str]  # a spec's file and a name in it, which all uses of that spec share


@dataclass(frozen=True)
class Relevance:
    starts: list[Item]  # what the documents and the checks name
    items: set[Item]  # all that those read
    cases: dict[Place, dict[s.Span, bool]]  # the conditions of each `if` that always comes out one way
    rows: dict[Place, set[int]]  # of each band and table, those that can apply

    def formula(self, item: RuleItem) -> Formula:
        """A used spec's formula without the cases that cannot arise. The product's own formulas stay whole."""
        cases, formula = self.cases.get(place_of(item)), copy(item.formula)
        if cases and formula.tree and item.scope.parent and not isinstance(item, ParameterItem):
            formula.tree = without_dead_branches(formula.tree, lambda condition: cases.get(condition.span))
        return formula


def place_of(item: Item) -> Place:
    return item.scope.file, item.name


class _Reader:
    """`changed` is what the calls above a formula have set: a constant that one changes is no constant there."""

    def __init__(self, known: Known) -> None:
        self.known, self.program = known, known.calculation.program
        self.outcomes: dict[tuple[Formula, s.Span], set[Result | None]] = defaultdict(set)
        self.rows: dict[Place, set[int]] = defaultdict(set)

    def _formulas(self, item: Item, changed: Given) -> list[Formula]:
        if isinstance(item, ColumnItem):
            self.rows[item.scope.file, item.table.name].update(self._table_rows(item, changed))
        if not isinstance(item, BandItem):
            return item.formulas()
        row = self.known.row(item, changed)
        rows = range(len(item.steps)) if row is None else [row]
        self.rows[place_of(item)].update(rows)
        return [item.on, *(item.steps[number].formula for number in rows)]

    def _table_rows(self, item: ColumnItem, changed: Given) -> Sequence[int]:
        """The one row that constant keys pick, or else all."""
        table = item.table
        keys = tuple(self.known.value(key, key.tree, changed) if key.tree else None for key in table.keys)
        every = range(len(table.rows))
        if None in keys:
            return every
        return [number for number in every if tuple(table.rows[number][: len(keys)]) == keys] or every

    def named(self, formula: Formula, changed: Given) -> Iterator[tuple[Item, Given]]:
        pending = [formula.tree] if formula.tree else []
        while pending:
            part = pending.pop()
            if isinstance(part, RuleAt):
                yield part.item, changed.union(part.changes) - self.known.given
            elif isinstance(part, Read):
                yield part.item, changed
            choice = as_choice(part)
            holds = self.known.value(formula, choice.condition, changed) if choice else None
            if isinstance(part, s.Conditional):
                self.outcomes[formula, part.condition.span].add(holds)
            pending += (
                (choice.condition, choice.branch(holds)) if choice and holds is not None else part.parts()
            )

    def reach(self, items: list[Item], formulas: list[Formula]) -> Relevance:
        pending = [(item, UNCHANGED) for item in items]
        pending += [read for formula in formulas for read in self.named(formula, UNCHANGED)]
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
        together: dict[tuple[Place, s.Span], set[Result | None]] = defaultdict(set)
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
    entries = [entry for entry in entries if not program.file.is_the_kinds(entry)]
    shown = [*(n for entry in entries for n in entry.show), *(n for e in document.example for n in e.expect)]
    targets = [program.target(name) for name in dict.fromkeys(shown)]
    formulas = [target for target in targets if isinstance(target, Formula)]
    set_by_name = [*document.specimen, *(n for e in document.example for n in e.given)]
    set_by_name += [name for entry in entries for name in (*entry.given, *entry.values)]
    for result in checks.results:
        formulas += [*result.check.conditions, *[result.check.require] * bool(result.applied)]
    indexes = program.root.uses[INDEXES].own_items() if INDEXES in program.root.uses else []
    starts = [
        *program.root.own_items(),
        *indexes,
        *(target for target in targets if isinstance(target, Item)),
    ]
    return _Reader(Known(calculation, free=map(program.item, set_by_name))).reach(starts, formulas)
