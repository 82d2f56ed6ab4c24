"""The policies behind a schedule or a chart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rulesengine.analysis.domain.grid import Domain, is_sampled
from rulesengine.analysis.domain.spacing import spacing_of
from rulesengine.diagnostics import refusal
from rulesengine.engine import Calculation, Node, Policies, read_policies
from rulesengine.model.items import InputItem, Item, Symbol
from rulesengine.model.types import Array, Kind

MOST_CELLS = 1_000_000  # about the rows of a worksheet


def _insist_on_size(size: int) -> None:
    if size > MOST_CELLS:
        hint = "Hold an input with 'given', or list fewer of its 'values'."
        raise refusal("too-large", f"This table has more than {MOST_CELLS:,} cells.", hint=hint)


def crossed(cells: Policies, symbol: Symbol, values: Array) -> Policies:
    _insist_on_size(cells.size * len(values))
    repeated = cells.rows(np.repeat(np.arange(cells.size), len(values)))
    return Policies({**repeated.columns, symbol: np.tile(values, cells.size)}, repeated.size)


@dataclass(frozen=True)
class Spread:
    """How an amount or a date is tried between the points where something is known to change."""

    points: int
    beyond: bool  # past the last edge too, where the input has no upper limit

    def values(self, item: InputItem, samples: Array) -> Array:
        low, high = float(samples.min()), float(samples.max())
        high += (abs(high) + 1000) * 9 if self.beyond and not item.maximum else 0
        wide = item.kind is Kind.NUMBER and 0 < low < high / 20
        values = (np.geomspace if wide else np.linspace)(low, high, self.points + 2)[1:-1]
        spacing = spacing_of(item, max(abs(low), abs(high)))
        whole = item.counted or item.kind is Kind.DATE
        return np.unique(spacing.nearest(values)).astype(np.int64 if whole else np.float64)


def policies(
    calculation: Calculation,
    nodes: Sequence[Node],
    held: Mapping[str, object],
    listed: Mapping[str, Sequence[object]],
    free: Sequence[Item],
    spreads: Mapping[Item, Spread],
) -> Policies:
    """Every combination of the listed values and of the `free` inputs, which run over their domain."""
    program = calculation.program
    cells = read_policies(program, held)
    calculation.insist_on_limits(cells)
    for name, values in listed.items():
        ((symbol, column),) = read_policies(program, {name: list(values)}).columns.items()
        cells = crossed(cells, symbol, column)
    cells = calculation.within_limits(cells)
    if not cells.size or not free:
        return cells
    domain, pieces = Domain(calculation, nodes, cells, also=free), []
    for piece in domain.pieces():
        pieces.append(piece)
        _insist_on_size(sum(piece.size for piece in pieces))
    for item, samples in domain.samples.items():
        if item in spreads and is_sampled(item) and len(samples):
            more = crossed(cells, item, spreads[item].values(item, samples))
            others = [other for other in free if other is not item]
            pieces += Domain(calculation, nodes, more, also=[*others, *domain.inputs]).pieces()
    return calculation.within_limits(Policies.joined(pieces)) if pieces else cells.rows(np.arange(0))
