"""The policies that a spec allows, as boxes: each cell of the discrete inputs, with a whole range of each amount."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rulesengine.analysis.domain.grid import Domain
from rulesengine.analysis.domain.spacing import Spacing
from rulesengine.engine import FIRST_DAY, LAST_DAY, Choose, Compare, Node, Policies, sides, spread, take
from rulesengine.engine.bounds import Bound, Bounder, Boxes, Budget, Reading
from rulesengine.model.items import InputItem, Symbol
from rulesengine.model.types import Array, Kind

FAR = 1e12  # where a range with no limit is taken to end

_BATCH = 1 << 14


class NoRange(Exception):
    """The values that an input can take are not known."""

    def __init__(self, item: InputItem) -> None:
        self.item = item


@dataclass(frozen=True)
class Ranges:
    """Boxes. The cells hold the low end of each range."""

    cells: Policies
    highs: dict[InputItem, Array]

    @property
    def size(self) -> int:
        return self.cells.size

    def ends(self, item: InputItem) -> tuple[Array, Array]:
        low, high = np.broadcast_arrays(self.cells.columns[item], self.highs[item], np.empty(self.size))[:2]
        return low.astype(np.float64), high.astype(np.float64)

    def rows(self, rows: Array) -> "Ranges":
        return Ranges(self.cells.rows(rows), {item: take(high, rows) for item, high in self.highs.items()})

    def with_range(self, item: InputItem, low: Array, high: Array) -> "Ranges":
        column = low.astype(np.int64) if item.counted or item.kind is Kind.DATE else low
        return Ranges(Policies({**self.cells.columns, item: column}, self.size), {**self.highs, item: high})

    @staticmethod
    def joined(pieces: Sequence["Ranges"]) -> "Ranges":
        highs = {item: np.concatenate([piece.ends(item)[1] for piece in pieces]) for item in pieces[0].highs}
        return Ranges(Policies.joined([piece.cells for piece in pieces]), highs)


class RangedDomain:
    """A box may hold policies that are beyond a limit which moves with an amount. `within_limits` excuses them."""

    def __init__(self, domain: Domain, budget: Budget) -> None:
        self.domain, self.bounder = domain, Bounder(domain.calculation, budget)
        self.spacings: dict[InputItem, Spacing] = {item: s.spacing for item, s in domain.samplers.items()}
        self._edges = {item: sampler.piece_starts for item, sampler in domain.samplers.items()}

    def within_limits(self, claim: Node) -> Node:
        """The claim, made true of the policies that the spec does not allow."""
        domain = self.domain
        compiler, graph = domain.calculation.compiler, domain.calculation.compiler.graph
        known = domain.held.given.union(domain.inputs)
        held = [item for item in domain.calculation.program.inputs.values() if item in domain.held.given]
        for item in reversed([*domain.inputs, *held]):
            for operator, limit in sides(item):
                node = domain.node(limit)
                if node.inputs <= known and (item in held or not node.inputs.isdisjoint(self.spacings)):
                    allowed = graph.make(Compare, operator, compiler.variable(item), node)
                    claim = graph.make(Choose, allowed, graph.fixed(True), claim)
        return graph.planned(claim)

    def reading(self, ranges: Ranges) -> Reading:
        self.domain.calculation.evaluator.make_room()
        # A plain number is cut in its ninth digit, but nothing is concluded from its having no more.
        steps = [
            self.spacings[item].step * (self.spacings[item].strict or item.about.type == "money")
            for item in ranges.highs
        ]
        boxes = Boxes(ranges.size, [ranges.ends(item) for item in ranges.highs], steps)
        moving: dict[Symbol, Bound] = {item: boxes.amount(number) for number, item in enumerate(ranges.highs)}
        return Reading(boxes, ranges.cells.frame(), moving)

    def boxes(self) -> Iterator[Ranges]:
        return self._expand(Ranges(self.domain.held, {}), 0)

    def _expand(self, ranges: Ranges, level: int) -> Iterator[Ranges]:
        if not ranges.size:
            return
        if level == len(self.domain.inputs):
            yield ranges
            return
        item = self.domain.inputs[level]
        low, high = self._limits(item, ranges)
        if spacing := self.spacings.get(item):
            if item.endless:
                raise NoRange(item)
            first, last = (FIRST_DAY, LAST_DAY) if item.kind is Kind.DATE else (-FAR, FAR)
            low = spacing.at_or_above(np.where(low == -np.inf, np.minimum(first, high), low))
            high = spacing.at_or_below(np.where(high == np.inf, np.maximum(last, low), high))
            wider = ranges.with_range(item, low, high)
            yield from self._expand(wider.rows(np.flatnonzero(low <= high)), level + 1)
            return
        for rows, values in self.domain.each_value(item, low, high, _BATCH):
            some = ranges.rows(rows)
            cells = Policies({**some.cells.columns, item: values}, len(rows))
            yield from self._expand(Ranges(cells, some.highs), level + 1)

    def _limits(self, item: InputItem, ranges: Ranges) -> tuple[Array, Array]:
        """The widest that they are anywhere in each box."""
        ends = [np.full(ranges.size, -np.inf), np.full(ranges.size, np.inf)]
        for side, limit in enumerate((item.minimum, item.maximum)):
            if limit:
                reading = self.reading(ranges)
                bound = self.bounder.bound(self.domain.node(limit), reading)
                if reading.boxes.doubtful.any():
                    raise NoRange(item)
                with np.errstate(all="ignore"):
                    ends[side][:] = reading.boxes.range(bound.form)[side] + (2 * side - 1) * bound.error
        return ends[0], ends[1]

    def corners(self) -> Iterator[Policies]:
        """The allowed policies that have every range at its low end, or every range at its high end."""
        calculation = self.domain.calculation
        outside = self.within_limits(calculation.compiler.graph.fixed(False))
        for ranges in self.boxes():
            top = ranges
            for item in self.spacings:
                low, high = ranges.ends(item)
                top = top.with_range(item, high if item.maximum else low, high)
            cells = Policies.joined([ranges.cells, top.cells])
            if len(rows := np.flatnonzero(~calculation.columns(cells, [outside], [Kind.FLAG])[0])):
                yield cells.rows(rows)

    def middles(self, ranges: Ranges) -> Policies:
        for item, spacing in self.spacings.items():
            low, high = ranges.ends(item)
            ranges = ranges.with_range(item, spacing.nearest(low / 2 + high / 2).clip(low, high), high)
        return ranges.cells

    def cut(self, ranges: Ranges, item: InputItem, ways: int) -> Ranges:
        """Each box in pieces: at the edges that are known to be in its range, or else in so many ways."""
        spacing, edges, (low, high) = self.spacings[item], self._edges[item], ranges.ends(item)
        first = edges.searchsorted(low, side="right")
        inside = edges.searchsorted(high, side="right") - first
        counts = np.where(inside > 0, inside + 1, np.minimum(spacing.steps(high - low) + 1, ways)).astype(
            np.int64
        )
        ((rows, piece, _),) = spread(counts, int(counts.sum()))
        low, high, share = low[rows], high[rows], piece / counts[rows]
        # A charge per 1,000 changes most at small amounts, so a long range is cut in equal ratios.
        with np.errstate(all="ignore"):
            start = np.maximum(low, spacing.step)
            long = (low >= 0) & (high > 4 * start) & (counts[rows] == ways)
            starts = np.where(
                long, start * (high / start) ** share, low + (high + spacing.step - low) * share
            )
        starts = spacing.nearest(starts).clip(low, high)
        if len(edges):
            starts = np.where(inside[rows] > 0, edges.take(first[rows] + piece - 1, mode="clip"), starts)
        starts = np.where(piece == 0, low, starts)
        ends = np.where(
            piece == counts[rows] - 1, high, spacing.value(spacing.steps(np.roll(starts, -1)) - 1)
        )
        return ranges.rows(rows).with_range(item, starts, ends).rows(np.flatnonzero(starts <= ends))
