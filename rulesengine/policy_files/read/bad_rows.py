"""Telling the sound policies of a batch from the bad."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import groupby

import numpy as np

from rulesengine.diagnostics import Diagnostic
from rulesengine.engine.arrays.cell_index import distinct
from rulesengine.engine.arrays.frames import Fault
from rulesengine.engine.inputs.policies import BadRows, Policies, PolicyError
from rulesengine.engine.partial import failure_cause
from rulesengine.model.items import Symbol
from rulesengine.model.types import Array


class Sieve:
    def __init__(self, policies: Policies) -> None:
        self.policies, self.sound = policies, np.ones(policies.size, np.bool_)
        self.bad = 0
        self._faults: list[BadRows] = []
        self._groups: dict[frozenset[Symbol], tuple[Array, Array, Array]] = {}

    def set_aside(self, faults: Sequence[BadRows]) -> None:
        """A row may have several of these faults. One that was already out gains none."""
        fresh = [BadRows(each.rows[self.sound[each.rows]], each.name, each.explain) for each in faults]
        for fault in fresh:
            self.bad += int(self.sound[fault.rows].sum())
            self.sound[fault.rows] = False
        self._faults += fresh

    def evaluate(self, work: Callable[[Policies], list[Array]], most: float = np.inf) -> list[Array]:
        """`work`'s columns for the rows that are sound afterwards. It gives up after `most` more bad rows.

        A fault may name only some of its rows. What is left is halved, so that the next costs half as much.
        """
        pending, most = [np.flatnonzero(self.sound)], most + self.bad
        done: list[list[Array]] = []
        while pending and self.bad <= most:
            rows = pending.pop()
            rows = rows[self.sound[rows]] if self.bad else rows
            if done and not len(rows):
                continue
            try:
                done.append(
                    work(self.policies if len(rows) == self.policies.size else self.policies.rows(rows))
                )
            except PolicyError as error:
                self.set_aside([_among(rows, fault) for fault in error.faults])
                if isinstance(error.__context__, Fault):
                    self._set_aside_alike(self._faults[-1], failure_cause(error.__context__), rows[0])
                pending += reversed(np.array_split(rows, 2 if len(rows) > 1 else 1))
        return done[0] if len(done) == 1 else [np.concatenate(pieces) for pieces in zip(*done, strict=True)]

    def _set_aside_alike(self, fault: BadRows, cause: frozenset[Symbol], first: int) -> None:
        """The engine works out each cell once, so it names one of the many policies that a bad cell has."""
        if cause not in self._groups:
            columns = [self.policies.columns[symbol] for symbol in cause]
            columns = [np.where(column == column, column, 0) for column in columns if len(column) > 1]
            groups = np.broadcast_to(distinct(columns)[1] if columns else 0, self.policies.size)
            order = np.argsort(groups, kind="stable")
            self._groups[cause] = groups, order, groups[order]
        groups, order, ordered = self._groups[cause]
        for group, at in zip(*np.unique(groups[fault.rows], return_index=True), strict=True):
            alike = order[ordered.searchsorted(group) : ordered.searchsorted(group, "right")]
            if len(alike := alike[self.sound[alike] & (alike >= first)]):
                self.set_aside([BadRows(alike, "", _same_as(fault, int(fault.rows[at])))])

    def sound_policies(self) -> Policies:
        return self.policies if self.sound.all() else self.policies.rows(np.flatnonzero(self.sound))

    def bad_rows(self) -> Iterator[tuple[int, list[tuple[str, Diagnostic]]]]:
        """In order, each with its faults and the inputs that they blame."""
        found = sorted((row, at) for at, fault in enumerate(self._faults) for row in fault.rows.tolist())
        for row, group in groupby(found, key=lambda entry: entry[0]):
            yield row, [(self._faults[at].name, self._faults[at].explain(row)) for _, at in group]


def _among(rows: Array, fault: BadRows) -> BadRows:
    # A row's line says which policy it is, so what is said of it can serve for every policy like it.
    explain = fault.explain_alike or fault.explain
    return BadRows(rows[fault.rows], fault.name, lambda row: explain(int(rows.searchsorted(row))))


def _same_as(fault: BadRows, row: int) -> Callable[[int], Diagnostic]:
    once = cache(fault.explain)
    return lambda _: once(row)
