"""The policies that either of two specs allows. Inputs of the same name are the same input."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rulesengine.analysis.domain.grid import Domain, varied
from rulesengine.analysis.domain.sampling import scattered
from rulesengine.engine import Calculation, Node, Policies
from rulesengine.model.constants import stored, stored_array
from rulesengine.model.inputs import limit_of
from rulesengine.model.items import InputItem
from rulesengine.model.types import Array, Kind

Allowed = Literal["both", "old", "new"]

# Edges are round amounts, at which two ways of rounding often agree. These shares of the range are not.
_WITHIN = np.array([0.001731, 0.013729, 0.071917, 0.318311, 0.707107])
_THOROUGH_CELLS = 200_000
_MOST_SCATTERED = 1000


@dataclass(frozen=True, eq=False)
class Side:
    calculation: Calculation
    held: Policies

    @property
    def free(self) -> dict[str, InputItem]:
        given = varied(self.calculation.program, self.held) - self.held.given
        return {name: item for name, item in self.calculation.program.inputs.items() if item in given}


class JointDomain:
    """A cell holds both specs' inputs, so that either can evaluate it."""

    def __init__(
        self, sides: Sequence[Side], nodes: Sequence[Sequence[Node]], thorough: bool = False
    ) -> None:
        """`thorough` scatters as many further amounts over each range as are quick to try."""
        self.sides, self.nodes = sides, nodes
        self._free = [side.free for side in sides]
        self._shared: set[str] = set()
        while True:
            self.domains = [
                Domain(side.calculation, own, side.held, [free[name] for name in self._shared])
                for side, own, free in zip(sides, nodes, self._free, strict=True)
            ]
            read = {item.name for domain in self.domains for item in domain.inputs}
            if (shared := read.intersection(*self._free)) == self._shared:
                break
            self._shared = shared
        self.samplers = [sampler for domain in self.domains for sampler in domain.samplers.values()]
        self._shares = np.concatenate([_WITHIN, self._scattered()]) if thorough and self.samplers else _WITHIN
        self._marks = {sampler.item.name: self._pooled(sampler.item.name) for sampler in self.samplers}
        for domain in self.domains:
            self._widen(domain)
        self._met: set[bytes] = set()

    def pieces(self) -> Iterator[tuple[Allowed, Policies]]:
        """Each cell once."""
        if self.sides[0].calculation is self.sides[1].calculation:
            yield from (("both", cells) for cells in self.domains[0].allowed_pieces())
            return
        self._met.clear()
        names: tuple[Allowed, Allowed] = "old", "new"
        for own, other in ((0, 1), (1, 0)):
            for cells in self.domains[own].allowed_pieces():
                for both, piece in self._joined(cells, own, other):
                    piece = self._fresh(piece, first=own == 0) if both else piece
                    if piece.size:
                        yield "both" if both else names[own], piece

    def twins(self) -> dict[InputItem, InputItem] | None:
        """The new spec's input for each of the old's, if they are declared alike but for their limits."""
        old, new = ({item.name: item for item in domain.inputs} for domain in self.domains)
        if old.keys() != new.keys() or any(_declared(old[name]) != _declared(new[name]) for name in old):
            return None
        return {old[name]: new[name] for name in old}

    def carried(self, cells: Policies, own: int = 0) -> tuple[Policies, Array]:
        """One spec's cells with the other's inputs too, and which of them those can have."""
        side = self.sides[1 - own]
        columns, allowed = dict(side.held.columns), np.ones(cells.size, np.bool_)
        for name in self._shared:
            source, item = self._free[own][name], self._free[1 - own][name]
            values = np.broadcast_to(cells.columns[source], cells.size)
            columns[item], sound = _carried(
                values, source, item, self.sides[own].calculation, side.calculation
            )
            allowed &= sound
        return Policies(cells.columns | columns, cells.size), allowed

    def compared(self, cells: Policies) -> Iterator[tuple[Allowed, Policies]]:
        """Those of some further cells that the old spec allows."""
        old = self.domains[0]
        cells = old.calculation.within_limits(cells.rows(np.flatnonzero(old.contains(cells))))
        for both, piece in self._joined(cells, 0, 1) if cells.size else ():
            if piece.size:
                yield "both" if both else "old", piece

    def _scattered(self) -> Array:
        room = _THOROUGH_CELLS / max(1.0, *(domain.estimate for domain in self.domains))
        count = min(_MOST_SCATTERED, int(room ** (1 / len({sampler.item.name for sampler in self.samplers}))))
        return scattered(count)

    def _limits(self, item: InputItem) -> list[float]:
        words = self.sides[0].calculation.program.words  # numbers and dates need none
        limits = (limit_of(limit, item) for limit in (item.minimum, item.maximum))
        return [float(stored(limit, words)) for limit in limits if limit is not None]

    def _pooled(self, name: str) -> Array:
        """Both specs' edges, both sides of both specs' limits, and some amounts in between."""
        samplers = [sampler for sampler in self.samplers if sampler.item.name == name]
        marks = np.concatenate([sampler.marks for sampler in samplers])
        spacing = max((sampler.spacing for sampler in samplers), key=lambda spacing: spacing.step)
        limits = np.array(
            [limit for free in self._free if name in free for limit in self._limits(free[name])]
        )
        limits = limits[np.isfinite(limits)]
        ends = limits if len(np.unique(limits)) > 1 else marks
        within = ends.min() + np.ptp(ends) * self._shares if len(ends) else ends
        if spacing.step == 0.01:
            within[len(_WITHIN) :: 2] = np.round(within[len(_WITHIN) :: 2], -1)  # round sums make ties
        further = np.concatenate(
            [spacing.beside(limits, -1), spacing.beside(limits, 1), spacing.nearest(within)]
        )
        return np.unique(np.concatenate([marks, limits, further]))

    def _widen(self, domain: Domain) -> None:
        for item, sampler in domain.samplers.items():
            sampler.marks = sampler.spacing.possible(self._marks.get(item.name, sampler.marks))

    def _joined(self, cells: Policies, own: int, other: int) -> Iterator[tuple[bool, Policies]]:
        """One spec's cells, and whether the other allows them too."""
        side, domain = self.sides[other], self.domains[other]
        joint, allowed = self.carried(cells, own)
        yield False, cells.rows(np.flatnonzero(~allowed))
        joint = joint.rows(np.flatnonzero(allowed))
        if not joint.size:
            return
        pieces = iter([joint])
        if further := [item for item in domain.inputs if item.name not in self._shared]:
            extended = Domain(side.calculation, self.nodes[other], joint, further)
            self._widen(extended)
            pieces = extended.pieces()
        for piece in pieces:
            inside = domain.contains(piece)
            yield True, piece if inside.all() else piece.rows(np.flatnonzero(inside))
            yield False, piece.rows(np.flatnonzero(~inside))

    def _fresh(self, cells: Policies, first: bool) -> Policies:
        """Both walks meet every cell that lies on the marks. The few others are remembered."""
        off = np.zeros(cells.size, np.bool_)
        for sampler in self.samplers:
            off |= ~np.isin(cells.columns[sampler.item], sampler.marks)
        rows = np.flatnonzero(off)
        few = cells.rows(rows)
        columns = [
            np.broadcast_to(few.columns[item], few.size) for domain in self.domains for item in domain.inputs
        ]
        keys = [row.tobytes() for row in np.column_stack(columns).astype(np.float64)] if len(rows) else []
        if first:
            self._met.update(keys)
            return cells
        return cells.rows(rows[np.array([key not in self._met for key in keys], np.bool_)])


def _declared(item: InputItem) -> object:
    return (
        item.kind,
        item.about.type,
        set(item.values),
        item.step,
        item.endless,
        bool(item.minimum),
        bool(item.maximum),
    )


def _carried(
    values: Array, source: InputItem, item: InputItem, old: Calculation, new: Calculation
) -> tuple[Array, Array]:
    """One spec's values as the other holds them, and which of them its type and constant limits allow."""
    words = new.program.words
    if source.kind is not item.kind:
        return np.zeros(len(values), item.kind.dtype), np.zeros(len(values), np.bool_)
    if item.kind is Kind.TEXT:
        codes, which = np.unique(values, return_inverse=True)
        values = np.array([words.code(old.program.words.text(code)) for code in codes], np.int64)[which]
    sound = np.ones(len(values), np.bool_)
    if item.values:
        sound &= np.isin(values, stored_array(item.values, item.kind, words))
    for limit, holds in ((item.minimum, np.greater_equal), (item.maximum, np.less_equal)):
        if (edge := limit_of(limit, item)) is not None:
            sound &= holds(values, stored(edge, words))
    if item.kind is Kind.NUMBER:
        sound &= (np.isfinite(values) | item.endless) & ((values == np.rint(values)) | (not item.whole))
        values = np.where(sound, values, 0).astype(np.int64 if item.counted else np.float64)
    return values, sound
