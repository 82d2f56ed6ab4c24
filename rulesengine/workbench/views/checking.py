"""Every check and example, as the page lists them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.check.requirement import Cell, CheckResult
from rulesengine.analysis.check.run import run_checks
from rulesengine.analysis.examples import ExampleResult, run_examples
from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.calculation import Calculation
from rulesengine.filing.schedules.precision import printed
from rulesengine.model.constants import shown
from rulesengine.model.items import Item, Scope
from rulesengine.model.types import PERCENT
from rulesengine.reports.check_text import counted, coverage_lines, summary
from rulesengine.reports.verdict_text import headline
from rulesengine.workbench.edit.edits import Edit
from rulesengine.workbench.edit.forms import Form, forms
from rulesengine.workbench.edit.toml_text import read
from rulesengine.workbench.views.check_table import check_label
from rulesengine.workbench.views.problems import Problem, placed, problem
from rulesengine.workbench.views.sample import Typed, in_words, typed_policy

ACCEPTED = "This spec's own results, accepted after a change"

_CHECKED: "WeakKeyDictionary[Calculation, Checked]" = WeakKeyDictionary()


@dataclass
class WorstCell:
    policy: Typed
    where: str
    values: dict[str, str]


@dataclass
class CheckLine:
    name: str
    status: str
    label: str
    cite: str
    message: str
    tally: str
    worst: WorstCell | None  # or, if the check passes, the closest


@dataclass
class DifferingExample:
    title: str
    source: str
    differences: list[str]
    problems: list[Problem]
    edits: list[Edit]  # that would make it expect what the spec now gives


@dataclass
class Checked:
    verdict: str
    status: str  # passed, failed, warning, or "" where nothing was shown
    checks: list[CheckLine] = field(default_factory=list)
    examples: list[DifferingExample] = field(default_factory=list)
    scope: list[str] = field(default_factory=list)
    coverage: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)  # why the checks could not be run


def _worst(cell: Cell, scope: Scope, failing: bool) -> WorstCell:
    values: dict[str, str] = {}
    for side in cell.sides:
        label = item.label if (item := scope.find(side.text)) and item.label not in values else side.text
        values |= {label: text} if (text := printed(side.value, side.unit)) != side.text else {}
    if cell.margin is not None and (cell.margin or not failing):
        values["Out by" if failing else "Margin"] = printed(abs(cell.margin), cell.unit)
    return WorstCell(typed_policy(cell.inputs), in_words(cell.inputs), values)


def _line(result: CheckResult) -> CheckLine:
    about, cells = result.check.about, counted(result.applied, "cell")
    tally = f"fails in {result.failing:,} of {cells}" if result.failing else f"holds in {cells}"
    worst = _worst(result.closest, result.check.scope, bool(result.failing)) if result.closest else None
    tally = tally if result.applied else "applies to no policy"
    return CheckLine(
        result.check.path, result.status, check_label(result.check), about.cite, result.message, tally, worst
    )


def _differing(result: ExampleResult, form: Form) -> DifferingExample:
    found = DifferingExample(form.title, result.example.source, [], [*map(problem, result.faults)], [])
    fields = {".".join(map(str, each.path[3:])): each for each in form.fields}
    for figure in (figure for figure in result.figures if not figure.agrees):
        target, expected = figure.target, fields[figure.name]
        unit = PERCENT if expected.takes == "percent" else target.type.unit
        name, got = (
            target.label if isinstance(target, Item) else figure.name,
            printed(figure.got, unit, target),
        )
        found.differences.append(f"{name} is {got}, not {expected.text}.")
        found.edits.append(Edit("set", expected.path, shown(figure.got, unit) if "…" in got else got))
    # The old source no longer vouches for it.
    found.edits += [Edit("set", (*form.path, "source"), ACCEPTED)] * bool(found.edits)
    return found


def _status(report: CheckReport, differing: int) -> str:
    statuses = {result.status for result in report.results}
    if differing or (report.results and report.verdict == "not shown"):
        statuses.add("warning")
    return next((status for status in ("failed", "warning", "passed") if status in statuses), "")


def checked(calculation: Calculation, progress: Callable[[int], None] | None = None) -> Checked:
    if calculation not in _CHECKED:
        _CHECKED[calculation] = _run(calculation, progress)
    return _CHECKED[calculation]


def _run(calculation: Calculation, progress: Callable[[int], None] | None) -> Checked:
    source = calculation.program.file.source
    data = read(source.text)
    every = {form.path: form for form in forms(data)}
    try:
        report = run_checks(calculation, progress=progress)
    except RulesEngineError as error:
        problems = placed(error.diagnostics, source, data, [*every.values()])
        return Checked("The checks could not be run", "failed", problems=problems)
    results = (result for result in run_examples(calculation) if not result.passed)
    examples = [_differing(result, every["example", result.number - 1]) for result in results]
    verdict = f"{headline(report)} {summary(report)}".removesuffix(".")
    verdict += f". {counted(len(examples), 'example')} no longer agree{'s' * (len(examples) == 1)}" * bool(
        examples
    )
    coverage = [
        f"Not shown: {point.label}. {point.text}" for point in report.open_points if not point.grounds
    ]
    coverage += [line for line in coverage_lines(report) if not line.startswith("Scope:")]
    lines = [_line(result) for result in report.results]
    return Checked(verdict, _status(report, len(examples)), lines, examples, report.scopes, coverage)
