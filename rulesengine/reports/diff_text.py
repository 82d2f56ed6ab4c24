"""What differs between two specs or two rules, in words."""

from collections.abc import Iterator

from rulesengine.analysis.diff.compare import Comparison
from rulesengine.analysis.diff.text_changes import Change, Detail
from rulesengine.analysis.diff.value_changes import Case, Effect
from rulesengine.diagnostics import listing
from rulesengine.engine import described
from rulesengine.model.constants import Result, shown
from rulesengine.model.types import Kind
from rulesengine.reports.check_text import counted, how_far, open_ends

_MOST_DETAILS = 12
_ONE_LINE = 70


def _detail_lines(detail: Detail, status: str) -> Iterator[str]:
    if detail.old is None or detail.new is None:
        verb = "" if status != "changed" else " added" if detail.old is None else " removed"
        yield f"{detail.key}{verb}: {detail.new or detail.old}"
    elif len(detail.old + detail.new) <= _ONE_LINE:
        yield f"{detail.key}: {detail.old} -> {detail.new}"
    else:
        yield from (f"{detail.key}:", f"  - {detail.old}", f"  + {detail.new}")


def change_lines(change: Change) -> Iterator[str]:
    yield f"{change.status:<8}{change.section} {change.name}".rstrip()
    for detail in change.details[:_MOST_DETAILS]:
        yield from (f"{'':<10}{line}" for line in _detail_lines(detail, change.status))
    if (more := len(change.details) - _MOST_DETAILS) > 0:
        yield f"{'':<10}and {more:,} more, which --json lists"


def _at(case: Case) -> str:
    return f"at {described(case.inputs.items())}" if case.inputs else "for every policy"


def _value(value: Result | None, effect: Effect) -> str:
    return "no value" if value is None else shown(value, effect.unit)


def _size(case: Case, effect: Effect) -> str:
    dates = effect.new.target.type.kind is Kind.DATE
    return counted(int(case.by or 0), "day") if dates else shown(case.by or 0.0, effect.unit)


def _one_sided(effect: Effect, old: str, new: str) -> Iterator[str]:
    for tally, who in (
        (effect.lost, f"only {old} has a"),
        (effect.gained, f"only {new} has a"),
        (effect.neither, "neither has a"),
    ):
        if tally.case:
            yield f"{who} value in {counted(tally.count, 'cell')}, as {_at(tally.case)}: {tally.case.why}"
    for tally, who in ((effect.dropped, "old"), (effect.added, "new")):
        if tally.case:
            yield f"only the {who} spec allows {counted(tally.count, 'further cell')}, as {_at(tally.case)}"


def effect_lines(effect: Effect) -> Iterator[str]:
    yield f"{effect.new.name}: {effect.changed:,} of {counted(effect.cells, 'cell')} changed"
    for tally, verb, noun in (
        (effect.rises, "up", "rise"),
        (effect.falls, "down", "fall"),
        (effect.others, "", ""),
    ):
        if case := tally.case:
            largest = f"{tally.count:,} {verb}; largest {noun} {_size(case, effect)}," if verb else "for one,"
            yield f"  {largest} from {_value(case.old, effect)} to {_value(case.new, effect)}, {_at(case)}"
    yield from (f"  {line}" for line in _one_sided(effect, "the old spec", "the new spec"))


def _coverage_lines(comparison: Comparison) -> Iterator[str]:
    for effect in comparison.effects:
        yield from [f"Not proved: {effect.new.name}. {effect.unproved}"] if effect.unproved else []
    for name, values in comparison.sampled.items():
        item = comparison.new.inputs.get(name) or comparison.old.inputs[name]
        if comparison.proved:
            yield f"Proved for every {name}{how_far(item)}."
            continue
        yield (
            f"Only sampled: {name}, at {counted(len(values), 'value')} from {shown(values[0])} to {shown(values[-1])}:"
            f" its limits, both sides of each edge, and some between.{open_ends(item)}"
        )
    if comparison.held:
        yield f"Held at one value: {described(comparison.held.items())}."


def spec_lines(comparison: Comparison) -> Iterator[str]:
    if comparison.same and not comparison.not_compared:
        yield "No differences."
        return
    for change in sorted(comparison.changes, key=lambda change: change.wording):
        yield from change_lines(change)
    if comparison.followed:
        yield f"{counted(len(comparison.followed), 'change')} in the kind's and the law's own rules, from these."
    yield ""
    for effect in comparison.effects:
        yield from effect_lines(effect) if effect.differs else ()
    yield from closing_lines(comparison)


def closing_lines(comparison: Comparison) -> Iterator[str]:
    """What did not move, what was not compared, and the totals."""
    moved = [effect for effect in comparison.effects if effect.differs]
    still = [effect for effect in comparison.effects if not effect.differs]
    if unchanged := [effect.new.name for effect in still if not effect.valueless] + comparison.untouched:
        yield f"Unchanged: {listing(unchanged)}."
    if valueless := [effect.new.name for effect in still if effect.valueless]:
        yield f"No value for any policy, in either spec: {listing(valueless)}."
    for fault in dict.fromkeys(comparison.not_compared.values()):
        names = listing(name for name, why in comparison.not_compared.items() if why == fault)
        yield f"Not compared: {names}. {fault.message} {fault.hint}"
    yield from _coverage_lines(comparison)
    unknown = f"; {len(comparison.not_compared)} not compared" if comparison.not_compared else ""
    yield f"{counted(len(comparison.changes), 'change')}; {counted(len(moved), 'value')} affected{unknown}."


def rule_lines(comparison: Comparison) -> Iterator[str]:
    (effect,) = comparison.effects
    first, second = effect.old.name, effect.new.name
    if first == second:
        first, second = f"the old {first}", f"the new {second}"
    if effect.changed:
        yield f"Different: {first} and {second} differ in {effect.changed:,} of {counted(effect.cells, 'cell')}."
    else:
        agreed = counted(
            effect.cells - effect.lost.count - effect.gained.count - effect.neither.count, "cell"
        )
        verdict = f"Different: {first} and {second} agree in {agreed}, but"
        yield verdict if effect.differs else f"The same: {first} and {second} agree in {agreed}."
    cases = [tally.case for tally in (effect.rises, effect.falls, effect.others) if tally.case]
    if cases:
        case = max(cases, key=lambda case: case.by or 0)
        rows = [(first, _value(case.old, effect)), (second, _value(case.new, effect))]
        rows += [("out by", _size(case, effect))] * bool(case.by)
        yield f"{'The worst' if case.by else 'One'} is {_at(case)}:"
        yield from (f"  {name:<{min(max(len(row[0]) for row in rows), 60)}}  {value}" for name, value in rows)
        if case.by:
            yield f"{first} is higher in {counted(effect.falls.count, 'cell')}, and lower in {effect.rises.count:,}."
    yield from _one_sided(effect, first, second)
    units = [side.target.type.unit for side in (effect.old, effect.new)]
    if all(units) and units[0] != units[1]:
        yield f"Their units differ: {units[0]} and {units[1]}."
    yield from _coverage_lines(comparison)
