"""What the law would silently misread in a spec without [product], and so refuses."""

from decimal import Decimal
from typing import TYPE_CHECKING

from rulesengine.diagnostics import Diagnostic
from rulesengine.model.items import InputItem, Item, RuleItem, Scope

if TYPE_CHECKING:  # the engine imports this module as it loads
    from rulesengine.engine import Program

# The library's specs that value a whole policy, and read these once for all its years.
_VALUING = (
    "law/nonforfeiture",
    "law/nonforfeiture-1980",
    "law/nonforfeiture-1941",
    "law/minimum-reserve",
    "law/crvm",
    "law/net-level-reserve",
    "law/preliminary-term-reserve",
    "law/section-7702",
    "law/section-7702a",
    "law/federal/section-7702",
    "law/federal/section-7702a",
)
_ONCE_FOR_THE_POLICY = {
    "endowment": "Give the amount paid at benefit_years. For one paid earlier, use early_endowment under [product].",
    "interest": "Give one rate for all policy years.",
    "premium_years": "Give the number of years in which premiums fall due.",
    "benefit_years": "Give the number of years of insurance.",
}


def misread_inputs(program: "Program") -> list[Diagnostic]:
    faults: dict[tuple[str, str], Diagnostic] = {}
    for scope in program.root.family()[1:]:
        if scope.file.name in _VALUING and scope.parent and not scope.parent.file.name.startswith("law/"):
            for name, hint in _ONCE_FOR_THE_POLICY.items():
                if fault := _fault(program, scope, name, hint):
                    faults.setdefault((name, str(fault.place)), fault)
    return list(faults.values())


def _fault(program: "Program", scope: Scope, name: str, hint: str) -> Diagnostic | None:
    item, clock = scope.items.get(name), scope.items.get("duration")
    if not (isinstance(item, InputItem) and item.bound and item.formula and clock):
        return None
    if program.reads(item.formula, clock):
        message = (
            f"{scope.file.name} takes one '{name}' for the whole policy, but this one varies with duration."
        )
        return Diagnostic("bad-binding", message, item.formula.place(), hint)
    if (
        name == "endowment"
        and _constant(item) == 1
        and (_constant(scope.items["death_benefit"]) or 1000) != 1
    ):
        message = "An endowment of 1 is $1 for each 1,000 of face."
        return Diagnostic(
            "bad-value", message, item.formula.place(), "For the whole face amount, write 1000."
        )
    return None


def _constant(item: Item) -> Decimal | None:
    """Its value, where that is written as a number, here or under another name."""
    while isinstance(item, InputItem | RuleItem) and item.formula:
        if isinstance(item.formula.constant, Decimal):
            return item.formula.constant
        if len(named := item.formula.items()) != 1 or item.formula.text.strip() != named[0].name:
            break
        item = named[0]
    return None
