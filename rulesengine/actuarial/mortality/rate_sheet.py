"""Reads the user's own sheet: death rates or numbers living by age, or a select grid."""

import re
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from rulesengine.actuarial.mortality.published import Block, PublishedTable
from rulesengine.actuarial.mortality.sheet_numbers import SheetNumbers, whole_number
from rulesengine.diagnostics import RulesEngineError, listing, refusal
from rulesengine.sheets.cells import fold, shown
from rulesengine.sheets.reader import Row, Sheet

_ISSUE_AGE = ("issueage", "issage", "[x]")
_ATTAINED_AGE = ("attainedage", "attage")
_AGE = ("age", "ages", "x", "agex", "agenearest", "agelast", *_ATTAINED_AGE, *_ISSUE_AGE)
_LIVING = ("l", "lx", "lives", "living", "numberliving", "survivors")
_NOT_RATES = ("d", "dx", "p", "px", "e", "ex", "m", "mx", "mu", "mux", "μ", "μx", "deaths")
_NOTES = ("note", "notes", "remark", "remarks", "comment", "comments", "source")
_UNIT = re.compile(
    r"(?:per|/|[x×*])[\s_]*(?P<per>10{0,2}(?:[,. ]?000)+|100)(?!\d)|(?P<times>10{0,2}(?:,?000)+)[\s_*×]*q"
    r"|(?P<thousand>‰|per[\s_]*(?:thousand|mille))|(?P<hundred>%|per[\s_]*cent)",
    re.IGNORECASE,
)
_GRID_LAYOUT = "Head a select table: issue age, 1, 2, ..., ultimate, attained age."
_RATES_FROM_0_TO_1 = (
    "Give rates from 0 to 1. If these are per 1,000, head the column 'rate per 1,000'; "
    "if they are numbers living, 'lx'."
)
_LAST_FEW = Decimal("0.1")

Cells = dict[tuple[int, ...], float]


def read_rate_sheet(sheet: Sheet, path: Path) -> PublishedTable:
    """The sheet's rates, each from 0 to 1."""
    return PublishedTable(path.name, "", "", _RateSheet(sheet).blocks(), path)


def _heading(text: str) -> str:
    return fold(re.sub(r"[().]", "", text))


def _unit(text: str) -> int | None:
    found = _UNIT.search(text)
    if not found:
        return None
    digits = found["per"] or found["times"]
    return int(re.sub(r"\D", "", digits)) if digits else 1000 if found["thousand"] else 100


class _RateSheet:
    def __init__(self, sheet: Sheet) -> None:
        headers = (i for i, row in enumerate(sheet.rows) if _is_header(row))
        top = next(headers, None)
        if top is None:
            message = "No header names both a column 'age' and a column of rates."
            hint = "Head one column 'age' and another 'rate'."
            raise refusal("table-columns", message, sheet.place(sheet.rows[0], 0), hint)
        self.header, self.rows = sheet.rows[top], sheet.rows_below(top)
        self.headings = [_heading(shown(cell)) for cell in self.header.cells]
        self.titles = [shown(cell) for row in sheet.rows[:top] for cell in row.cells]
        self.numbers = SheetNumbers(sheet, self.rows)

    def blocks(self) -> tuple[Block, ...]:
        if not self.rows:
            raise self._bad_header(0, "There are no rows below the header.", "Add a row for each age.")
        for row in self.rows:
            for column, cell in enumerate(row.cells):
                if cell != "" and self.header.cell(column) == "":
                    hint = "Head or delete the column. If 0,002 is one number, write it 0.002."
                    raise self.numbers.fault(row, column, "table-columns", "This cell has no heading.", hint)
        years = {i: year for i, name in enumerate(self.headings) if (year := whole_number(name)) is not None}
        if years:
            return self._select_and_ultimate(years)
        return (Block("", ("age",), self._by_age()),)

    def _bad_header(self, column: int, message: str, hint: str) -> RulesEngineError:
        return self.numbers.fault(self.header, column, "table-columns", message, hint)

    def _columns(self, names: tuple[str, ...]) -> list[int]:
        return [column for column, name in enumerate(self.headings) if name in names]

    def _by_age(self) -> Cells:
        ages, living = self._columns(_AGE), self._columns(_LIVING)
        others = (*_AGE, *_LIVING, *_NOT_RATES, *_NOTES, "")
        rates = [column for column, name in enumerate(self.headings) if name not in others] or living
        if not rates:
            raise self._bad_header(
                ages[0], "No column holds death rates.", "Head that column 'rate' or 'qx'."
            )
        for found, what in ((ages, "ages"), (rates, "death rates")):
            if len(found) > 1:
                names = listing((f"'{shown(self.header.cell(column))}'" for column in found), "or")
                hint = f"Keep one column of ages and one of rates in each file. {_GRID_LAYOUT}"
                raise self._bad_header(found[1], f"The {what} could be in {names}.", hint)
        rows = self._rows_by_age(self.rows, ages[0])
        if rates == living:
            return self._from_living(rows, living[0])
        return self._rates({(age,): (row, rates[0]) for age, row in rows.items()}, rates[0])

    def _rows_by_age(self, rows: list[Row], column: int) -> dict[int, Row]:
        by_age: dict[int, Row] = {}
        for row in rows:
            age = self.numbers.age(row, column)
            if age in by_age:
                message = f"Age {age} is given twice, here and in row {by_age[age].line}."
                raise self.numbers.fault(row, column, "table-duplicate-age", message, "Keep one row an age.")
            by_age[age] = row
        for low, high in pairwise(sorted(by_age)):
            if high > low + 1:
                message, hint = f"There is no row between ages {low} and {high}.", "Give every single age."
                raise self.numbers.fault(by_age[high], column, "table-age-gap", message, hint)
        return dict(sorted(by_age.items()))

    def _rates(self, spots: dict[tuple[int, ...], tuple[Row, int]], heading: int) -> Cells:
        """Death rates in the unit that the column's heading states, or else a title above it."""
        # In a title, % is more often the interest rate or a rating than the unit.
        in_titles = (unit for title in self.titles if (unit := _unit(title.replace("%", ""))))
        unit = _unit(re.sub(r"\d\s*%", "", shown(self.header.cell(heading)))) or next(in_titles, 1)
        rates: Cells = {}
        for key, (row, column) in spots.items():
            written = shown(row.cell(column))
            per = 1 if written.endswith(("%", "‰")) else unit  # such a cell carries its own unit
            rate = self.numbers.value(row, column) / per
            if not 0 <= rate <= 1:
                message = f"The death rate at age {key[0]} is {written}, which is not between 0 and {per:,}."
                hint = _RATES_FROM_0_TO_1 if unit == 1 and rate > 1 else "Correct the rate."
                raise self.numbers.fault(row, column, "table-not-rates", message, hint)
            rates[key] = float(rate)
        # No table has death rates this low at 80 or over, so the unit was stated for plain rates.
        if unit > 1 and max(map(sum, rates), default=0) >= 80 and max(rates.values()) <= 1 / unit:
            message = f"The rates are said to be per {unit:,}, but none is above 1, even at the oldest ages."
            hint = "If they are plain death rates, take the unit out of the heading."
            raise self.numbers.fault(self.header, heading, "table-not-rates", message, hint)
        return rates

    def _from_living(self, rows: dict[int, Row], column: int) -> Cells:
        living = {age: self.numbers.value(row, column) for age, row in rows.items()}
        for age, alive in living.items():
            if alive < 0 or alive > living.get(age - 1, alive):
                message = (
                    f"The number living at age {age} is {'negative' if alive < 0 else 'above the last'}."
                )
                hint = "Numbers living fall with age. Head a column of death rates 'rate'."
                raise self.numbers.fault(rows[age], column, "table-not-rates", message, hint)
        # An extract that stops while many are alive says nothing of their next year.
        if living[max(living)] <= _LAST_FEW * living[min(living)]:
            living[max(living) + 1] = Decimal(0)
        return {(x,): float(1 - living[x + 1] / living[x]) for x in living if living[x] and x + 1 in living}

    def _select_and_ultimate(self, years: dict[int, int]) -> tuple[Block, ...]:
        issue, attained = self._columns((*_ISSUE_AGE, "age")), self._columns(_ATTAINED_AGE)
        ultimate = [column for column, name in enumerate(self.headings) if name.startswith("ult")]
        known = len(years) + 3 == sum(map(bool, self.headings)) and len(set(years.values())) == len(years)
        if not (known and len(issue) == len(attained) == len(ultimate) == 1):
            message = "This grid does not say which issue age, policy year and attained age each rate is for."
            raise self._bad_header(min(years), message, _GRID_LAYOUT)

        def filled(*columns: int) -> list[Row]:
            return [row for row in self.rows if any(row.cell(column) != "" for column in columns)]

        select: dict[tuple[int, ...], tuple[Row, int]] = {
            (age, year): (row, column)
            for age, row in self._rows_by_age(filled(*years), issue[0]).items()
            for column, year in years.items()
            if row.cell(column) != ""
        }
        by_age = self._rows_by_age(filled(*ultimate), attained[0])
        if _unit(shown(self.header.cell(ultimate[0]))):
            hint = "State the unit once, in a title above the header."
            raise self._bad_header(ultimate[0], "Only one column of this grid states a unit.", hint)
        # One call, so that the unit is judged against the rates at the oldest ages.
        rates = self._rates(select | {(x,): (row, ultimate[0]) for x, row in by_age.items()}, ultimate[0])
        return (
            Block("select", ("age", "duration"), {key: q for key, q in rates.items() if len(key) == 2}),
            Block("ultimate", ("age",), {key: q for key, q in rates.items() if len(key) == 1}),
        )


def _is_header(row: Row) -> bool:
    return row.filled > 1 and any(_heading(shown(cell)) in _AGE for cell in row.cells)
