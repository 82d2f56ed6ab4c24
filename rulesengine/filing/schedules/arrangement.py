"""Where a table's axes go: without those that make no difference, and with classes side by side."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import prod

from rulesengine.filing.schedules.axes import settle
from rulesengine.filing.schedules.figures import Axis, Series
from rulesengine.filing.schedules.headings import PAGE_WIDTH, in_sentence, needed_width
from rulesengine.filing.schedules.request import Request
from rulesengine.model.types import Array


@dataclass
class Arrangement:
    pages: list[Axis]
    rows: list[Axis]
    columns: list[Axis]

    @property
    def axes(self) -> list[Axis]:
        return [*self.pages, *self.rows, *self.columns]

    def at(self, records: Array) -> list[list[Axis]]:
        places = (self.pages, self.rows, self.columns)
        return [[replace(axis, codes=axis.codes[records]) for axis in axes] for axes in places]

    def simplify(
        self, size: int, values: Sequence[Array], request: Request, attained: Axis | None
    ) -> list[str]:
        """Gives a note for each class that it leaves out. With `attained`, the columns are the policy years."""
        notes = []
        if attained and settle(size, [*self.pages, *self.rows], values):
            self.columns = []
        elif attained and settle(size, [*self.pages, attained], values):
            age = in_sentence(self.rows[0].label)
            notes.append(f"The {in_sentence(attained.label)} is the {age} plus the policy years completed.")
            self.rows, self.columns = [attained], []
        for place in (self.pages, self.columns) if request.side_by_side else (self.pages,):
            for axis in [each for each in place if each.name in request.added and len(each.keys) > 1]:
                if settle(size, [other for other in self.axes if other is not axis], values):
                    place.remove(axis)
                    notes.append(f"The same for every {in_sentence(axis.label)}.")
        return notes

    def fill_the_page(self, series: Sequence[Series], classes: Collection[str]) -> None:
        room = PAGE_WIDTH - sum(needed_width(axis.headings, axis.label) for axis in self.rows)
        while self.pages and self.pages[-1].name in classes:
            across = [self.pages[-1], *self.columns]
            if len(series) > 1:
                width = len(across[-1].keys) * sum(needed_width(each.texts, each.label) for each in series)
            else:
                longest = [max(series[0].texts, key=len)]
                width = sum(needed_width(longest, heading) for heading in across[-1].headings)
            if self.columns and width * prod(len(axis.keys) for axis in across[:-1]) > room:
                return
            self.pages, self.columns = self.pages[:-1], across
