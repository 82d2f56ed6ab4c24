"""Every check, tried over the whole domain and in every state."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from rulesengine.analysis.check.plan_wide import try_plan_wide
from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.check.requirement import CheckResult, Requirement
from rulesengine.analysis.check.state_groups import state_groups
from rulesengine.analysis.domain.grid import Domain, is_sampled, varied
from rulesengine.diagnostics import Diagnostic, RulesEngineError, listing
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.policies import Policies, PolicyError
from rulesengine.model.constants import restored
from rulesengine.model.items import InputItem
from rulesengine.model.types import Array
from rulesengine.older_specs.doubts import doubts

Progress = Callable[[int], None]


class UnfinishedCheck(RulesEngineError):
    """Some checks could not be tried. `report` has the rest."""

    report: CheckReport


@dataclass
class _Trial:
    """Requirements that read the same inputs in the same states, and so share their cells."""

    domain: Domain
    requirements: list[Requirement]


def run_checks(
    calculation: Calculation, held: Policies | None = None, progress: Progress | None = None
) -> CheckReport:
    """`held` fixes some inputs. `progress` is told the number of cells in each piece that is done."""
    program, held = calculation.program, held or Policies({})
    calculation.insist_on_limits(held)
    report = CheckReport(program, [], held=held.policy(0, program.words))
    trials = _trials(calculation, held)
    faults: dict[str, Diagnostic] = {}
    tried: dict[InputItem, Array] = {}
    for trial in trials:
        _run(trial, report, tried, faults, progress)
    _note_coverage(report, tried, [trial.domain for trial in trials])
    for trial in trials:
        for requirement in trial.requirements:
            report.results.append(requirement.finish())
            _prove(requirement, trial.domain, report)
    try:
        report.results += [try_plan_wide(calculation, check) for check in program.checks if check.differs_by]
    except PolicyError as error:
        faults.setdefault(error.diagnostics[0].message, error.diagnostics[0])
    order = {check: number for number, check in enumerate(program.checks)}
    report.results.sort(key=lambda result: order[result.check])
    if faults:
        unfinished = UnfinishedCheck(*faults.values())
        unfinished.report = report
        raise unfinished
    if not program.file.product:
        report.doubts = doubts(calculation, report, held)
    return report


def _trials(calculation: Calculation, held: Policies) -> list[_Trial]:
    given = varied(calculation.program, held)
    groups: dict[object, tuple[Policies, list[Requirement]]] = {}
    for check in calculation.program.checks:
        if check.differs_by:
            continue
        whole = Requirement(calculation, check, given).whole
        for states, held_there in state_groups(calculation, whole, held):
            requirement = Requirement(calculation, check, given)
            requirement.result.states = states
            key = whole.inputs, states, held_there.given
            groups.setdefault(key, (held_there, []))[1].append(requirement)
    return [
        _Trial(Domain(calculation, [each.whole for each in requirements], held_there), requirements)
        for held_there, requirements in groups.values()
    ]


def _run(
    trial: _Trial,
    report: CheckReport,
    tried: dict[InputItem, Array],
    faults: dict[str, Diagnostic],
    progress: Progress | None,
) -> None:
    """A requirement that needs a value which some policy lacks leaves the trial."""
    trial.domain.look_within()
    for cells in trial.domain.allowed_pieces():
        for requirement in list(trial.requirements):
            try:
                requirement.try_on(cells)
            except PolicyError as error:
                faults.setdefault(error.diagnostics[0].message, error.diagnostics[0])
                report.untried.append(requirement.result.check)
                trial.requirements.remove(requirement)
        if not trial.requirements:
            return
        report.cells += cells.size
        for item in trial.domain.inputs:
            if not item.values:
                tried[item] = np.union1d(tried.get(item, cells.columns[item]), cells.columns[item])
        if progress:
            progress(cells.size)


def _prove(requirement: Requirement, domain: Domain, report: CheckReport) -> None:
    """Decides whether a check that no cell failed holds for every policy."""
    result: CheckResult = requirement.result
    sampled = [item.name for item in domain.inputs if item in report.sampled]
    result.proved = not result.failing and not sampled
    if sampled and not result.failing:
        result.unproved = f"It holds at the samples of {listing(sampled)}, but was not proved between them."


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
        elif item in given and item not in report.held and item is not program.state_input:
            report.unread.append(item)
