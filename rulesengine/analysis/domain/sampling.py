"""The values at which an amount or a date is tried: its limits, and both sides of every edge."""

from collections.abc import Sequence

import numpy as np

from rulesengine.analysis.domain.spacing import spacing_of
from rulesengine.engine import Calculation, Node, Policies, attempt, distinct, spread
from rulesengine.engine.bounds import Edges
from rulesengine.model.constants import stored
from rulesengine.model.inputs import limit_of
from rulesengine.model.items import InputItem, Symbol
from rulesengine.model.types import Array, Kind

_LARGEST_WHOLE = 2**53 - 1  # that an input may be
_MOST_GAPS = 2_000_000
# A condition may turn and turn back between two points, so a few gaps are halved even if their ends agree.
_FEW_GAPS = 128
_FAR = 1e10  # how far an amount of money with no max is searched


def scattered(count: int) -> Array:
    """Shares of a range, spread evenly but in no pattern, and the same on every run."""
    shares: Array = np.arange(1, count + 1) * (np.sqrt(5) - 1) / 2 % 1
    return shares


class Sampler:
    def __init__(self, calculation: Calculation, item: InputItem, nodes: Sequence[Node]) -> None:
        self.calculation, self.item = calculation, item
        self.dtype = np.int64 if item.counted or item.kind is Kind.DATE else np.float64
        edges, words = Edges(calculation, item, nodes), calculation.program.words
        self.signatures = edges.signatures
        self.most_recursions = np.inf  # lines along which a signature that runs a recursion is searched
        written = [
            float(stored(value, words)) for f in item.formulas() if (value := limit_of(f, item)) is not None
        ]
        sizes = [abs(value) for value in (*written, *edges.known) if np.isfinite(value)]
        self.spacing = spacing = spacing_of(item, max(sizes, default=0) or 1)
        known, floors = (
            np.array([e for e in found if np.isfinite(e)]) for found in (edges.known, edges.floors)
        )
        on_edge = np.concatenate([known, floors])
        marks = np.concatenate([written, on_edge, spacing.beside(known, -1), spacing.beside(on_edge, 1)])
        self.marks = np.unique(spacing.possible(marks[np.isfinite(marks)]))
        # Between two of these, each band and comparison that reads the input itself has one answer.
        self.piece_starts = np.union1d(spacing.at_or_above(known), spacing.beside(known, 1))

    def points(self, low: Array, high: Array) -> tuple[Array, Array]:
        """For each row's limits: the row behind each point, and the point."""
        tried = np.sort(
            np.column_stack([low, high, np.broadcast_to(self.marks, (len(low), len(self.marks)))])
        )
        if self.dtype is np.int64:
            tried = np.where(np.isfinite(tried), tried.clip(-_LARGEST_WHOLE, _LARGEST_WHOLE), tried)
        keep = np.isfinite(tried) & (tried >= low[:, None]) & (tried <= high[:, None])
        keep[:, 1:] &= tried[:, 1:] != tried[:, :-1]
        return np.nonzero(keep)[0], tried[keep].astype(self.dtype)

    def between(self, cells: Policies) -> Policies | None:
        """Further cells, on both sides of each change of a signature between neighbouring points."""
        signatures = [signature for signature in self.signatures if signature.inputs <= cells.given]
        if not signatures:
            return None
        # A line is the cells that differ only in this input. Points are kept as (line, value).
        heads, lines = _lines(cells, cells.given - {self.item})
        values = np.broadcast_to(cells.columns[self.item], cells.size)
        for signature in signatures:
            # Lines that differ only in what the signature does not read are searched once.
            samples, kinds = _lines(cells.rows(heads), signature.inputs - {self.item})
            if signature.recursive and len(samples) > self.most_recursions:
                continue
            once = distinct([kinds[lines], values])[0]
            found, points = self._search(
                signature, cells.rows(heads[samples]), kinds[lines[once]], values[once]
            )
            order, sizes = np.argsort(kinds, kind="stable"), np.bincount(kinds)
            for new, steps, _ in spread(sizes[found]):
                lines = np.concatenate([lines, order[(np.cumsum(sizes) - sizes)[found[new]] + steps]])
                values = np.concatenate([values, points[new]])
        if len(lines) == cells.size:
            return None
        once = distinct([lines, values])[0]
        once = once[once >= cells.size]
        return self._at(cells, heads[lines[once]], values[once]) if len(once) else None

    def _search(self, signature: Node, cells: Policies, rows: Array, values: Array) -> tuple[Array, Array]:
        """By halving, the points next to each change along each row."""

        def signs(rows: Array, values: Array) -> Array:
            # A policy that has no value is an edge too: once it is tried, it is reported.
            found, failed = attempt(self.calculation, self._at(cells, rows, values), signature, Kind.NUMBER)
            return np.where(failed, -1.0, found)

        if self.item.about.type == "money" and not self.item.maximum:
            lines = np.unique(rows)
            rows, values = np.concatenate([rows, lines]), np.concatenate([values, np.full(len(lines), _FAR)])
        order = np.lexsort((values, rows))
        rows, values = rows[order], values[order]
        sign = signs(rows, values)
        gaps = np.flatnonzero(rows[:-1] == rows[1:])
        rows, low, high, low_sign, high_sign = (
            rows[gaps],
            values[gaps],
            values[gaps + 1],
            sign[gaps],
            sign[gaps + 1],
        )
        found_rows, found = [rows[:0]], [low[:0]]
        blind = len(rows)
        while len(rows):
            blind *= 2
            middle = self.spacing.nearest(low / 2 + high / 2).astype(self.dtype)
            changes, room = low_sign != high_sign, (low < middle) & (middle < high)
            found_rows += [rows[changes & ~room]] * 2
            found += [low[changes & ~room], high[changes & ~room]]
            going = np.flatnonzero((changes | (blind <= 2 * _FEW_GAPS)) & room)[:_MOST_GAPS]
            if len(going) > max(2 * len(gaps), 2 * _FEW_GAPS):
                # One that flickers, as the sign of a rounding error does, has no end of like changes.
                going = going[distinct([rows[going], low_sign[going], high_sign[going]])[0]]
            sign, middle, rows = signs(rows[going], middle[going]), middle[going], np.tile(rows[going], 2)
            low, high = np.concatenate([low[going], middle]), np.concatenate([middle, high[going]])
            low_sign = np.concatenate([low_sign[going], sign])
            high_sign = np.concatenate([sign, high_sign[going]])
        return np.concatenate(found_rows), np.concatenate(found)

    def _at(self, cells: Policies, rows: Array, values: Array) -> Policies:
        return Policies({**cells.rows(rows).columns, self.item: values}, len(rows))


def _lines(cells: Policies, symbols: frozenset[Symbol]) -> tuple[Array, Array]:
    """A row for each distinct value of these inputs, and which of them each cell has."""
    heads, numbers = distinct([cells.columns[symbol] for symbol in symbols])
    return heads, np.broadcast_to(numbers, cells.size)
