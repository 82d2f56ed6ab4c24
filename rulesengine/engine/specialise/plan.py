"""What is the same for every policy of a plan, or for every one that meets some conditions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.compile.lowering import Given
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.nodes.node import Node
from rulesengine.engine.partial import attempt
from rulesengine.engine.specialise.known import UNCHANGED, Known
from rulesengine.model.constants import Result
from rulesengine.model.items import Formula, Item
from rulesengine.model.types import Kind

Cells = Callable[[Sequence[Node]], Iterable[Policies]]  # every cell over which the nodes can differ

_FEW = 12


class KnownForPlan(Known):
    """Only `listed` inputs, whose every value `cells` gives, can settle anything. An amount never does."""

    def __init__(
        self,
        calculation: Calculation,
        cells: Cells,
        listed: Given,
        when: Sequence[Formula] = (),
        free: Iterable[Item] = (),
    ) -> None:
        super().__init__(calculation, free=free)
        self._cells, self._listed = cells, listed
        self._assumed = [self.node(condition, UNCHANGED) for condition in when]
        self._filters = [node for node in self._assumed if node.inputs <= listed]
        self._found: dict[Node, Result | None] = {}
        self._few: dict[Given, Policies | None] = {}

    @property
    def is_empty(self) -> bool:
        return self._some([], self._filters) is None

    def _meeting(self, nodes: Sequence[Node], filters: Sequence[Node]) -> Iterator[Policies]:
        for cells in self._cells([*nodes, *filters]):
            for node in filters:
                if cells.size:
                    cells = cells.rows(np.flatnonzero(attempt(self.calculation, cells, node, Kind.FLAG)[0]))
            if cells.size:
                yield cells

    def _some(self, nodes: Sequence[Node], filters: Sequence[Node]) -> Policies | None:
        """A few cells, which are enough to show that most values differ."""
        read: Given = frozenset().union(*(node.inputs for node in (*nodes, *filters)))
        if read not in self._few:
            cells = next(self._meeting(nodes, filters), None)
            self._few[read] = cells and cells.rows(np.linspace(0, cells.size - 1, _FEW).astype(np.intp))
        return self._few[read]

    def _single(self, build: Callable[[], Node], kind: Kind, changed: Given) -> Result | None:
        with suppress(RulesEngineError):
            if (node := build()).inputs & changed:
                return None
            if node in self._assumed:
                return True
            if node not in self._found and node.inputs <= self._listed:
                self._found[node] = None  # should some policy have no value
                self._found[node] = self._same(node, kind)
            return self._found.get(node)
        return None

    def _same(self, node: Node, kind: Kind) -> Result | None:
        if not node.inputs:
            return self.calculation.result(Policies({}), node, kind)
        if (few := self._some([node], self._filters)) is None:
            return None
        (values,) = self.calculation.columns(few, [node], [kind])

        def holds_in(pieces: Iterable[Policies]) -> bool:
            with suppress(RulesEngineError):
                return all(
                    (self.calculation.columns(p, [node], [kind])[0] == values[0]).all() for p in pieces
                )
            return False

        # The conditions read more inputs than most values do, so it is quicker to try without them first.
        same = (values == values[0]).all() and (
            holds_in(self._cells([node]))
            or (self._filters and holds_in(self._meeting([node], self._filters)))
        )
        return self.calculation.result(few.rows(np.zeros(1, np.intp)), node, kind) if same else None
