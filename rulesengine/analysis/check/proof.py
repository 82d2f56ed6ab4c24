"""Proving that a claim is true of every policy in a domain, or finding one of which it is not.

The claim is bounded over whole ranges of the amounts. A box that this does not settle is tried at its middle
and cut into smaller ones, down to single cents or days, until none is left or the budget is spent.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rulesengine.analysis.domain.grid import Domain
from rulesengine.analysis.domain.ranges import NoRange, RangedDomain, Ranges
from rulesengine.diagnostics import listing
from rulesengine.engine.bounds.walk import Bounder, OverBudget, TooWide
from rulesengine.engine.inputs.policies import Policies, PolicyError
from rulesengine.engine.nodes.node import Node
from rulesengine.model.types import Array, Kind

BUDGET = 200_000_000  # operations for one claim: one step of a formula, over one box

_WIDTH = 1 << 14  # boxes at a time
_MOST_OPEN = 300_000  # boxes that wait to be settled
_FEW = 4096  # boxes that cost little more than one
_MOST_WAYS = 16
_MOST_EXAMPLES = 20


@dataclass(frozen=True)
class Proof:
    """If it is neither proved nor refuted, `why_not` is a sentence that says what stood in the way."""

    proved: bool
    counterexamples: Policies | None = None  # in which the claim is false, or has no value
    why_not: str = ""
    boxes: int = 0


class _Refuted(Exception):
    def __init__(self, policies: Policies) -> None:
        self.policies = policies


def prove(
    domain: Domain, claim: Node, budget: int = BUDGET, progress: Callable[[int], None] | None = None
) -> Proof:
    """`claim` is a flag that reads only the domain's inputs. `progress` is told of each batch of boxes."""
    search = _Search(RangedDomain(domain, Bounder(domain.calculation, budget)), claim, progress)
    try:
        for ranges in search.domain.boxes():
            search.settle(ranges)
    except _Refuted as refuted:
        return Proof(False, refuted.policies, boxes=search.boxes)
    except NoRange as unknown:
        return Proof(False, why_not=f"The range of {unknown.item.name} has no bound, so it was only sampled.")
    except (OverBudget, TooWide):
        return Proof(False, why_not=search.why_not(), boxes=search.boxes)
    return Proof(True, boxes=search.boxes)


class _Search:
    def __init__(self, domain: RangedDomain, claim: Node, progress: Callable[[int], None] | None) -> None:
        self.domain, self.claim, self.progress = domain, domain.within_limits(claim), progress
        self.boxes, self.width = 0, _WIDTH

    def why_not(self) -> str:
        amounts = listing(item.name for item in self.domain.spacings)
        places = (f.quote(part) for node in self.domain.bounder.unbounded for f, part in node.sources.items())
        if place := next(places, ""):
            return f"It holds at each {amounts} that was tried, but {place} has no bound between them."
        return f"It holds at each {amounts} that was tried, but the proof for the rest ran out of its budget."

    def settle(self, ranges: Ranges) -> None:
        """Large boxes go first, which finds a counterexample soonest."""
        turn = 0
        while ranges.size:
            left, blames = [], []
            waiting = deque([ranges])
            while waiting:
                some = waiting.popleft()
                if some.size > self.width:
                    waiting += map(
                        some.rows, np.array_split(np.arange(some.size), -(-some.size // self.width))
                    )
                    continue
                try:
                    rows, blame = self._open(some)
                except TooWide:
                    if some.size == 1:
                        raise
                    self.width = some.size // 8 + 1
                    waiting.append(some)
                    continue
                left.append(some.rows(rows))
                blames.append(blame)
            ranges = self._smaller(Ranges.joined(left), np.concatenate(blames), turn)
            turn += 1
            if ranges.size > _MOST_OPEN:
                raise OverBudget

    def _open(self, ranges: Ranges) -> tuple[Array, Array]:
        """The boxes that their bounds do not settle, and the amounts that each may be settled by cutting."""
        reading = self.domain.reading(ranges)
        bound = self.domain.bounder.bound(self.claim, reading)
        doubtful = reading.boxes.doubtful
        rows = np.flatnonzero(doubtful | ~(bound.exact & (bound.form.constant == 1)))
        self.boxes += ranges.size
        if self.progress:
            self.progress(ranges.size)
        if len(rows):
            self._try(self.domain.middles(ranges.rows(rows)))
        return rows, np.where(doubtful, reading.boxes.blame, bound.moves)[rows]

    def _try(self, policies: Policies) -> None:
        try:
            (true,) = self.domain.domain.calculation.columns(policies, [self.claim], [Kind.FLAG])
        except PolicyError as error:
            raise _Refuted(policies.rows(error.faults[0].rows[:1])) from None
        if not true.all():
            raise _Refuted(policies.rows(np.flatnonzero(~true)[:_MOST_EXAMPLES]))

    def _smaller(self, ranges: Ranges, blame: Array, turn: int) -> Ranges:
        """The amounts that are to blame take turns. A single policy has just been tried, and is settled."""
        items = list(ranges.highs)
        wide = np.zeros(ranges.size, np.int64)
        for number, item in enumerate(items):
            wide |= np.less(*ranges.ends(item)) << number
        blame = np.where(blame & wide, blame & wide, wide)
        ways = int(np.clip(_FEW // max(ranges.size, 1), 2, _MOST_WAYS))
        pieces = [ranges.rows(np.zeros(0, np.int64))]
        for number in np.roll(np.arange(len(items)), -turn).tolist():
            if len(rows := np.flatnonzero(blame >> number & 1)):
                pieces.append(self.domain.cut(ranges.rows(rows), items[number], ways))
                blame[rows] = 0
        return Ranges.joined(pieces)
