"""Every check over the whole domain."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from rulesengine.analysis.check.requirement import CheckResult, Requirement
from rulesengine.analysis.domain.grid import Domain, is_sampled, varied
from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.policies import Policies, PolicyError
from rulesengine.engine.program import Program
from rulesengine.model.constants import Result, restored
from rulesengine.model.items import CheckItem, InputItem, Item, ParameterItem, Symbol
from rulesengine.model.types import Array, Kind


@dataclass
class CheckReport:
    program: Program
    results: list[CheckResult]
    cells: int = 0  # checks that read the same inputs share their cells
    exhausted: list[InputItem] = field(default_factory=list)  # tried at every value
    ranges: dict[InputItem, tuple[int, int]] = field(default_factory=dict)  # of the whole numbers among those
    sampled: dict[InputItem, list[Result]] = field(default_factory=dict)
    held: dict[Symbol, Result] = field(default_factory=dict)
    unread: list[InputItem] = field(default_factory=list)  # no check depends on them
    untried: list[CheckItem] = field(default_factory=list)  # they need a value that some policy lacks
    rejected: int = 0  # rows of a policy file that were set aside

    @property
    def passed(self) -> bool:
        return not self.untried and all(result.status != "failed" for result in self.results)

    @property
    def scopes(self) -> list[str]:
        """What the specs whose checks were tried say that those cover and leave out."""
        root = self.program.root
        tried = (
            each
            for each in root.family()
            if each is root or any(s.checked and s.checks for s in each.family())
        )
        return list(dict.fromkeys(scope.file.document.scope for scope in tried if scope.file.document.scope))

    @property
    def assumed(self) -> list[InputItem]:
        """Inputs that the checks read at their defaults, each name and default once.

        A default that is only an error was not read, or there would be no report.
        """
        given = varied(self.program).union(self.held)
        found: dict[tuple[str, str], InputItem] = {}
        for item in self._read():
            if isinstance(item, InputItem) and item.formula and not item.bound and item not in given:
                found.setdefault((item.name, item.formula.text), item)
        return [
            item for item in found.values() if item.formula and item.formula.type.kind is not Kind.UNKNOWN
        ]

    @property
    def replaced(self) -> list[ParameterItem]:
        """Parameters that the checks read, and that do not have the value written in their own spec."""
        return [
            item
            for item in self._read()
            if isinstance(item, ParameterItem) and item.formula is not item.original
        ]

    @property
    def replaced_tables(self) -> dict[str, str]:
        """The file that stands in for each table that `with` or --set replaced."""
        tables = ((scope, table) for scope in self.program.root.family() for table in scope.tables.values())
        return {scope.prefix + table.name: table.replacement for scope, table in tables if table.replacement}

    @property
    def left_out(self) -> list[CheckItem]:
        """The checks of specs that are used with checks = false."""
        return [check for scope in self.program.root.family() if not scope.checked for check in scope.checks]

    @property
    def unchecked(self) -> list[Item]:
        """The spec's own rules that no check and no other rule reads. A misnamed input of the law is one."""
        program = self.program
        formulas = (
            f for scope in program.root.family() for item in scope.own_items() for f in item.formulas()
        )
        read = {*self._read(), *(item for formula in formulas for item in formula.items())}
        own = [item for item in program.root.own_items() if isinstance(item, ParameterItem)] + program.results
        return [item for item in own if item not in read]

    @property
    def near_misses(self) -> list[tuple[Item, InputItem]]:
        """Unread rules, each with an input of nearly its name that was left at its default."""
        from difflib import get_close_matches

        assumed = {item.name: item for item in reversed(self.assumed)}
        return [
            (item, assumed[name])
            for item in self.unchecked
            for name in get_close_matches(item.name.lower(), assumed, n=1, cutoff=0.87)
        ]

    def _read(self) -> list[Item]:
        formulas = (f for check in self.program.checks for f in (check.require, *check.conditions))
        return sorted(set(self.program.dependencies.reach(*formulas)), key=lambda item: item.serial)


class UnfinishedCheck(RulesEngineError):
    """Some checks could not be tried. `report` has the rest."""

    report: CheckReport


def run_checks(
    calculation: Calculation, held: Policies | None = None, progress: Callable[[int], None] | None = None
) -> CheckReport:
    """`held` fixes some inputs. `progress` is told the number of cells in each piece that is done."""
    program, held = calculation.program, held or Policies({})
    calculation.insist_on_limits(held)
    requirements = [Requirement(calculation, check, varied(program, held)) for check in program.checks]
    report = CheckReport(program, [each.result for each in requirements], held=held.policy(0, program.words))
    groups: dict[frozenset[Symbol], list[Requirement]] = {}
    for requirement in requirements:
        groups.setdefault(requirement.whole.inputs, []).append(requirement)
    domains = [Domain(calculation, [each.whole for each in group], held) for group in groups.values()]
    faults: dict[str, Diagnostic] = {}
    tried: dict[InputItem, Array] = {}
    for domain, group in zip(domains, groups.values(), strict=True):
        domain.look_within()
        for cells in domain.allowed_pieces():
            for requirement in list(group):
                try:
                    requirement.try_on(cells)
                except PolicyError as error:
                    faults.setdefault(error.diagnostics[0].message, error.diagnostics[0])
                    report.untried.append(requirement.result.check)
                    group.remove(requirement)
            if not group:
                break
            report.cells += cells.size
            for item in domain.inputs:
                if not item.values:
                    tried[item] = np.union1d(tried.get(item, cells.columns[item]), cells.columns[item])
            if progress:
                progress(cells.size)
    report.results = [each.finish() for each in requirements if each.result.check not in report.untried]
    _note_coverage(report, tried, domains)
    if faults:
        unfinished = UnfinishedCheck(*faults.values())
        unfinished.report = report
        raise unfinished
    return report


def _note_coverage(report: CheckReport, tried: dict[InputItem, Array], domains: Iterable[Domain]) -> None:
    program, given = report.program, varied(report.program)
    read = {item for domain in domains for item in domain.inputs}
    for item in program.inputs.values():
        values = tried.get(item, np.zeros(0))
        ranged = item.counted and not item.values and len(values)
        # A whole number whose limits move with an amount can have values that no sample reaches.
        if item in read and (is_sampled(item) or (ranged and np.ptp(values) >= len(values))):
            report.sampled[item] = [restored(value, item.kind, program.words) for value in values]
        elif item in read:
            report.exhausted.append(item)
            report.ranges |= {item: (int(values[0]), int(values[-1]))} if ranged else {}
        elif item in given and item not in report.held:
            report.unread.append(item)
