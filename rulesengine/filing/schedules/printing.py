"""Every table and chart of a spec's documents."""

from rulesengine.diagnostics import choose_from, refusal
from rulesengine.filing.schedules.figures import Figures
from rulesengine.filing.schedules.request import declared_charts, declared_schedules
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.schedules.standard import Standard
from rulesengine.filing.schedules.tabulation import tabulate

_SECTIONS = ("rates", "values", "reserves", "size", "specimen", "compliance")


def in_section(figures: list[Figures], section: str | None) -> list[Figures]:
    if section is not None and section not in _SECTIONS:
        raise refusal(
            "unknown-name", f"There is no section '{section}'.", hint=choose_from(str(section), _SECTIONS)
        )
    return [each for each in figures if section in (None, each.section)]


def _is_product(specimen: Specimen) -> bool:
    return specimen.calculation.program.file.document.documents != ["report"]


def all_schedules(specimen: Specimen) -> list[Figures]:
    declared = declared_schedules(specimen.calculation.program)
    found = [tabulate(request, specimen) for request in declared]
    if not _is_product(specimen):
        return found
    return sorted([*Standard(specimen).schedules(declared), *found], key=lambda f: _SECTIONS.index(f.section))


def all_charts(specimen: Specimen) -> list[Figures]:
    declared = declared_charts(specimen.calculation.program)
    standard = Standard(specimen).charts(declared) if _is_product(specimen) else []
    return [*standard, *(tabulate(request, specimen) for request in declared)]
