"""One check along one input, through the sample policy: both its sides, and where it fails."""

from dataclasses import replace

import numpy as np

from rulesengine.analysis.check.requirement import Requirement
from rulesengine.analysis.domain.grid import varied
from rulesengine.engine import Calculation, Policies, attempt, read_policies
from rulesengine.filing.schedules.axes import label_of
from rulesengine.filing.schedules.cells import policies
from rulesengine.filing.schedules.headings import capitalised, key_text
from rulesengine.filing.schedules.precision import printed
from rulesengine.filing.schedules.roles import clock_of
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.sections.prose import policy_in_words
from rulesengine.model.constants import restored
from rulesengine.model.items import CheckItem, Formula, InputItem
from rulesengine.model.types import Array, Kind
from rulesengine.workbench.views.sample import typed_policy
from rulesengine.workbench.views.tables import Table, TableColumn, TableRow
from rulesengine.workbench.views.working import Subject, compared

_MOST_SIDES = 6


def _tried(calculation: Calculation, cells: Policies, formula: Formula) -> tuple[Array, Array]:
    return attempt(calculation, cells, calculation.compiler.compile(formula, cells.given), formula.type.kind)


def _texts(calculation: Calculation, cells: Policies, side: Formula) -> list[str]:
    values, failed = _tried(calculation, cells, side)
    results = (restored(value, side.type.kind, calculation.program.words) for value in values)
    return ["" if bad else printed(value, side.type.unit) for value, bad in zip(results, failed, strict=True)]


def _heading(side: Formula) -> str:
    assert side.tree is not None
    return label_of(side) if not side.tree.parts() and side.items() else side.quote(side.tree)


def _cells_along(
    requirement: Requirement, policy: Specimen, read: list[InputItem], along: list[InputItem]
) -> Policies:
    """The sample policy, at each value of the input `along`, if there is one."""
    calculation, program = policy.calculation, policy.calculation.program
    needed = {item.path for item in program.dependencies.reach(*read) if item not in along}
    held = {name: value for name, value in policy.values.items() if name in needed}
    given = dict(read_policies(program, held).columns) | {item: np.zeros(1) for item in along}
    calculation.insist_on_inputs(Policies(given), [requirement.whole])
    cells = policies(calculation, [requirement.whole], held, {}, along, {})
    if along and not along[0].values:
        cells = cells.rows(np.unique(cells.columns[along[0]], return_index=True)[1])
    return replace(cells, numbered=False)


def _results(calculation: Calculation, check: CheckItem, cells: Policies, failing: set[int]) -> list[str]:
    applies = np.ones(cells.size, np.bool_)
    for condition in check.conditions:
        applies &= _tried(calculation, cells, condition)[0]
    return ["fails" if n in failing else "ok" if applies[n] else "n/a" for n in range(cells.size)]


def check_table(check: CheckItem, policy: Specimen) -> Table:
    calculation, program = policy.calculation, policy.calculation.program
    requirement = Requirement(calculation, check, varied(program))
    read = [item for item in program.inputs.values() if item in requirement.whole.inputs]
    ranked = sorted(read, key=lambda item: (item is not clock_of(program), bool(item.values), not item.whole))
    along = [item for item in ranked if item.kind is not Kind.LIFE][:1]
    cells, sides = _cells_along(requirement, policy, read, along), compared(calculation, check)[:_MOST_SIDES]
    failing = set(requirement.try_on(cells).tolist())
    texts = [
        *(_texts(calculation, cells, side) for side in sides),
        _results(calculation, check, cells, failing),
    ]

    sample = policy.policy.policy(0, program.words)
    held = policy_in_words((item, sample[item]) for item in read if item not in along and item in sample)
    columns = [
        TableColumn(_heading(side), Subject(None, check.path, n), n == 0) for n, side in enumerate(sides)
    ]
    columns.append(TableColumn("Result", Subject(None, check.path), not sides))
    table = Table(
        f"check.{check.path}", check.label, capitalised(held), [item.label for item in along], columns
    )
    for n, row in enumerate(zip(*texts, strict=True)):
        inputs = cells.policy(n, program.words)
        heads = [key_text(inputs[item], item.type.unit) for item in along]
        here = all(inputs[item] == sample.get(item) for item in along)
        table.rows.append(TableRow(heads, [*row], [typed_policy(inputs)] * len(row), {}, here, n in failing))
    return table
