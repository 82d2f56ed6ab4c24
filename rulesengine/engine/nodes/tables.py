"""Exact look-up in a table."""

from collections.abc import Sequence

import numpy as np

from rulesengine.diagnostics import listing
from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import Frame, cell, insist
from rulesengine.engine.nodes.arithmetic import values_of
from rulesengine.engine.nodes.node import ROUNDOFF, Node, Steps
from rulesengine.model.constants import restored, shown, stored_array
from rulesengine.model.items import Table
from rulesengine.model.types import Array, Words


def _locate(keys: Array, values: Array) -> tuple[Array, Array]:
    """Where each value stands among sorted keys, and whether it is there at all."""
    slack = 1e-13 * np.minimum(np.abs(keys), 1e300) + 1e-14 if keys.dtype.kind == "f" else np.zeros_like(keys)
    slots = np.minimum((keys + slack).searchsorted(values), len(keys) - 1)
    return slots, ((keys - slack)[slots] <= values) & (values <= (keys + slack)[slots])


class TableRow(Node):
    """The row that has these keys."""

    effort = 20

    def __init__(self, table: Table, words: Words, *keys: Node) -> None:
        super().__init__(*keys)
        self.table, self.words = table, words
        self.keys: list[Array] = []  # each key's distinct values
        self._prefixes: list[Array] = []  # the distinct combinations of the keys so far
        ranks = np.zeros(len(table.rows), np.int64)
        for index in range(len(keys)):
            column = stored_array(table.column(index), table.types[index].kind, words)
            values, slots = np.unique(
                column if column.dtype.kind == "f" else column.astype(np.int64), return_inverse=True
            )
            prefixes, ranks = np.unique(ranks * len(values) + slots, return_inverse=True)
            self.keys.append(values)
            self._prefixes.append(prefixes)
        self._rows = np.argsort(ranks)

    def find(self, wanted: Sequence[Array]) -> tuple[Array, Array]:
        """The rank of each row among the table's, and whether it is there at all."""
        ranks, found = np.zeros(1, np.int64), np.ones(1, np.bool_)
        for keys, prefixes, values in zip(self.keys, self._prefixes, wanted, strict=True):
            slots, listed = _locate(keys, values)
            ranks, combined = _locate(prefixes, ranks * len(keys) + slots)
            found = found & listed & combined
        return ranks, found

    def steps(self, stores: Stores, frame: Frame) -> Steps:
        wanted = yield from values_of(self.children, frame)
        ranks, found = self.find(wanted)
        insist(
            found, "no-row", lambda row: self._explain([cell(values, row) for values in wanted], stores.words)
        )
        return self._rows[ranks]

    def _explain(self, wanted: list[float], words: Words) -> tuple[str, str]:
        asked, hint = [], "Add that row to the table."
        for name, found, keys, value in zip(
            self.table.headings, self.table.types, self.keys, wanted, strict=False
        ):
            asked.append(f"{name} = {shown(restored(value, found.kind, words))}")
            if value not in keys:
                held = [shown(restored(key, found.kind, words)) for key in keys]
                extent = (
                    listing(held) if len(held) <= 8 else f"{len(held)} values, from {held[0]} to {held[-1]}"
                )
                hint = f"For {name} it has {extent}. Add the row, or correct the value."
        hint = f"{hint} {self.table.advice}".strip()
        return f"Table '{self.table.name}' has no row for {listing(asked)}.", hint


class TableCell(Node):
    def __init__(self, table: Table, index: int, words: Words, row: Node) -> None:
        super().__init__(row)
        self.column = stored_array(table.column(index), table.types[index].kind, words)
        self.endless = bool(np.isinf(self.column).any())

    def steps(self, stores: Stores, frame: Frame) -> Steps:
        return self.column.take((yield self.children[0], frame))

    def noise_steps(self, stores: Stores, frame: Frame) -> Steps:
        return ROUNDOFF * np.abs((yield self, frame))
