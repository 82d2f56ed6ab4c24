"""Ages and rates in the cells of a sheet, with every fault placed at its cell."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from rulesengine.actuarial.mortality.death_rates import OLDEST_AGE
from rulesengine.diagnostics import RulesEngineError, refusal
from rulesengine.sheets.cells import Cell, shown
from rulesengine.sheets.numerals import number_readings
from rulesengine.sheets.reader import Row, Sheet
from rulesengine.sheets.spelling import settle

_WHOLE = re.compile(r"(\d{1,3})([.,]0{1,2})?", re.ASCII)
_SPAN = re.compile(r"(\d{1,3}) ?(?:[-–—]|to) ?(\d{1,3})", re.ASCII)
_OPEN = re.compile(
    r"(\d{1,3}) ?(?:\+|(?:years )?(?:and|or|&) (?:over|older|above|up))", re.ASCII | re.IGNORECASE
)


def whole_number(text: str) -> int | None:
    """An age or a duration, or None if the text is not one."""
    found = _WHOLE.fullmatch(text)
    return int(found[1]) if found and int(found[1]) <= OLDEST_AGE else None


def age_in(cell: Cell) -> int | None:
    """60, or as national life tables print it: 60-61, or 100 and over."""
    text = shown(cell)
    span = _SPAN.fullmatch(text)
    found = span if span and int(span[2]) == int(span[1]) + 1 else _OPEN.fullmatch(text)
    return whole_number(found[1] if found else text)


def is_open_age(cell: Cell) -> bool:
    return _OPEN.fullmatch(shown(cell)) is not None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, Decimal) or (isinstance(cell, str) and bool(number_readings(cell)))


class SheetNumbers:
    """Reads the cells of `rows`. The decimal mark is settled once, from all of them."""

    def __init__(self, sheet: Sheet, rows: Iterable[Row]) -> None:
        self._sheet = sheet
        (self._spelling,) = settle([[cell for row in rows for cell in row.cells]], separator=sheet.separator)

    def fault(self, row: Row, column: int, code: str, message: str, hint: str = "") -> RulesEngineError:
        """An error placed at the cell."""
        return refusal(code, message, self._sheet.place(row, column), hint)

    def age(self, row: Row, column: int) -> int:
        text = shown(row.cell(column))
        age = age_in(text)
        if age is None:
            message = f"{text[:40]!r} is not an age." if text else "The age is blank."
            hint = f"Give each row one whole age from 0 to {OLDEST_AGE}; put notes above the header."
            raise self.fault(row, column, "table-ages", message, hint)
        return age

    def value(self, row: Row, column: int) -> Decimal:
        try:
            return self._spelling.number(row.cell(column))
        except RulesEngineError as error:
            fault = error.diagnostics[0].at(self._sheet.place(row, column))
            if fault.code == "ambiguous-number":  # its own hint names a key that only rate tables have
                fault = replace(fault, hint="Write it with a fourth decimal place, or with no separator.")
            raise RulesEngineError(fault) from None

    def has_own_unit(self, row: Row, column: int) -> bool:
        """A cell that shows 0.09% has the value 0.0009, whatever its heading says."""
        return shown(row.cell(column)).endswith(("%", "‰")) or (row.line, column + 1) in self._sheet.percents
