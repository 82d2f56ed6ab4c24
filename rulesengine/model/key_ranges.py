"""A rate file's ranges, such as 18-25 and 80+, written out as a row for each number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from math import ceil, floor, prod

from rulesengine.language.literals import LIFETIME
from rulesengine.model.constants import Constant
from rulesengine.sheets.columns import Entry
from rulesengine.sheets.keys import Key
from rulesengine.sheets.ranges import Range

_FARTHEST_LIMIT = 200  # from the last number in the file


@dataclass(frozen=True)
class Ends:
    """How far a key's open ranges are written out.

    That is to the input's own limit, if it has one. Otherwise they stop where the file's numbers stop, and
    `formula` holds the key there, so that the last row serves for all beyond it.
    """

    low: int
    high: int
    formula: str

    @classmethod
    def of(cls, key: Key, entries: Sequence[Entry]) -> "Ends":
        ranges = [entry for entry in entries if isinstance(entry, Range)]
        numbers = [entry for entry in entries if isinstance(entry, Decimal) and entry.is_finite()]
        # The row at an end must be one that only open ranges reach.
        lows = [*(ceil(n) - 1 for n in numbers), *(r.low - 1 for r in ranges if r.low is not None)]
        highs = [*(floor(n) + 1 for n in numbers), *(r.high + 1 for r in ranges if r.high is not None)]
        below = [r.high for r in ranges if r.low is None and r.high is not None]
        above = [r.low for r in ranges if r.high is None and r.low is not None]
        low, high, formula = min(lows + below, default=0), max(highs + above, default=0), key.name
        if key.lowest is not None and low - key.lowest < _FARTHEST_LIMIT:
            low = min([key.lowest, *below])
        elif below:
            formula = f"max({formula}, {low})"
        if key.highest is not None and key.highest - high < _FARTHEST_LIMIT:
            high = max([key.highest, *above])
        elif above:
            formula = f"min({formula}, {high})"
            if LIFETIME in entries:  # it has a row of its own
                formula = f"if {key.name} == lifetime then lifetime else {formula}"
        return cls(low, high, formula)

    def numbers(self, entry: Range) -> range:
        return range(
            self.low if entry.low is None else entry.low,
            (self.high if entry.high is None else entry.high) + 1,
        )


def size(row: Sequence[Entry], ends: Sequence[Ends]) -> int:
    """How many rows this one stands for."""
    ranges = (end.numbers(key) for key, end in zip(row, ends, strict=False) if isinstance(key, Range))
    return prod(each.stop - each.start for each in ranges)


def written_out(row: Sequence[Entry], ends: Sequence[Ends]) -> Iterator[tuple[Constant | None, ...]]:
    columns: list[Sequence[Constant | None]] = [
        [*map(Decimal, ends[index].numbers(entry))] if isinstance(entry, Range) else [entry]
        for index, entry in enumerate(row)
    ]
    return product(*columns)
