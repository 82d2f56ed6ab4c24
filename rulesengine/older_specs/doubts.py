"""What stays open about a spec without [product], because the law had to guess at it."""

from collections.abc import Iterator
from contextlib import suppress

from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.check.verdict import OpenPoint
from rulesengine.analysis.domain.grid import Domain, varied
from rulesengine.diagnostics import RulesEngineError, listing
from rulesengine.engine import Calculation, Policies
from rulesengine.model.items import InputItem, Item, RuleItem, Scope
from rulesengine.model.types import Kind

_LAW, _RESERVES = "law/nonforfeiture", "law/minimum-reserve"
_BARE_METHODS = ("law/nonforfeiture-1980", "law/nonforfeiture-1941")
_RATES = ("gross_premium", "rate", "premium")
_OUTPUTS = {*_RATES, "modal_premium", "modal_factor", "policy_fee", "dividend", "reserve", "age_basis"}
_CURE = "State the product's terms under [product] to have it checked."

Doubt = tuple[str, str, str]  # name, label, text


def doubts(calculation: Calculation, report: CheckReport, held: Policies) -> list[OpenPoint]:
    spec, grounds = _OlderSpec(calculation, report, held), calculation.program.file.document.grounds
    found = {name: (label, text) for name, label, text in spec.doubts()}
    return [OpenPoint(name, label, text, (), grounds.get(name, "")) for name, (label, text) in found.items()]


class _OlderSpec:
    def __init__(self, calculation: Calculation, report: CheckReport, held: Policies) -> None:
        self.calculation, self.report, self.held = calculation, report, held
        self.program, self.own = calculation.program, calculation.program.root.items

    def doubts(self) -> Iterator[Doubt]:
        laws, reserves = self._using(_LAW), self._using(_RESERVES)
        read = {item.scope.file.name for item in self.report.items_read() if self._is_bare(item.scope)}
        if read and not laws:
            text = (
                "The minimum comes from the bare method, so the interest rate, the table, paid-up benefits "
            )
            yield "whole_law", "The whole law", f"{text}and progression were not checked. {_CURE}"
        for law in laws:
            yield from self._of_the_law(law)
        for reserve in reserves:
            yield from self._of_the_reserves(reserve)
        if laws or reserves:
            yield from self._of_unread_names()

    def _using(self, name: str) -> list[Scope]:
        return [
            scope for scope in self.program.root.family()[1:] if scope.file.name == name and scope.checked
        ]

    def _is_bare(self, scope: Scope) -> bool:
        """Whether the spec's own files use the method, and not the library's."""
        user = scope.parent
        return scope.file.name in _BARE_METHODS and bool(
            user and not user.file.name.startswith(("law/", "methods/"))
        )

    def _of_the_law(self, law: Scope) -> Iterator[Doubt]:
        at, items = law.prefix, law.items
        yield from self._of_duration(law)
        if self._ever(f"{at}own_table") and not self._tables_checked(law):
            yield "own_table", "A permitted table", f"own_table turns off the checks of the table. {_CURE}"
        if self._ever(f"{at}claims_exemption and {at}guarantee_years > {at}benefit_years"):
            text = "The guarantee outlasts the term, and the exemption was not tested for a renewal."
            yield "renewals", "An exempt renewal", f"{text} {_CURE}"
        if self._reads(items["death_benefit"], items["duration"]) and self._stated(items["paid_up"]):
            text = "The benefit varies, and paid-up insurance was taken to follow it, in proportion."
            yield "paid_up_plan", "The plan of paid-up insurance", f"{text} {_CURE}"
        state = self.own.get("state")
        if state and state not in self.program.dependencies.reach(items["state"]):
            text = "The law was checked for another state than the spec's own."
            yield "state", "The state's own law", f"{text} {_CURE}"
        fee, premium = self.own.get("policy_fee"), items["gross_premium"]
        stepped = self._reads(premium, items["duration"]) and not self._ever(f"{at}paying_years == 1")
        if fee and stepped and not self._names(premium, fee) and self._ever("policy_fee > 0"):
            text = "Premiums are not level, and the fee was left out of their pattern, which the policy must allow."
            yield "policy_fee", "The fee in the premium", f"{text} {_CURE}"
        if self._ever(f"{at}basis_matters"):
            yield from self._of_table_form(law)

    def _tables_checked(self, law: Scope) -> bool:
        """Two lives may each have their table checked apart. A term exemption still sees one age."""
        apart = any(scope.parent is law.parent for scope in self._using("law/nonforfeiture-mortality"))
        return apart and not self._ever(f"{law.prefix}claims_exemption")

    def _of_duration(self, scope: Scope) -> Iterator[Doubt]:
        clock, last = self.own.get("duration"), f"{scope.prefix}years_of_insurance"
        if not isinstance(clock, InputItem):
            narrow = True
        elif clock.values:
            narrow = self._ever(f"{len(clock.values)} < {last} - 1")
        else:
            # Nothing is owed at issue, or once the insurance has ended.
            low, high = (limit.text if limit else "0" for limit in (clock.minimum, clock.maximum))
            narrow = self._ever(f"({low}\n) > 1 or ({high}\n) < {last} - 1")
        if narrow:
            text = "duration does not run over the whole policy, so its other anniversaries were not checked."
            yield "duration", "Every anniversary", f"{text} Widen its limits."

    def _of_table_form(self, law: Scope) -> Iterator[Doubt]:
        rates, insured = [self.own[name] for name in _RATES if name in self.own], law.items["insured"]
        for name, label in (("smoker", "smokers and nonsmokers"), ("sex", "the sexes")):
            by = self.own.get(name)
            if not rates or not by or not self._names(insured, by):
                continue
            if name == "sex" and not (isinstance(by, InputItem) and len(by.values) > 1):
                continue
            sources = {item for item in self.program.dependencies.reach(by) if isinstance(item, InputItem)}
            if not any(self._names(rate, source) for rate in rates for source in (by, *sources)):
                text = f"The table differs between {label}, but the premium does not, which VM-02 4 forbids."
                yield f"table_by_{name}", "The form of the table", f"{text} {_CURE}"

    def _of_the_reserves(self, reserves: Scope) -> Iterator[Doubt]:
        at, items, fee = reserves.prefix, reserves.items, self.own.get("policy_fee")
        yield from self._of_duration(reserves)
        counted = fee and self._names(items["gross_premium"], fee) and self._names(items["policy_fee"], fee)
        if counted and self._ever(f"{at}excluded_fee == 0"):
            yield "fee_twice", "The premium charged", f"The policy fee was counted twice. {_CURE}"
        older = f"death_rate({at}insured(issue_age = issue_age + 1), 1) != death_rate({at}insured, 2)"
        capped = f"{at}crvm.renewal_premium > {at}crvm.nineteen_pay_premium"
        if not self._stated(items["nineteen_pay_rate"]) and self._ever(f"{capped} and {older}"):
            text = "The 19-pay limit is that of this insured a year on, and not of a new policy a year older."
            yield "nineteen_pay", "The 19-pay limit", f"{text} {_CURE}"
        if "cash_value" in self.own and self._ever(f"round_up({at}reserve, 2) < cash_value"):
            text = "A reserve is below the cash value, and the floor on reserves was not tested."
            yield "reserve_floor", "The floor on reserves", f"{text} {_CURE}"

    def _of_unread_names(self) -> Iterator[Doubt]:
        """A rule that nothing reads, and that is no premium or result, may be a benefit under another name."""
        reach = self.program.dependencies.reach
        unread = [
            item.name
            for item in self.report.unchecked
            if not any(read.scope.parent or read.name in _OUTPUTS for read in reach(item))
        ]
        unread += [rule.name for rule, _ in self.report.near_misses if rule.name not in unread]
        if unread:
            text = f"Nothing reads {listing(unread)}. If it is a term of the policy, the law did not see it."
            yield "unread", "Every term of the policy", f"{text} {_CURE}"

    def _stated(self, item: Item) -> bool:
        return (
            isinstance(item, RuleItem)
            or item.scope.parent is None
            or (isinstance(item, InputItem) and item.bound)
        )

    def _names(self, item: Item, other: Item) -> bool:
        return other in self.program.dependencies.reach(item)

    def _reads(self, item: Item, other: Item) -> bool:
        return self.program.reads(item, other)

    def _ever(self, condition: str) -> bool:
        """Whether it is true of some policy. One that the spec lacks the names or values for is not."""
        with suppress(RulesEngineError):
            given = varied(self.program, self.held)
            node = self.calculation.compiler.compile(self.program.formula(condition), given)
            pieces = Domain(self.calculation, [node], self.held).allowed_pieces()
            return any(self.calculation.columns(cells, [node], [Kind.FLAG])[0].any() for cells in pieces)
        return False
