"""Groups of states that a check cannot tell apart, so that it is tried once for each group."""

import numpy as np

from rulesengine.analysis.domain.grid import varied
from rulesengine.engine import Calculation, Node, Policies, attempt
from rulesengine.model.items import InputItem
from rulesengine.model.types import Kind


def state_groups(
    calculation: Calculation, nodes: list[Node], held: Policies
) -> list[tuple[tuple[str, ...], Policies]]:
    """Each group's codes, with `held` and its first state. No codes means every state."""
    program = calculation.program
    state = program.state_input
    if state is None or state in held.given or not (parts := _state_parts(calculation, nodes, state, held)):
        return [((), held)]
    codes = np.array([program.words.code(code) for code in program.states])
    every = Policies({state: codes}, len(codes))
    columns = [column for part in parts for column in attempt(calculation, every, part, Kind.NUMBER)]
    groups: dict[tuple[float, ...], list[str]] = {}
    for row, code in enumerate(program.states):
        groups.setdefault(tuple(column[row] for column in columns), []).append(code)
    return [
        (
            tuple(group) if len(groups) > 1 else (),
            Policies({**held.columns, state: np.array([program.words.code(group[0])])}),
        )
        for group in groups.values()
    ]


def _state_parts(calculation: Calculation, nodes: list[Node], state: InputItem, held: Policies) -> list[Node]:
    """The largest parts that read the state and nothing else, in `nodes` and in the limits of their inputs."""
    given, parts = varied(calculation.program, held), []
    seen: set[object] = set()
    pending = list(nodes)
    while pending:
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        for item in part.inputs - seen:
            seen.add(item)
            limits = (item.minimum, item.maximum) if isinstance(item, InputItem) and item in given else ()
            pending += (calculation.compiler.compile(limit, given) for limit in limits if limit)
        if part.inputs == {state}:
            parts.append(part)
        elif state in part.inputs:
            pending += part.children
    return parts
