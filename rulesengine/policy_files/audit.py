"""A spec's checks, tried on each policy of a file instead of on the whole domain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.check.requirement import CheckResult
from rulesengine.diagnostics import Place, listing, refusal
from rulesengine.engine import Calculation, Program
from rulesengine.model.items import CheckItem, Formula, InputItem, ParameterItem
from rulesengine.model.types import Kind
from rulesengine.policy_files.auditor import ADDED, Auditor, Failure
from rulesengine.policy_files.parts import Done, Part, work_through
from rulesengine.policy_files.read.policy_file import Evidence, PolicyFile
from rulesengine.policy_files.read.source import Progress
from rulesengine.policy_files.run import Run, Summary
from rulesengine.policy_files.write.pieces import CSV
from rulesengine.policy_files.write.rows import Layout


@dataclass(frozen=True)
class Audit:
    report: CheckReport  # its cells are the policies
    failures: dict[CheckItem, list[Failure]]  # the first of each check's
    failing: int  # policies that fail a check, warnings apart
    summary: Summary
    warnings: list[str]  # of figures that may be in the wrong unit


@dataclass(frozen=True)
class _Audited(Done):
    results: list[CheckResult]
    failures: dict[CheckItem, list[Failure]]
    failing: int
    warnings: list[str]


def audit(run: Run, listed: int) -> Audit:
    """It describes the first `listed` failures of each check. `run.out` gets them all."""
    program = run.calculation.program
    if not program.checks:
        hint = "Add a [check], or use a spec of the law that has some."
        raise refusal("no-checks", f"{program.file.name} has no checks to audit with.", hint=hint)
    summary, parts = run.through(partial(_audit_part, listed), _survey_part)
    if not summary.sound:
        hint = "Check that this is the right file."
        raise refusal("empty-file", "There is no policy to audit.", Place(str(run.policies)), hint)
    results = [_total(list(each)) for each in zip(*(part.results for part in parts), strict=True)]
    failures = {
        check: [f for part in parts for f in part.failures[check]][:listed] for check in program.checks
    }
    report, failing = CheckReport(program, results, summary.sound), sum(part.failing for part in parts)
    report.rejected = summary.rejected
    return Audit(report, failures, failing, summary, [each for part in parts for each in part.warnings])


def _total(results: list[CheckResult]) -> CheckResult:
    def rank(result: CheckResult) -> tuple[bool, float]:
        margin = result.closest.margin if result.closest else None
        return not result.failing, np.inf if margin is None else margin

    tried, applied, failing = map(sum, zip(*((r.tried, r.applied, r.failing) for r in results), strict=True))
    return replace(min(results, key=rank), tried=tried, applied=applied, failing=failing)


def _formulas(program: Program) -> list[Formula]:
    return [formula for check in program.checks for formula in (check.require, *check.conditions)]


def _open(calculation: Calculation, part: Part) -> PolicyFile:
    """A column named after a rule is the system's own figure, which is what an audit is to try."""
    program = calculation.program
    rules = [
        item
        for item in program.dependencies.reach(*_formulas(program))
        if item.scope is program.root
        and not isinstance(item, InputItem | ParameterItem)
        and item.type.kind not in (Kind.LIFE, Kind.MORTALITY)
    ]
    return PolicyFile(calculation, part.path, part.reading, part.evidence, rules)


def _survey_part(calculation: Calculation, part: Part, progress: Progress) -> Evidence:
    return _open(calculation, part).evidence(progress)


def _audit_part(listed: int, calculation: Calculation, part: Part, progress: Progress) -> _Audited:
    file = _open(calculation, part)
    # A column under another name would leave every policy at its default, where all of them may pass.
    file.insist_on_inputs(_formulas(calculation.program), defaults=False)
    file.source.notes += _sources(file)
    auditor = Auditor(file, listed, typed=part.out is not None and part.out.format != CSV)
    layout = Layout.adding(file.source.headers, [(name, "") for name in ADDED], "audited")
    done = work_through(file, part, layout, auditor.evaluate, auditor.tabulate, progress)
    results = [_total(list(each)) for each in zip(*auditor.results(), strict=True)]
    warnings = [warning for scale in auditor.scales for warning in scale.warnings()]
    return _Audited(
        **vars(done), results=results, failures=auditor.failures, failing=auditor.failing, warnings=warnings
    )


def _sources(file: PolicyFile) -> Iterator[str]:
    """Which figures were the file's. A pass must not be taken for more than it is."""
    program, headers = file.calculation.program, file.source.headers
    read = set(program.dependencies.reach(*_formulas(program)))
    for item in (*file.positions, *file.formulas):
        if not isinstance(item, InputItem):
            unit = f" ({item.type.unit})" if item.type.unit else ""
            yield f"Audited: {file.origin(item)} as {item.path}{unit}, in place of the spec's own."
    read.update(each for item, formula in file.formulas.items() if item in read for each in formula.items())
    used = {at for item, at in file.positions.items() if item in read}
    if unread := [
        f"'{header.strip()}'" for at, header in enumerate(headers) if at not in used and header.strip()
    ]:
        cure = "If one holds a figure to audit, add --map RULE=COLUMN. The spec must have that rule."
        yield f"No check reads {listing(unread)}. {cure}"
