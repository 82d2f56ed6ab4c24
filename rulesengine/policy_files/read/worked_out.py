"""Inputs that a file does not hold as they are: those with a formula, and blanks that mean the default."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from rulesengine.diagnostics import listing, refusal
from rulesengine.engine import BadRows, Calculation, Given, Policies, Sieve, Target, read_column
from rulesengine.model.items import Item
from rulesengine.model.types import Array, Kind
from rulesengine.policy_files.values import to_15_digits


class WorkedOut:
    """`targets` gives each item its formula, or itself where it is to take its default."""

    def __init__(self, calculation: Calculation, targets: Mapping[Item, Target], given: Given) -> None:
        self.calculation = calculation
        reads = {
            item: calculation.compiler.compile(target, given - {target}).inputs
            for item, target in targets.items()
        }
        order = TopologicalSorter(
            {item: [other for other in targets if other in reads[item]] for item in targets}
        )
        try:
            self.targets = {item: targets[item] for item in order.static_order()}
        except CycleError as error:
            message = f"The formula for {listing({item.path: None for item in error.args[1]})} reads its own result."
            raise refusal(
                "cycle", message, hint="To read a column, put its header in [square brackets]."
            ) from None

    def fill(self, sieve: Sieve, blanks: Mapping[Item, Array]) -> None:
        """Give the sieve's policies these columns. Rows for which they have no value are set aside."""
        for item, target in self.targets.items():
            policies, rows = sieve.policies, np.flatnonzero(sieve.sound & blanks.get(item, True))
            rows, values = self._values(sieve, rows, item, target)
            read, bad, explain = read_column(self.calculation.program, item, values)
            column = np.zeros(policies.size, read.dtype)
            if item in blanks:
                column = policies.columns[item].copy()
            column[rows] = read
            sieve.policies = Policies({**policies.columns, item: column}, policies.size)
            sieve.set_aside([fault.among(rows) for fault in BadRows.where(bad, item.path, explain)])

    def _values(self, sieve: Sieve, rows: Array, item: Item, target: Target) -> tuple[Array, Array]:
        """The rows that have a value, and their values as a caller would give them."""
        calculation, kind = self.calculation, item.type.kind
        node = calculation.compiler.compile(target, sieve.policies.given - {item})
        values = np.zeros(0, kind.dtype)
        if len(rows):
            rows, (values,) = sieve.evaluate_among(
                rows, item.path, lambda some: calculation.columns(some, [node], [kind])
            )
        if kind is Kind.TEXT:
            return rows, calculation.program.words.texts(values)
        if kind is Kind.DATE:
            return rows, values.view("datetime64[D]")
        return rows, to_15_digits(values) if kind is Kind.NUMBER else values
