"""Which values are the same for every policy, and so which branches are dead."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.compile.lowering import Given
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.nodes.node import Node
from rulesengine.language import syntax as s
from rulesengine.model.constants import Result
from rulesengine.model.items import BandItem, Formula, Item
from rulesengine.model.tree import as_choice, mapped
from rulesengine.model.types import Kind

UNCHANGED: Given = frozenset()
_NO_INPUTS = Policies({})


class Known:
    """The spec's constants, and whatever is the same in every row of `held`.

    So one row holds inputs at values, and a row for each issue age finds what holds at every age.
    The spec's other inputs can be anything, and so can the items in `free`.
    In each method, `changed` is what the calls above a formula have set: those can be anything too.
    """

    def __init__(
        self, calculation: Calculation, held: Policies = _NO_INPUTS, free: Iterable[Item] = ()
    ) -> None:
        self.calculation, self.held = calculation, held
        self.given = held.given.union(calculation.program.inputs.values(), free)

    def node(self, target: Item | Formula, changed: Given, part: s.Expr | None = None) -> Node:
        return self.calculation.compiler.compile(target, self.given | changed, part)

    def value(self, formula: Formula, part: s.Expr, changed: Given = UNCHANGED) -> Result | None:
        """None if it differs, or some policy has none, or it is a life or a mortality table."""
        kind = formula.type_of(part).kind
        if kind in (Kind.LIFE, Kind.MORTALITY, Kind.UNKNOWN):
            return None
        return self._single(lambda: self.node(formula, changed, part), kind, changed)

    def row(self, band: BandItem, changed: Given = UNCHANGED) -> int | None:
        """The number of the band's row, if only one can apply."""
        compiler = self.calculation.compiler
        number = self._single(
            lambda: compiler.graph.planned(compiler.band_row(band, self.node(band.on, changed))),
            Kind.NUMBER,
            changed,
        )
        return int(number) if isinstance(number, float) else None

    def _single(self, build: Callable[[], Node], kind: Kind, changed: Given) -> Result | None:
        with suppress(RulesEngineError):
            if (node := build()).inputs <= self.held.given - changed:
                (values,) = self.calculation.columns(self.held, [node], [kind])
                if (values == values[0]).all():
                    first = Policies({symbol: column[:1] for symbol, column in self.held.columns.items()})
                    return self.calculation.result(first, node, kind)
        return None


def without_dead_branches(part: s.Expr, outcome: Callable[[s.Expr], Result | None]) -> s.Expr:
    """Each choice whose condition has a known `outcome` becomes the branch that is taken. Nothing else changes."""
    while (choice := as_choice(part)) and (holds := outcome(choice.condition)) is not None:
        part = choice.branch(holds)
    part = mapped(part, lambda inner: without_dead_branches(inner, outcome))
    return part.inner if isinstance(part, s.Bracket) and isinstance(part.inner, s.Name | s.Number) else part
