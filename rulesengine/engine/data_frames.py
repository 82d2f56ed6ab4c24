"""Which columns of a caller's mapping or data frame are inputs."""

import warnings
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from rulesengine.diagnostics import Diagnostic, listing, refusal
from rulesengine.engine.calculation import Target
from rulesengine.engine.inputs.policies import PolicyError
from rulesengine.engine.program import Program
from rulesengine.model.items import ParameterItem
from rulesengine.sheets.cells import fold


def input_columns(program: Program, columns: Any, targets: Sequence[Target]) -> dict[str, Any]:
    """A column that may have been meant for an input never gives way to a default unseen."""
    names = list(getattr(columns, "column_names", None) or getattr(columns, "columns", columns))
    chosen = {}
    for name in program.inputs:
        alike = (
            [name]
            if name in names
            else [n for n in names if n not in program.inputs and fold(str(n)) == fold(name)]
        )
        if len(alike) > 1:
            raise refusal(
                "duplicate-column", f"{listing(map(repr, alike))} could each be '{name}'.", hint="Drop one."
            )
        if alike:
            chosen[name] = alike[0]
    unread = [str(name) for name in names if name not in chosen.values()]
    defaulted = {
        fold(name): item for name, item in program.inputs.items() if item.formula and name not in chosen
    }
    for name in unread:
        if isinstance(program.root.find(name), ParameterItem):
            hint = f"Make it an input, set it with load(..., set={{'{name}': ...}}), or drop the column."
            raise refusal(
                "unknown-input", f"'{name}' is a parameter, so it cannot vary by policy.", hint=hint
            )
        for close in get_close_matches(fold(name), defaulted, n=1, cutoff=0.85):
            hint = (
                f"Did you mean '{defaulted[close].name}'? If not, drop this column, or give that input too."
            )
            raise refusal("unknown-input", f"{program.file.name} has no input '{name}'.", hint=hint)
    for item in defaulted.values() if unread else ():
        given = frozenset([item, *(program.inputs[name] for name in chosen)])
        if item.whole and any(item in program.compiler.compile(target, given).inputs for target in targets):
            message = (
                f"'{item.name}' takes its default. If it is among {listing(unread)}, rename that column."
            )
            warnings.warn(message, stacklevel=3)
    return {name: columns[column] for name, column in chosen.items()}


def labelled(error: PolicyError, columns: Any) -> Iterator[Diagnostic]:
    """pandas users know a row by its index, not by its position."""
    index = getattr(columns, "index", None)
    for fault, diagnostic in zip(error.faults, error.diagnostics, strict=True):
        row = int(fault.rows[0])
        label = str(row if index is None else index[row])
        yield diagnostic if label == str(row) else diagnostic.noting(f"its index is {label}")
