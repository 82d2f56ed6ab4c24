"""The Python interface. `rulesengine.__all__` lists what is public."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from rulesengine.diagnostics import RulesEngineError, refusal
from rulesengine.engine.calculation import Calculation, result_kind
from rulesengine.engine.data_frames import input_columns, labelled
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.inputs.policies import PolicyError
from rulesengine.engine.loading import load_program
from rulesengine.engine.program import Program
from rulesengine.model.types import Array, Kind


class Spec:
    """A loaded spec. Get one from `load`. Use each from one thread at a time."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._calculation = Calculation(program)

    def __repr__(self) -> str:
        return f"<Spec {self._program.file.name}>"

    @property
    def title(self) -> str:
        return self._program.file.title

    @property
    def inputs(self) -> list[str]:
        """The names of the columns that `evaluate` reads."""
        return list(self._program.inputs)

    @property
    def rules(self) -> list[str]:
        """The names that `evaluate` gives when none are asked for."""
        return [item.path for item in self._program.results]

    def evaluate(self, columns: Any, names: Iterable[str] | None = None) -> dict[str, Array]:
        """The named rules, as one NumPy array each, with an element for each policy.

        `columns` is a data frame, or a mapping from inputs to arrays or single values. Other columns are
        ignored. Raises RulesEngineError if any policy has no value.
        """
        if not isinstance(columns, Mapping) and not (
            hasattr(columns, "__len__") and hasattr(columns, "columns")
        ):
            message = (
                f"The policies must be a mapping of columns or a data frame, not {type(columns).__name__}."
            )
            raise refusal("bad-value", message, hint="Pass, say, {'issue_age': [35, 60], 'sex': 'male'}.")
        program = self._program
        names = self.rules if names is None else [names] if isinstance(names, str) else list(names)
        targets = [program.target(name) for name in names]
        size = None if isinstance(columns, Mapping) else len(columns)
        given = input_columns(program, columns, targets)
        try:
            values = self._calculation.evaluate(read_policies(program, given, size), targets)
        except PolicyError as error:
            raise RulesEngineError(*labelled(error, columns)) from None
        results = zip(names, targets, values, strict=True)
        return {
            name: self._readable(column, result_kind(target.type.kind)) for name, target, column in results
        }

    def _readable(self, column: Array, kind: Kind) -> Array:
        if kind is Kind.TEXT:
            return self._program.words.texts(column)
        return column.view("datetime64[D]") if kind is Kind.DATE else column


def load(
    name_or_path: str | os.PathLike[str],
    *,
    set: Mapping[str, object] | None = None,
    allow: Iterable[str | os.PathLike[str]] = (),
) -> Spec:
    """A spec, by path or by library name. Raises RulesEngineError with every fault in it.

    `set` overrides parameters. `allow` names folders, besides the spec's own, that it may read.
    """
    return Spec(load_program(name_or_path, set, [allow] if isinstance(allow, str | os.PathLike) else allow))
