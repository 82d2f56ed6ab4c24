"""A schedule or a chart that is to be worked out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rulesengine.diagnostics import refusal
from rulesengine.engine.program import Program
from rulesengine.spec.positions import Origin
from rulesengine.spec.printing import Chart, Schedule

EXTENDED_TERM = ("extended_term_years", "extended_term_days", "extended_term_endowment")
POLICY_VALUES = ("cash_value", "paid_up", *EXTENDED_TERM, "dividend")


@dataclass(frozen=True)
class Request:
    name: str
    entry: Schedule | Chart
    origin: Origin
    section: str
    standard: bool = False  # made for a spec that declares none
    labels: Mapping[str, str] = field(default_factory=dict)  # of axes that are formulas

    @property
    def layout(self) -> tuple[list[str], list[str], list[str]]:
        """Pages, rows and columns. A chart's points are rows, and its lines columns."""
        entry = self.entry
        return (
            (entry.pages, entry.rows, entry.columns)
            if isinstance(entry, Schedule)
            else ([], [entry.x], entry.lines)
        )

    def insist_on_sense(self) -> None:
        entry, names = self.entry, [name for names in self.layout for name in names]
        for name in names:
            if names.count(name) > 1 or name in entry.given:
                hint = "Name it once, in 'rows', 'columns', 'pages' or 'given'."
                raise refusal("bad-schedule", f"'{name}' is placed twice.", hint=hint)
        for name, values in entry.values.items():
            if name not in names or not values:
                hint = "List at least one value, for an input that the table runs over. To hold one, use 'given'."
                place = (self.origin / "values" / name).key()
                raise refusal("bad-schedule", f"The values of '{name}' cannot be used.", place, hint)
        if entry.headings and len(entry.headings) != len(entry.show):
            message = f"'headings' has {len(entry.headings)} entries, but 'show' has {len(entry.show)}."
            raise refusal("bad-schedule", message, (self.origin / "headings").key(), "Give one for each.")


def _section(schedule: Schedule) -> str:
    if any(name in POLICY_VALUES for name in schedule.show):
        return "values"
    return "reserves" if any("reserve" in name for name in schedule.show) else "rates"


def declared_schedules(program: Program) -> list[Request]:
    entries, origin = program.file.document.schedule, program.file.origin / "schedule"
    return [Request(name, e, origin / name, e.section or _section(e)) for name, e in entries.items()]


def declared_charts(program: Program) -> list[Request]:
    entries, origin = program.file.document.chart, program.file.origin / "chart"
    return [Request(name, e, origin / name, e.section or "compliance") for name, e in entries.items()]
