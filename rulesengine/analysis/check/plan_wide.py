"""A check on the plan as a whole: whether a value, such as the rate, differs between classes."""

import numpy as np

from rulesengine.analysis.check.requirement import CheckResult
from rulesengine.analysis.domain.grid import Domain, varied
from rulesengine.engine import Calculation, Policies, distinct
from rulesengine.model.items import CheckItem, InputItem, Item
from rulesengine.model.types import Array, Kind


def try_plan_wide(calculation: Calculation, check: CheckItem) -> CheckResult:
    """It holds if two policies that are alike but for their class have different values. No input is held."""
    assert check.differs_by is not None
    given, result = varied(calculation.program), CheckResult(check, tried=1, proved=True)
    formulas = (check.require, check.differs_by, *check.conditions)
    value, by, *conditions = (calculation.compiler.compile(formula, given) for formula in formulas)
    domain = Domain(calculation, [value, by, *conditions])
    others = [item for item in domain.inputs if item not in by.inputs]
    found: list[list[Array]] = []
    for cells in domain.pieces():
        for condition in conditions:
            cells = cells.rows(np.flatnonzero(calculation.columns(cells, [condition], [Kind.FLAG])[0]))
        if cells.size:
            found.append(_columns(calculation, cells, check, others))
            if _differs(*found[-1]):
                result.applied = 1
                return result
    if not found:
        return result
    values, classes, *rest = (np.concatenate(column) for column in zip(*found, strict=True))
    if len(np.unique(classes)) > 1:
        result.applied, result.failing = 1, int(not _differs(values, classes, *rest))
    elif not check.about.skip_one_class:
        # One class of a wider plan: all that can be seen is whether the value is written by class.
        reach = calculation.program.dependencies.reach
        written_by_class = _own(reach(check.differs_by)) & _own(reach(check.require))
        result.applied, result.failing = 1, int(not written_by_class)
    result.proved = not result.failing
    return result


def _own(items: list[Item]) -> set[Item]:
    return {item for item in items if item.scope.parent is None}


def _columns(
    calculation: Calculation, cells: Policies, check: CheckItem, others: list[InputItem]
) -> list[Array]:
    assert check.differs_by is not None
    formulas = check.require, check.differs_by
    nodes = [calculation.compiler.compile(formula, varied(calculation.program)) for formula in formulas]
    values = calculation.columns(cells, nodes, [formula.type.kind for formula in formulas])
    return [*values, *(np.broadcast_to(cells.columns[item], cells.size) for item in others)]


def _differs(values: Array, classes: Array, *others: Array) -> bool:
    """Whether some policies that agree in `others` differ both in class and in value."""
    alike = np.broadcast_to(distinct(others)[1] if others else 0, len(values))
    first = np.unique(alike, return_index=True)[1][alike]
    return bool(np.intersect1d(alike[classes != classes[first]], alike[values != values[first]]).size)
