"""The inputs at which a node is read: columns for those that are known, and bounds for those that move."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from rulesengine.engine.arrays.frames import Frame, take
from rulesengine.engine.bounds.boxes import Bound, Boxes
from rulesengine.engine.bounds.forms import Form
from rulesengine.model.items import Symbol
from rulesengine.model.types import Array


@dataclass(eq=False)
class Reading:
    boxes: Boxes
    frame: Frame  # every input. One that moves has its value at one corner of the box
    moving: dict[Symbol, Bound]
    # What calls have set each input to, so that a rule which is reached twice in the same way is bounded once.
    settings: dict[Symbol, int] = field(default_factory=dict)
    known: dict[Hashable, tuple[Array, Bound]] = field(default_factory=dict)  # and in which rows

    def key(self, inputs: frozenset[Symbol]) -> Hashable:
        return frozenset(setting for symbol, setting in self.settings.items() if symbol in inputs)

    def columns_of(self, inputs: Iterable[Symbol]) -> list[Array]:
        """Boxes that agree in these columns are alike to a node that reads these inputs."""
        columns = []
        for symbol in inputs:
            columns.append(self.frame.columns[symbol])
            if bound := self.moving.get(symbol):
                columns += [bound.moves, bound.error, *self.boxes.range(bound.form)]
                for line in self.boxes.lines(bound.form):
                    columns += [line.constant, *line.terms.values()]
        ends = (end for ends in self.boxes.ranges for end in ends)
        return [np.nan_to_num(column) for column in (*columns, *ends)]

    def within(self, inputs: Iterable[Symbol], rows: Array, changed: Mapping[Symbol, Array]) -> "Reading":
        """Some of the boxes, perhaps repeated, as a batch of their own."""
        boxes = self.boxes.rows(rows)
        kept = [symbol for symbol in inputs if symbol not in changed]
        columns = {symbol: take(self.frame.columns[symbol], rows) for symbol in kept}
        moving = {s: self._carried(self.moving[s], boxes, rows) for s in kept if s in self.moving}
        return Reading(boxes, Frame({**columns, **changed}, len(rows)), moving)

    def _carried(self, bound: Bound, boxes: Boxes, rows: Array) -> Bound:
        def carry(line: Form) -> Form:
            return line_from(boxes, [take(part, rows) for part in parts_of(self.boxes, line)])

        moves, size, error = (take(part, rows) for part in (bound.moves, bound.size, bound.error))
        lower, upper = map(carry, self.boxes.lines(bound.form))
        linear = Bound(lower, moves, size, error)
        if not any(atom.lines for atom in bound.form.terms):
            return linear
        low, high = (take(end, rows) for end in self.boxes.range(bound.form))
        return linear.where(moves == 0, boxes.atom(moves != 0, moves, error, (low, high), (lower, upper)))


def parts_of(boxes: Boxes, line: Form) -> list[Array]:
    """A line as plain columns, which can be added up, or taken to other boxes."""
    return [line.constant, *(line.share(atom) for a in boxes.amounts for atom in (a.value, a.inverse))]


def line_from(boxes: Boxes, parts: Sequence[Array]) -> Form:
    atoms = (atom for amount in boxes.amounts for atom in (amount.value, amount.inverse))
    return Form(parts[0], {atom: part for atom, part in zip(atoms, parts[1:], strict=True) if part.any()})
