"""The greatest or the least whole number in a range for which a condition holds."""

import numpy as np

from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import Fault, Frame, insist, spread
from rulesengine.engine.nodes.node import ROUNDOFF, Node, Steps
from rulesengine.engine.nodes.totals import Loop
from rulesengine.model.items import Symbol
from rulesengine.model.types import Array

_FIRST_BLOCK = 8


class Search(Loop):
    """Children: the range's two ends, then the condition.

    It gives what a person gets by trying each number in turn from one end, so the condition may be anything.
    The numbers are tried in growing blocks, and only for the cells that have no answer yet.
    """

    def __init__(self, kind: str, counter: Symbol, low: Node, high: Node, condition: Node) -> None:
        super().__init__(counter, low, high, condition)
        self.kind = kind

    def steps(self, stores: Stores, frame: Frame) -> Steps:
        low, counts = yield from self.whole_range(frame)
        start, direction = (low + counts - 1, -1) if self.kind == "greatest" else (frame.full(low), 1)
        steps = np.full(frame.size, -1)  # from the start to the answer
        tried, width = 0, _FIRST_BLOCK
        while (untried := np.where(steps < 0, np.maximum(counts - tried, 0), 0)).any():
            first = start + direction * tried
            try:
                found = yield from self._try(frame, first, direction, np.minimum(untried, width), tried)
            except Fault:
                if width == 1:
                    raise
                width = 1  # the fault may lie past the answer, where it does not count
                continue
            steps = np.where(found >= 0, tried + found, steps)
            tried += width
            width = min(2 * width, max(_FIRST_BLOCK, tried // 2))

        def explain(row: int) -> tuple[str, str]:
            least = frame.full(low)[row]
            among = f"from {least} to {least + counts[row] - 1}" if counts[row] else "in an empty range"
            hint = "Widen the range, or deal with that case first: if ... then ... else ..."
            return (
                f"The condition holds for no {self.counter.name} {among}, so there is no {self.kind}.",
                hint,
            )

        insist(steps >= 0, "no-solution", explain)
        answers: Array = (start + direction * steps).astype(np.float64)
        return answers

    def _try(self, frame: Frame, first: Array, direction: int, counts: Array, tried: int) -> Steps:
        """For each cell, the first of its `counts` steps at which the condition holds, or -1."""
        found = np.full(frame.size, -1)
        for rows, steps, starts in spread(counts):
            terms = 1 if self.children[2].recursive else tried + int(steps.max()) + 1
            inner = self.inner(frame, rows, first[rows] + direction * steps, terms)
            holds = yield self.children[2], inner
            nearest = np.minimum.reduceat(np.where(holds, steps, len(steps)), starts)
            found[rows[starts]] = np.where(nearest < len(steps), nearest, -1)
        return found

    def noise_steps(self, stores: Stores, frame: Frame) -> Steps:
        return ROUNDOFF * np.abs((yield self, frame))
