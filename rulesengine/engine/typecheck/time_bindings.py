"""Patterns through time, such as a graded benefit, that a used spec would wrongly take to be level."""

from collections.abc import Collection

from rulesengine.diagnostics import Diagnostic
from rulesengine.engine.typecheck.dependencies import Dependencies, items_read
from rulesengine.language import syntax as s
from rulesengine.model.items import InputItem, Item
from rulesengine.model.ordering import depth_first
from rulesengine.model.tree import Count, Read, RuleAt
from rulesengine.older_specs.names import CLOCK, POLICY_YEAR


class Patterns:
    def __init__(self, dependencies: Dependencies) -> None:
        self.formulas, self.reads, self.reach = dependencies.formulas, dependencies.reads, dependencies.reach

    def unseen(self) -> list[Diagnostic]:
        """A used spec can follow a product's formula through time only if time is the product's own input."""
        callees: dict[InputItem, dict[Item, None]] = {}
        own: dict[InputItem, dict[Item, None]] = {}
        calls = ((formula, call) for formula in self.formulas for call in formula.each(RuleAt))
        for formula, call in calls:
            direct = isinstance(call.item, InputItem) and call.item.bound
            for time, value in call.changes.items():
                if not isinstance(time, InputItem):
                    continue
                counts = any(isinstance(part, Count) for part in s.walk(value))
                if not time.bound and (direct or counts):
                    own.setdefault(time, {})[call.item] = None
                elif time.bound and time.scope is formula.scope and (direct or (counts and _is_clock(time))):
                    callees.setdefault(time, {})[call.item] = None
        faults = [self._unseen(read, time) for time, read in callees.items()]
        return [*filter(None, faults + [self._second_clock(read, time) for time, read in own.items()])]

    def _second_clock(self, callees: Collection[Item], time: InputItem) -> Diagnostic | None:
        """Another input for the same time, such as the policy year, stays put once a policy gives it."""
        for clock in depth_first(callees, lambda item: [] if item is time else self._value_reads(item)):
            if not isinstance(clock, InputItem) or clock.bound or clock is time:
                continue
            linked = any(
                one.formula and _is_clock(one) and other in _added(one.formula.tree)
                for one, other in ((clock, time), (time, clock))
            )
            if linked or (clock.name, time.name) == (POLICY_YEAR, CLOCK):
                message = (
                    f"Input '{clock.name}' would not move when a pattern is read at another '{time.name}'."
                )
                hint = f"Keep '{time.name}' as the input, and make '{clock.name}' a rule that reads it."
                return Diagnostic("bad-binding", message, clock.origin.key(), hint)
        return None

    def _unseen(self, callees: Collection[Item], time: InputItem) -> Diagnostic | None:
        assert time.formula is not None
        outer = time.formula.scope
        behind = depth_first(items_read(time.formula), self._value_reads)
        clocks = {item for item in behind if isinstance(item, InputItem)} | {outer.items.get(time.name)}
        reached = depth_first(callees, lambda item: [] if item is time else self._value_reads(item))
        if (clock := next((item for item in reached if item in clocks), None)) is None:
            return None
        callee = next(
            item for item in reached[reached.index(clock) :] if item in callees and clock in self.reach(item)
        )
        message = (
            f"{time.scope.file.name} reads '{callee.name}' at other values of '{time.name}', "
            f"but that would leave '{clock.name}', which it depends on, as it is."
        )
        hint = f"Make '{time.name}' an input of this spec (a formula can be its default), and write the patterns in it."
        return Diagnostic("bad-binding", message, time.formula.place(), hint)

    def _value_reads(self, item: Item) -> list[Item]:
        if isinstance(item, InputItem):
            return items_read(item.formula) if item.formula and item.bound else []
        return self.reads(item)


def _is_clock(item: InputItem) -> bool:
    """Whether its formula is a constant, or inputs added up, as in policy_year - 1."""
    parts = item.formula.each(s.Expr) if item.formula else []
    plain = all(isinstance(part, s.Number | s.Name | s.Binary | s.Bracket) for part in parts)
    reads = item.formula.items() if item.formula else []
    return item.whole and plain and all(isinstance(read, InputItem) for read in reads)


def _added(part: s.Expr | None) -> list[Item]:
    """What a sum goes up with: in attained_age - issue_age, only the first."""
    if isinstance(part, Read):
        return [part.item]
    if isinstance(part, s.Binary) and part.operator != "+":
        return _added(part.left)
    return [item for inner in part.parts() for item in _added(inner)] if part else []
