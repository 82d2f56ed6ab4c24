"""Values for the cells that have one, where the engine would stop at the first that has none."""

import numpy as np

from rulesengine.diagnostics import refusal
from rulesengine.engine.arrays.cell_index import distinct
from rulesengine.engine.arrays.frames import Fault, Frame
from rulesengine.engine.calculation import Calculation, result_kind
from rulesengine.engine.faults import bad_rows
from rulesengine.engine.inputs.policies import Policies, PolicyError
from rulesengine.engine.nodes.decisions import Choose
from rulesengine.engine.nodes.node import AtInputs, Node
from rulesengine.engine.nodes.strictness import always_read
from rulesengine.model.items import Symbol
from rulesengine.model.types import Array, Kind

MOST_TRIES = 5000


def attempt(
    calculation: Calculation, cells: Policies, node: Node, kind: Kind, spare: Array | None = None
) -> tuple[Array, Array]:
    """The values, and which cells have none.

    An endless recursion is slow to fail. So one ends all `spare` cells or, if none are given, is an error.
    """
    values, failed = np.zeros(cells.size, result_kind(kind).dtype), np.zeros(cells.size, np.bool_)
    left, tries = np.arange(cells.size), 0
    while len(left):
        some, done = cells.rows(left), 0
        try:
            for rows, (found,) in calculation.evaluator.chunks([node], some.frame()):
                described = kind in (Kind.LIFE, Kind.MORTALITY)
                values[left[rows]] = calculation.evaluator.stores.as_text(found, kind) if described else found
                done = rows.stop
            break
        except Fault as fault:
            if spare is None and fault.code == "endless-recursion":
                raise PolicyError([bad_rows(fault, some, calculation.program.words)], False) from None
            if (tries := tries + 1) > MOST_TRIES:
                message = f"Over {MOST_TRIES:,} different cells have no value. One of them: {fault.message}"
                raise refusal("too-large", message, hint=fault.hint) from None
            columns = [some.columns[symbol] for symbol in failure_cause(fault)]
            group = np.broadcast_to(distinct(columns)[1] if columns else 0, some.size)
            alike = np.isin(group, group[failed_rows(fault)])
            if spare is not None and fault.code == "endless-recursion" and spare[left[alike]].all():
                alike |= spare[left]
            failed[left[alike]] = True
            left = left[done:][~alike[done:]]
    return values, failed


def failed_rows(fault: Fault) -> Array:
    rows = np.array([fault.row]) if fault.rows is None else fault.rows
    frame: Frame | None = fault.frame
    while frame is not None:
        rows, frame = (rows if frame.rows is None else frame.rows[rows]), frame.parent
    found: Array = fault.offset + rows
    return found


def failure_cause(fault: Fault) -> frozenset[Symbol]:
    """Inputs that settle the failure: any cell that has the same values of them fails too."""
    inner = fault.trail[0] if fault.trail else None
    cause = inner.inputs if inner else frozenset(fault.frame.columns if fault.frame else ())
    for node in fault.trail[1:]:
        if isinstance(node, Choose):
            cause |= node.children[0].inputs
        elif isinstance(node, AtInputs) and inner is node.children[0]:
            moved = (value.inputs for symbol, value in node.changes() if symbol in cause)
            cause = (cause - set(node.symbols)).union(*moved)
        elif inner not in always_read(node):
            cause = node.inputs
        cause, inner = cause & node.inputs, node
    return cause
