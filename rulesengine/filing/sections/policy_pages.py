"""The specimen's premiums and cost indexes."""

from math import inf

from rulesengine.analysis.domain.grid import varied
from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.filing.schedules.headings import key_text
from rulesengine.filing.schedules.precision import printed
from rulesengine.filing.schedules.request import Request
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.schedules.tabulation import tabulate
from rulesengine.filing.sections.grids import Grid, Heading
from rulesengine.filing.sections.prose import Fact
from rulesengine.filing.sections.schedules import printed_schedule
from rulesengine.model.items import InputItem, Item
from rulesengine.model.types import PERCENT, Kind
from rulesengine.spec.printing import Schedule

_PERIODS = (10, 20)
_INDEXES = ("surrender_cost", "net_payment", "level_dividend")


def at_issue(specimen: Specimen) -> Specimen:
    """The specimen when its first premium is due, which in a later year may be another amount."""
    clock = specimen.calculation.program.inputs.get("duration")
    if clock is None or not (clock.formula or clock.minimum):
        return specimen
    start = clock.minimum or clock.formula
    values = {name: value for name, value in specimen.values.items() if name != "duration"}
    assert start is not None
    (first,) = specimen.calculation.quote(read_policies(specimen.calculation.program, values), [start])
    return Specimen(specimen.calculation, values | {"duration": first}, specimen.assumed)


def rules_named(specimen: Specimen, *names: str) -> list[Item]:
    found = (specimen.calculation.program.root.items.get(name) for name in names)
    return [item for item in found if item and not isinstance(item, InputItem)]


def varies_by_year(specimen: Specimen, item: Item) -> bool:
    program = specimen.calculation.program
    return program.inputs.get("duration") in program.compiler.compile(item, varied(program)).inputs


def later_premiums(specimen: Specimen, paying_years: float) -> list[Grid]:
    """Each year in which the premium changes, as it does when a rider ends."""
    program, premium = specimen.calculation.program, rules_named(specimen, "premium")
    clock = program.inputs.get("duration")
    if not (premium and clock and clock.counted and clock.maximum and varies_by_year(specimen, premium[0])):
        return []
    start = at_issue(specimen).values.get("duration", 0)
    due = f"duration < {start} + {paying_years}" if paying_years < inf else ""
    schedule = Schedule(show=["premium"], rows=["duration"], when=due)
    try:
        figures = tabulate(Request("premiums", schedule, program.file.origin, "specimen"), specimen)
    except RulesEngineError:  # some year has no premium; the one shown is still marked as the first year's
        return []
    texts = figures.series[0].texts
    rows = [[str(n + 1), text] for n, text in enumerate(texts) if not n or text != texts[n - 1]]
    return [Grid("", [[Heading("From policy year"), Heading(premium[0].label)]], rows)] if rows[1:] else []


def modal_premiums(specimen: Specimen) -> list[Grid]:
    program = specimen.calculation.program
    show = [item.name for item in rules_named(specimen, "modal_factor", "modal_premium")]
    if "modal_premium" not in show or "mode" not in program.inputs or not program.inputs["mode"].values:
        return []
    request = Request("modes", Schedule(show=show, rows=["mode"]), program.file.origin, "specimen")
    return printed_schedule(tabulate(request, at_issue(specimen)), {}).grids


def cost_indexes(specimen: Specimen) -> list[Grid]:
    """From `[use.indexes]`, for the periods that the law lets be shown; and any rule named like a cost index."""
    program, policy, grids = specimen.calculation.program, at_issue(specimen).policy, []

    def figure(item: Item) -> str:
        return printed(specimen.calculation.quote(policy, [item])[0], item.type.unit, item)

    shown = {n: program.root.find(f"indexes.displayed_{n}") for n in _PERIODS}
    if periods := [n for n, test in shown.items() if test and figure(test) == "yes"]:
        names = _INDEXES[: 2 + ("dividend" in program.root.items)]
        items = [[program.item(f"indexes.{name}_{n}") for n in periods] for name in names]
        rows = [[row[0].label.partition(",")[0], *map(figure, row)] for row in items]
        grids.append(Grid("", [[Heading("Per $1,000"), *(Heading(f"{n} years") for n in periods)]], rows))
    if own := [item for item in program.results if "cost_index" in item.name]:
        grids.append(Grid("", [[Heading("Index"), Heading("Value")]], [[i.label, figure(i)] for i in own]))
    return grids


def value_basis(specimen: Specimen) -> list[Fact]:
    """The lives and interest rates behind the guaranteed values, which a policy must state."""
    program = specimen.calculation.program
    values = rules_named(specimen, "cash_value", "paid_up", "extended_term_years")
    own = [item for item in program.dependencies.reach(*values) if item.scope is program.root]
    items = [i for i in own if i.type.kind is Kind.LIFE or (i.type.unit == PERCENT and "interest" in i.name)]
    found = specimen.calculation.quote(specimen.policy, items)
    return [
        Fact(item.label, key_text(value, item.type.unit)) for item, value in zip(items, found, strict=True)
    ]
