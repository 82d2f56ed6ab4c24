"""Proving that two values agree between the amounts and dates at which they were compared."""

from collections.abc import Sequence

import numpy as np

from rulesengine.analysis.check.proof import Proof, search
from rulesengine.analysis.diff.joint_domain import JointDomain
from rulesengine.analysis.diff.value_changes import Effect
from rulesengine.analysis.domain.ranges import RangedDomain, Ranges
from rulesengine.engine import Node, Policies, attempt
from rulesengine.engine.bounds import Bound, Bounder, Budget, Reading, compare
from rulesengine.model.items import InputItem, Symbol
from rulesengine.model.types import Array, Kind


def prove_agreement(joint: JointDomain, effect: Effect, budget: int) -> Proof:
    """For an effect whose samples all agree. A difference that is found is added to it."""
    if not joint.samplers:
        return Proof(True)
    twins = joint.twins()
    if twins is None:
        return Proof(
            False, why_not="It was only sampled, since the two specs declare their inputs differently."
        )
    ranged = RangedDomain(joint.domains[0], Budget(budget))
    claim = _Agreement(joint, ranged, effect, twins)
    proof = search(ranged, claim)
    if proof.counterexamples:
        for allowed, cells in joint.compared(proof.counterexamples):
            effect.try_on(allowed, cells)
        return Proof(
            False, why_not="It was only sampled, since a limit or a value is missing for some amounts."
        )
    return proof


class _Agreement:
    """The claim that the two values are equal, and so are the two specs' limits."""

    def __init__(
        self, joint: JointDomain, ranged: RangedDomain, effect: Effect, twins: dict[InputItem, InputItem]
    ) -> None:
        self.joint, self.ranged, self.effect, self.twins = joint, ranged, effect, twins
        old, new = joint.domains
        self.bounders = ranged.bounder, Bounder(new.calculation, ranged.bounder.budget)
        self.outside = ranged.within_limits(old.calculation.compiler.graph.fixed(False))
        self.limits = [
            (old.node(own), new.node(other))
            for item, twin in twins.items()
            for own, other in ((item.minimum, twin.minimum), (item.maximum, twin.maximum))
            if own and other and item is not twin
        ]

    def unsettled(self, ranges: Ranges) -> tuple[Array, Array]:
        self.bounders[1].calculation.evaluator.make_room()
        reading = self.ranged.reading(ranges)
        boxes, every = reading.boxes, np.ones(ranges.size, np.bool_)
        moving: dict[Symbol, Bound] = {self.twins[item]: reading.moving[item] for item in ranges.highs}
        readings = reading, Reading(boxes, self.joint.carried(ranges.cells)[0].frame(), moving)
        outside = self.bounders[0].bound(self.outside, reading)
        inside = every & ~(outside.exact & (outside.form.constant == 1))
        numeric = self.effect.new.target.type.kind in (Kind.NUMBER, Kind.DATE, Kind.FLAG)
        equal, blame = self._equal((self.effect.old.node, self.effect.new.node), readings, inside, numeric)
        for pair in self.limits:
            same, moves = self._equal(pair, readings, every, numeric=True)
            equal, blame = equal & same, blame | moves
        rows = np.flatnonzero(boxes.doubtful | ~equal)
        return rows, np.where(boxes.doubtful, boxes.doubted(), blame | outside.moves)[rows]

    def _equal(
        self, nodes: Sequence[Node], readings: Sequence[Reading], rows: Array, numeric: bool
    ) -> tuple[Array, Array]:
        """Where they are shown to be equal, or need not be; and elsewhere, the amounts that they move with."""
        old, new = (self.bounders[side].bound(nodes[side], readings[side], rows) for side in (0, 1))
        moves, equal = old.moves | new.moves, ~rows
        if numeric:  # each spec has its own codes for text
            with np.errstate(all="ignore"):
                same = compare(readings[0].boxes, rows & (moves != 0), "==", old, new)
            shown = same.exact & (same.form.constant == 1)
            equal |= np.where(moves == 0, old.form.constant == new.form.constant, shown)
        return equal, moves * ~equal

    def breaking(self, policies: Policies) -> Policies:
        """All of them, if some differ, or have no value on either side: nothing can be bounded there."""
        old, new = self.joint.domains
        trial = Effect(self.effect.old, self.effect.new)
        for allowed, cells in self.joint.compared(policies):
            trial.try_on(allowed, cells)
        if trial.differs or trial.neither.count:
            return policies
        if self.limits:
            both = self.joint.carried(policies)[0]
            for pair in self.limits:
                own, other = (
                    attempt(domain.calculation, both, node, Kind.NUMBER)[0]
                    for domain, node in zip((old, new), pair, strict=True)
                )
                if (own != other).any():
                    return policies
        return policies.rows(np.zeros(0, np.int64))
