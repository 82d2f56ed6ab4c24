"""The working behind a number, a few steps at a time."""

from copy import copy
from dataclasses import dataclass

from rulesengine.analysis.check.requirement import Requirement
from rulesengine.analysis.domain.grid import varied
from rulesengine.analysis.explain.steps import Step, explain
from rulesengine.diagnostics import refusal
from rulesengine.engine import Calculation, Program, Target
from rulesengine.filing.schedules.headings import capitalised
from rulesengine.filing.schedules.precision import printed
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.sections.prose import policy_in_words
from rulesengine.model.constants import Result
from rulesengine.model.items import CheckItem, Formula

_LEVELS = 2  # that are sent at once


@dataclass
class Subject:
    """A rule or a formula; or else a check, or the nth of the things that it compares."""

    target: str | None = None
    check: str | None = None
    side: int | None = None


@dataclass
class WorkingStep:
    name: str
    label: str
    at: str
    value: str
    working: list[str]
    remark: str
    cite: str
    note: str
    leaf: bool
    children: "list[WorkingStep] | None"  # None until they are asked for


@dataclass
class Working:
    policy: str
    step: WorkingStep


def find_check(program: Program, name: str) -> CheckItem:
    if found := next((check for check in program.checks if check.path == name), None):
        return found
    raise refusal("unknown-name", f"There is no check '{name}'.")


def compared(calculation: Calculation, check: CheckItem) -> list[Formula]:
    """The sides of each comparison in a check, as formulas of their own."""
    sides = {}
    for clause in Requirement(calculation, check, varied(calculation.program)).clauses:
        for part in clause.part.parts() if clause.sides else ():
            side = sides[clause.formula.quote(part)] = copy(clause.formula)
            side.tree, side.type = part, clause.formula.type_of(part)
    return list(sides.values())


def _target(calculation: Calculation, subject: Subject) -> Target:
    if subject.check is None:
        return calculation.program.target(subject.target or "")
    check = find_check(calculation.program, subject.check)
    sides = compared(calculation, check)
    return (
        sides[subject.side]
        if subject.side is not None and subject.side in range(len(sides))
        else check.require
    )


def _put_in(value: Result, unit: str) -> str:
    """Commas within a number would read as commas between arguments."""
    return str(value).lower() if isinstance(value, bool) else printed(value, unit).replace(",", "")


def _step(step: Step, levels: int) -> WorkingStep:
    value = "" if step.value is None else printed(step.value, step.unit, step.item)
    working = step.working(_put_in)
    if step.item and step.formula:
        working = [step.formula, *working]
    children = [_step(child, levels - 1) for child in step.children] if levels and not step.is_leaf else None
    at = policy_in_words(step.at.items())
    return WorkingStep(
        step.name, step.label, at, value, working, step.remark, step.cite, step.note, step.is_leaf, children
    )


def working(policy: Specimen, subject: Subject, trail: list[int]) -> Working:
    """`trail` leads down from the result, by the number of the child at each step."""
    calculation, program = policy.calculation, policy.calculation.program
    target = _target(calculation, subject)
    step = explain(calculation, policy.policy, target)
    read = step.point.node(target).inputs
    for index in trail:
        if index not in range(len(step.children)):
            raise refusal("unknown-name", "The working has no such step.", hint="Open it again.")
        step = step.children[index]
    inputs = [(item, value) for item, value in policy.policy.policy(0, program.words).items() if item in read]
    found = _step(step, 1 if trail else _LEVELS)
    if subject.check and subject.side is None and not trail:
        about = find_check(program, subject.check).about
        found.label, found.cite, found.note = about.label, about.cite, about.note
    return Working(capitalised(policy_in_words(inputs)), found)
