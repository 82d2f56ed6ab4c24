"""The tables and charts that the documents would print, each cut down to the page of the sample policy."""

from dataclasses import dataclass, replace

from rulesengine.analysis.domain.grid import is_sampled
from rulesengine.diagnostics import RulesEngineError
from rulesengine.filing.schedules.figures import Figures
from rulesengine.filing.schedules.headings import capitalised
from rulesengine.filing.schedules.request import Request, declared_charts, declared_schedules
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.schedules.standard import Standard
from rulesengine.filing.schedules.tabulation import tabulate
from rulesengine.spec.printing import Chart, Schedule


@dataclass
class Layout:
    """A standard table has several requests, of which the first that suits is used."""

    name: str
    requests: list[Request]

    @property
    def title(self) -> str:
        return self.requests[0].entry.title or capitalised(self.requests[0].name.replace("_", " "))

    def through(self, policy: Specimen) -> Figures:
        """A chart along an amount gains a point at the sample policy's own."""
        figures, request = self.figures(policy), self.requests[0]
        (axis,), program = figures.rows, policy.calculation.program
        item = program.inputs.get(axis.name)
        if not (item and is_sampled(item) and axis.name in policy.values) or request.entry.values:
            return figures
        keys = sorted({*axis.keys, *policy.calculation.quote(policy.policy, [item])})
        entry = request.entry.model_copy(update={"values": {axis.name: keys}})
        return tabulate(replace(request, entry=entry), policy)

    def figures(self, policy: Specimen) -> Figures:
        for request in self.requests[:-1]:
            try:
                return tabulate(_one_page(request, policy), policy)
            except RulesEngineError as error:
                if error.diagnostics[0].code not in ("too-large", "uneven-band"):
                    raise
        return tabulate(_one_page(self.requests[-1], policy), policy)


def _one_page(request: Request, policy: Specimen) -> Request:
    entry, program = request.entry, policy.calculation.program
    if not isinstance(entry, Schedule):
        return request
    behind = {item.path for item in program.dependencies.reach(*map(program.target, entry.pages))}
    across = {
        item.path for item in program.dependencies.reach(*map(program.target, entry.rows + entry.columns))
    }
    # A limit, such as 121 - issue_age, is reached too, but a page's own input is always held.
    held = {n: v for n, v in policy.values.items() if n in entry.pages or (n in behind and n not in across)}
    changes = {
        "pages": [name for name in entry.pages if name not in held],
        "given": held | entry.given,
        "values": {name: values for name, values in entry.values.items() if name not in held},
    }
    return replace(request, entry=entry.model_copy(update=changes))


class _Planned(Standard):
    """Notes each standard layout, and works none out."""

    def __init__(self, specimen: Specimen) -> None:
        super().__init__(specimen)
        self.found: list[Layout] = []

    def _tried(self, name: str, section: str, *layouts: Schedule | Chart) -> list[Figures]:
        origin, labels = self.program.file.origin, {"issue_age + duration": self._attained}
        requests = [Request(name, entry, origin, section, True, labels) for entry in layouts]
        self.found.append(Layout(f"standard.{name}", requests))
        return []


def schedule_layouts(policy: Specimen) -> list[Layout]:
    """Rates come first."""
    declared, planned = declared_schedules(policy.calculation.program), _Planned(policy)
    planned.schedules(declared)
    layouts = [*(Layout(f"schedule.{each.name}", [each]) for each in declared), *planned.found]
    return sorted(layouts, key=lambda layout: layout.requests[0].section != "rates")


def chart_layouts(policy: Specimen) -> list[Layout]:
    declared, planned = declared_charts(policy.calculation.program), _Planned(policy)
    planned.charts(declared)
    return [*reversed(planned.found), *(Layout(f"chart.{each.name}", [each]) for each in declared)]
