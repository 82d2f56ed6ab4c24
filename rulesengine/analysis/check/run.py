"""Every check, tried over the whole domain and in every state."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from rulesengine.analysis.check.plan_wide import try_plan_wide
from rulesengine.analysis.check.proof import prove
from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.check.requirement import Requirement
from rulesengine.analysis.check.state_groups import state_groups
from rulesengine.analysis.domain.grid import Domain, is_sampled, varied
from rulesengine.diagnostics import Diagnostic, RulesEngineError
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
        results = [requirement.finish() for requirement in trial.requirements]
        report.results += results
        if not all(result.proved for result in results):
            report.only_sampled.update(trial.domain.inputs)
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

    def with_each(work: Callable[[Requirement], object]) -> None:
        for requirement in list(trial.requirements):
            try:
                work(requirement)
            except PolicyError as error:
                faults.setdefault(error.diagnostics[0].message, error.diagnostics[0])
                report.untried.append(requirement.result.check)
                report.only_sampled.update(trial.domain.inputs)
                trial.requirements.remove(requirement)

    trial.domain.look_within()
    for cells in trial.domain.allowed_pieces():
        with_each(partial(Requirement.try_on, cells=cells))
        if not trial.requirements:
            return
        report.cells += cells.size
        for item in trial.domain.inputs:
            if not item.values:
                tried[item] = np.union1d(tried.get(item, cells.columns[item]), cells.columns[item])
        if progress:
            progress(cells.size)
    with_each(partial(_prove, domain=trial.domain))


def _prove(requirement: Requirement, domain: Domain) -> None:
    """Decides whether a check that no sample failed holds for every policy."""
    result = requirement.result
    if result.failing or not domain.samplers:
        result.proved = not result.failing
        return
    proof = prove(domain, requirement.whole)
    if proof.counterexamples:
        requirement.try_on(proof.counterexamples)
    result.proved = proof.proved
    if not result.proved and not result.failing:
        result.unproved = proof.why_not or "A limit has no value for some amount between the samples."


def _note_coverage(report: CheckReport, tried: dict[InputItem, Array], domains: Iterable[Domain]) -> None:
    program, given = report.program, varied(report.program)
    read = {item for domain in domains for item in domain.inputs}
    for item in program.inputs.values():
        values = tried.get(item, np.zeros(0))
        ranged = item.counted and not item.values and len(values)
        # A whole number whose limits move with an amount can have values that no sample reaches.
        if item in read and (is_sampled(item) or (ranged and np.ptp(values) >= len(values) * (item.step or 1))):
            report.sampled[item] = [restored(value, item.kind, program.words) for value in values]
        elif item in read:
            report.exhausted.append(item)
            report.ranges |= {item: (int(values[0]), int(values[-1]))} if ranged else {}
        elif item in given and item not in report.held and item is not program.state_input:
            report.unread.append(item)
