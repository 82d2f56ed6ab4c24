"""How one value differs between two specs, or two formulas, over batches of policies."""

from dataclasses import dataclass, field
from decimal import Decimal
from math import floor, isfinite, log10

import numpy as np

from rulesengine.analysis.diff.joint_domain import Allowed
from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine import Calculation, Node, Policies, Target, attempt, result_kind
from rulesengine.model.constants import Result, restored
from rulesengine.model.items import Item, Symbol
from rulesengine.model.types import Array, Kind

_NOISE = 1e-11  # of the larger value: integrals and solutions have about 12 digits
_NEVER_NOISE = 0.001  # a tenth of a cent
_DIGITS = 12


@dataclass(frozen=True)
class Operand:
    calculation: Calculation
    target: Target
    node: Node

    @property
    def name(self) -> str:
        return self.target.path if isinstance(self.target, Item) else self.target.text

    def result(self, value: object) -> Result:
        return restored(value, result_kind(self.target.type.kind), self.calculation.program.words)


@dataclass(frozen=True)
class Case:
    """One policy."""

    inputs: dict[Symbol, Result]
    old: Result | None = None
    new: Result | None = None
    by: float | None = None  # the size of a rise or a fall; in days, for dates
    why: str = ""  # that one side has no value


@dataclass
class Tally:
    count: int = 0
    case: Case | None = None  # the largest, or else the first


@dataclass
class Effect:
    old: Operand
    new: Operand
    cells: int = 0  # that both allow
    rises: Tally = field(default_factory=Tally)
    falls: Tally = field(default_factory=Tally)
    others: Tally = field(default_factory=Tally)  # changes of text and flags
    lost: Tally = field(default_factory=Tally)  # only the old has a value
    gained: Tally = field(default_factory=Tally)
    neither: Tally = field(default_factory=Tally)
    dropped: Tally = field(default_factory=Tally)  # only the old allows the policy
    added: Tally = field(default_factory=Tally)
    proved: bool = False  # they agree for every policy, and not only at samples
    unproved: str = ""  # why not, where no cell differs

    @property
    def unit(self) -> str:
        return self.new.target.type.unit or self.old.target.type.unit

    @property
    def changed(self) -> int:
        return self.rises.count + self.falls.count + self.others.count

    @property
    def differs(self) -> bool:
        return bool(self.changed or any(t.count for t in (self.lost, self.gained, self.dropped, self.added)))

    @property
    def valueless(self) -> bool:
        return 0 < self.neither.count == self.cells

    def try_on(self, allowed: Allowed, cells: Policies) -> None:
        if allowed != "both":
            tally = self.dropped if allowed == "old" else self.added
            tally.count += cells.size
            tally.case = tally.case or Case(self._inputs(cells, 0))
            return
        self.cells += cells.size
        (old, no_old), (new, no_new) = (
            attempt(side.calculation, cells, side.node, side.target.type.kind)
            for side in (self.old, self.new)
        )

        def case(row: int, by: float | None = None) -> Case:
            failing = self.new if no_new[row] else self.old if no_old[row] else None
            before = None if no_old[row] else self.old.result(old[row])
            after = None if no_new[row] else self.new.result(new[row])
            return Case(
                self._inputs(cells, row), before, after, by, _why(failing, cells, row) if failing else ""
            )

        valued = ~no_old & ~no_new
        firsts = [
            (self.lost, no_new & ~no_old),
            (self.gained, no_old & ~no_new),
            (self.neither, no_old & no_new),
        ]
        if self.new.target.type.kind in (Kind.NUMBER, Kind.DATE):
            gaps = self._gaps(cells, old, new, valued)
            for tally, sizes in ((self.rises, gaps), (self.falls, -gaps)):
                tally.count += int(np.count_nonzero(sizes > 0))
                row = int(np.argmax(sizes >= sizes.max() * (1 - 1e-9)))  # of equals, the first
                by = (
                    _tidy(float(sizes[row]), float(max(abs(old[row]), abs(new[row]))))
                    if sizes[row] > 0
                    else 0
                )
                if by > ((tally.case and tally.case.by) or 0):
                    tally.case = case(row, by)
        else:
            firsts.append((self.others, valued & (_words(self.old, old) != _words(self.new, new))))
        for tally, found in firsts:
            tally.count += int(np.count_nonzero(found))
            if tally.count and not tally.case:
                tally.case = case(int(np.argmax(found)))

    def _gaps(self, cells: Policies, old: Array, new: Array, valued: Array) -> Array:
        """New less old; 0 where that is float noise."""
        with np.errstate(invalid="ignore", over="ignore"):
            gaps: Array = np.where(valued & (old != new), new - old, 0.0)
        small = np.abs(gaps) < _NEVER_NOISE
        gaps[small & (np.abs(gaps) <= _NOISE * np.maximum(np.abs(old), np.abs(new)))] = 0
        # What is left after a subtraction can be all noise; the engine knows how much.
        if len(rows := np.flatnonzero(small & (gaps != 0))):
            few = cells.rows(rows)
            noise = sum(
                attempt(side.calculation, few, side.node.noise, Kind.NUMBER)[0]
                for side in (self.old, self.new)
            )
            gaps[rows[np.abs(gaps[rows]) <= noise]] = 0
        return gaps

    def _inputs(self, cells: Policies, row: int) -> dict[Symbol, Result]:
        found: dict[str, tuple[Symbol, Result]] = {}
        for side in (self.old, self.new):
            program = side.calculation.program
            own = {s: c for s, c in cells.columns.items() if _owner(s).scope in program.root.family()}
            for symbol, value in Policies(own).policy(row, program.words).items():
                found.setdefault(_owner(symbol).path, (symbol, value))
        return dict(found.values())


def _owner(symbol: Symbol) -> Item:
    item = getattr(symbol, "item", symbol)  # a life's column stands in for its input
    assert isinstance(item, Item)
    return item


def _words(side: Operand, values: Array) -> Array:
    return values if values.dtype == np.bool_ else side.calculation.program.words.texts(values)


def _why(side: Operand, cells: Policies, row: int) -> str:
    policy = cells.rows(np.array([row]))
    own = Policies({symbol: policy.columns[symbol] for symbol in side.node.inputs})
    try:
        side.calculation.columns(own, [side.node], [side.target.type.kind])
    except RulesEngineError as error:
        return error.diagnostics[0].message
    return ""


def _tidy(gap: float, size: float) -> float:
    """Without the digits that the subtraction made up."""
    return float(round(Decimal(gap), _DIGITS - 1 - floor(log10(size)))) or gap if isfinite(gap) else gap
