"""What the premium of a spec without [product] is made of, for the rate manual and the specimen's pages."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rulesengine.analysis.explain.steps import Step, explain
from rulesengine.diagnostics import RulesEngineError, listing
from rulesengine.filing.schedules.figures import Figures
from rulesengine.filing.schedules.headings import in_sentence
from rulesengine.filing.schedules.precision import printed
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.sections.basis import Given, given
from rulesengine.filing.sections.grids import Printed
from rulesengine.filing.sections.lookups import band_table, lookup_table
from rulesengine.filing.sections.math import Notation
from rulesengine.filing.sections.methods import Rule, rule
from rulesengine.filing.sections.policy_pages import at_issue, rules_named, varies_by_year
from rulesengine.filing.sections.prose import Fact, policy_in_words
from rulesengine.filing.sections.working import Working, Workings
from rulesengine.model.items import BandItem, ColumnItem, InputItem, Item, ParameterItem, RuleItem
from rulesengine.model.ordering import depth_first
from rulesengine.model.types import MONEY, Kind
from rulesengine.older_specs import names


@dataclass(frozen=True)
class PremiumMethod:
    parameters: list[Given]
    tables: list[Printed]
    rules: list[Rule]
    working: Working | None


def _reads(item: Item) -> list[Item]:
    """An input's limits are no part of its value."""
    formulas = [item.formula] if isinstance(item, InputItem) else item.formulas()
    return [other for formula in formulas if formula for other in formula.items()]


def _reach(starts: Sequence[Item], stops: Collection[Item] = ()) -> list[Item]:
    return depth_first(starts, lambda item: [] if item in stops else _reads(item))


def _tabled_rates(specimen: Specimen, schedules: Sequence[Figures]) -> list[Item]:
    """The rules that a reader looks up in the manual, and so need not work out."""
    shown = {name for each in schedules if each.section == "rates" for name in each.rules}
    found = rules_named(specimen, *sorted(shown - {*names.PREMIUMS}))
    return [item for item in found if isinstance(item, RuleItem) and not isinstance(item, ParameterItem)]


def _allowance(band: BandItem, schedules: Sequence[Figures]) -> str:
    """A table that holds the amount at one value covers only one of the band's rows."""
    read = {item.path for item in _reach(band.on.items())}
    held = (held for each in schedules if each.section == "rates" for held in each.held if held.name in read)
    only = listing(dict.fromkeys(f"{in_sentence(each.label)} {each.text}" for each in held))
    return (
        f"The tables of rates are only for {only}." if only else "The tables of rates already allow for this."
    )


def premium_method(specimen: Specimen, schedules: Sequence[Figures], notation: Notation) -> PremiumMethod:
    premiums, rates = rules_named(specimen, *names.PREMIUMS), _tabled_rates(specimen, schedules)
    items = [item for item in _reach(premiums, rates) if item not in rates]
    tables = dict.fromkeys((i.scope, i.table.name) for i in items if isinstance(i, ColumnItem))
    found = [lookup_table(scope, name) for scope, name in tables]
    for band in _reach(premiums or rates):
        if isinstance(band, BandItem) and (band in items or band.scope.parent is None):
            table = band_table(band, notation)
            notes = [_allowance(band, schedules)] * (band not in items)
            found.append(replace(table, notes=[*table.notes, *notes]))
    return PremiumMethod(
        [given(item, notation) for item in items if isinstance(item, ParameterItem)],
        found,
        [rule(i, notation) for i in items if isinstance(i, RuleItem) and not isinstance(i, ParameterItem)],
        Workings(at_issue(specimen), notation, rates).of(*premiums) if premiums else None,
    )


def _terms(step: Step, rates: Collection[Item], above: tuple[Item, ...] = ()) -> Iterator[Step]:
    """On the branches that the policy takes, and no further than the rates: behind those is the pricing basis."""
    item = step.item
    if item is None or item in above or isinstance(item, InputItem) or item.type.kind is not Kind.NUMBER:
        return
    if not above or any(rate in _reach(_reads(item)) for rate in rates):
        for child in step.children:
            if item not in rates or child.item in rates:
                yield from _terms(child, rates, (*above, item))
    yield step


def _fact(step: Step, note: str) -> Fact:
    assert step.value is not None
    at = f"at {policy_in_words(step.at.items())}" if step.at else ""
    value = "$" * (step.unit == MONEY) + printed(step.value, step.unit, step.item, full=True)
    return Fact(step.label, value, "; ".join(filter(None, (at, note))))


def premium_facts(specimen: Specimen, schedules: Sequence[Figures]) -> list[Fact]:
    """The first premium after each of its terms, so that they add up; and any rider's rate that it leaves out."""
    calculation, policy = specimen.calculation, at_issue(specimen).policy
    premium, rates = rules_named(specimen, names.PREMIUM), _tabled_rates(specimen, schedules)
    rates += rules_named(specimen, names.RATE)
    if premium:
        steps = list(_terms(explain(calculation, policy, premium[0]), rates))
    else:
        steps = [
            explain(calculation, policy, item) for item in rules_named(specimen, names.RATE, names.POLICY_FEE)
        ]
    facts = [
        _fact(step, "in the first year" * bool(step.item and varies_by_year(specimen, step.item)))
        for step in steps
    ]
    for rider in rates:
        if names.RIDER in rider.name and rider not in _reach(premium):
            with suppress(RulesEngineError):  # a rider that is not offered to the specimen has no rate
                note = "not included in the premium above" * bool(premium)
                facts.append(_fact(explain(calculation, policy, rider), note))
    return list(dict.fromkeys(facts))
