"""Refusing to guess a policy's state, where the product's states give different figures."""

from collections.abc import Sequence

import numpy as np

from rulesengine.diagnostics import listing, refusal
from rulesengine.engine.calculation import Calculation, Target
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.partial import attempt
from rulesengine.model.items import Item
from rulesengine.model.types import Array


def insist_on_state(calculation: Calculation, policies: Policies, targets: Sequence[Target]) -> None:
    """The first state stands for the rest only where they all give the same figures."""
    program = calculation.program
    state = program.state_input
    if state is None or state in policies.given or len(program.states) < 2:
        return
    if program.file.document.assume_first_state:
        return
    given = policies.given | {state}
    for target in targets:
        node = calculation.compiler.compile(target, given)
        if state not in node.inputs or not node.inputs <= given:
            continue
        first: tuple[Array, Array] | None = None
        for code in program.states:
            there = Policies({**policies.columns, state: np.array([program.words.code(code)])}, policies.size)
            values, lacking = attempt(calculation, there, node, target.type.kind)
            first = first or (values, lacking)
            if ((lacking != first[1]) | (~lacking & (values != first[0]))).any():
                name = target.path if isinstance(target, Item) else target.text
                codes = listing([next(iter(program.states)), code])
                message = f"'{name}' is not the same in {codes}, and no state is given."
                raise refusal("missing-input", message, hint=f"Give the state, such as {state.name}={code}.")
