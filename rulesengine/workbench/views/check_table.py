"""One check along one input, through the sample policy: both its sides, and where it fails."""

from dataclasses import replace

import numpy as np

from rulesengine.analysis.check.requirement import Requirement
from rulesengine.analysis.domain.grid import varied
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.partial import attempt
from rulesengine.filing.schedules.axes import label_of
from rulesengine.filing.schedules.cells import policies
from rulesengine.filing.schedules.headings import key_text
from rulesengine.filing.schedules.precision import printed
from rulesengine.filing.schedules.roles import clock_of
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.model.constants import restored
from rulesengine.model.items import CheckItem, Formula
from rulesengine.model.types import Array, Kind
from rulesengine.workbench.views.sample import in_words, typed_policy
from rulesengine.workbench.views.tables import Table, TableColumn, TableRow
from rulesengine.workbench.views.working import Subject, compared

_MOST_SIDES = 6


def check_label(check: CheckItem) -> str:
    return check.about.label or check.path


def _tried(calculation: Calculation, cells: Policies, formula: Formula) -> tuple[Array, Array]:
    return attempt(calculation, cells, calculation.compiler.compile(formula, cells.given), formula.type.kind)


def _texts(calculation: Calculation, cells: Policies, side: Formula) -> list[str]:
    values, failed = _tried(calculation, cells, side)
    results = (restored(value, side.type.kind, calculation.program.words) for value in values)
    return ["" if bad else printed(value, side.type.unit) for value, bad in zip(results, failed, strict=True)]


def _heading(side: Formula) -> str:
    assert side.tree is not None
    return label_of(side) if not side.tree.parts() and side.items() else side.quote(side.tree)


def check_table(check: CheckItem, policy: Specimen) -> Table:
    calculation, program = policy.calculation, policy.calculation.program
    requirement = Requirement(calculation, check, varied(program))
    read = [item for item in program.inputs.values() if item in requirement.whole.inputs]
    ranked = sorted(read, key=lambda item: (item is not clock_of(program), bool(item.values), not item.whole))
    along = [item for item in ranked if item.kind is not Kind.LIFE][:1]
    needed = {item.path for item in program.dependencies.reach(*read) if item not in along}
    held = {name: value for name, value in policy.values.items() if name in needed}
    given = read_policies(program, held).columns
    calculation.insist_on_inputs(
        Policies({**given, **{item: np.zeros(1) for item in along}}), [requirement.whole]
    )
    cells = policies(calculation, [requirement.whole], held, {}, along, {})
    if along and not along[0].values:
        cells = cells.rows(np.unique(cells.columns[along[0]], return_index=True)[1])
    cells = replace(cells, numbered=False)

    failing, applies = set(requirement.try_on(cells).tolist()), np.ones(cells.size, np.bool_)
    for condition in check.conditions:
        applies &= _tried(calculation, cells, condition)[0]
    sides = compared(calculation, check)[:_MOST_SIDES]
    columns = [_texts(calculation, cells, side) for side in sides]
    columns.append(["fails" if n in failing else "ok" if applies[n] else "n/a" for n in range(cells.size)])

    sample = policy.policy.policy(0, program.words)
    caption = in_words({item: sample[item] for item in read if item not in along and item in sample})
    table = Table(f"check.{check.path}", check_label(check), caption, [item.label for item in along])
    table.columns = [
        TableColumn(_heading(s), Subject(None, check.path, n), n == 0) for n, s in enumerate(sides)
    ]
    table.columns.append(TableColumn("Result", Subject(None, check.path), not sides))
    for n, texts in enumerate(zip(*columns, strict=True)):
        inputs = cells.policy(n, program.words)
        heads = [key_text(inputs[item], item.type.unit) for item in along]
        here = all(inputs[item] == sample.get(item) for item in along)
        table.rows.append(
            TableRow(heads, [*texts], [typed_policy(inputs)] * len(texts), {}, here, n in failing)
        )
    return table
