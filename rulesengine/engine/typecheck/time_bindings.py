"""Patterns through time, such as a graded benefit, that a used spec would wrongly take to be level."""

from collections.abc import Collection

from rulesengine.diagnostics import Diagnostic
from rulesengine.engine.typecheck.dependencies import Dependencies, depth_first
from rulesengine.language import syntax as s
from rulesengine.model.items import Counter, Formula, InputItem, Item, Symbol


class Patterns:
    def __init__(self, dependencies: Dependencies) -> None:
        self.mentions, self.reads, self.reach = dependencies.mentions, dependencies.reads, dependencies.reach

    def unseen(self) -> list[Diagnostic]:
        """A used spec can follow a product's formula through time only if time is the product's own input."""
        callees: dict[InputItem, dict[Item, None]] = {}
        own: dict[InputItem, dict[Item, None]] = {}
        for formula, mentions in self.mentions.items():
            for callee, call in mentions.calls:
                for keyword in call.keywords:
                    time = formula.symbol(keyword.name)
                    direct = isinstance(callee, InputItem) and callee.bound
                    if (
                        isinstance(time, InputItem)
                        and not time.bound
                        and (direct or _counts(formula, keyword.value))
                    ):
                        own.setdefault(time, {})[callee] = None
                    if not (isinstance(time, InputItem) and time.bound and time.scope is formula.scope):
                        continue
                    if direct or (_is_clock(time) and _counts(formula, keyword.value)):
                        callees.setdefault(time, {})[callee] = None
        faults = [self._unseen(read, time) for time, read in callees.items()]
        return [*filter(None, faults + [self._second_clock(read, time) for time, read in own.items()])]

    def _second_clock(self, callees: Collection[Item], time: InputItem) -> Diagnostic | None:
        """Another input for the same time, such as the policy year, stays put once a policy gives it."""
        for clock in depth_first(callees, lambda item: [] if item is time else self._value_reads(item)):
            if not isinstance(clock, InputItem) or clock.bound or clock is time:
                continue
            linked = any(
                one.formula and _is_clock(one) and other in _added(one.formula, one.formula.tree)
                for one, other in ((clock, time), (time, clock))
            )
            if linked or (clock.name, time.name) == ("policy_year", "duration"):
                message = (
                    f"Input '{clock.name}' would not move when a pattern is read at another '{time.name}'."
                )
                hint = f"Keep '{time.name}' as the input, and make '{clock.name}' a rule that reads it."
                return Diagnostic("bad-binding", message, clock.origin.key(), hint)
        return None

    def _unseen(self, callees: Collection[Item], time: InputItem) -> Diagnostic | None:
        assert time.formula is not None
        outer = time.formula.scope
        behind = depth_first(self.mentions[time.formula].items(), self._value_reads)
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
            return self.mentions[item.formula].items() if item.formula and item.bound else []
        return self.reads(item)


def _is_clock(item: InputItem) -> bool:
    """Whether its formula is a constant, or inputs added up, as in policy_year - 1."""
    parts = list(s.walk(item.formula.tree)) if item.formula and item.formula.tree else []
    plain = all(isinstance(part, s.Number | s.Name | s.Binary | s.Bracket) for part in parts)
    reads = item.formula.items() if item.formula else []
    return item.whole and plain and all(isinstance(read, InputItem) for read in reads)


def _added(formula: Formula, part: s.Expr | None) -> list[Symbol | None]:
    """What a sum goes up with: in attained_age - issue_age, only the first."""
    if isinstance(part, s.Name):
        return [formula.symbol(part)]
    parts = (
        [part.left] if isinstance(part, s.Binary) and part.operator != "+" else part.parts() if part else []
    )
    return [symbol for each in parts for symbol in _added(formula, each)]


def _counts(formula: Formula, value: s.Expr) -> bool:
    return any(
        isinstance(part, s.Name) and isinstance(formula.symbol(part), Counter) for part in s.walk(value)
    )
