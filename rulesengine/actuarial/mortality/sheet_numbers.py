"""Ages and rates in the cells of a sheet, with every fault placed at its cell."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from rulesengine.actuarial.mortality.death_rates import OLDEST_AGE
from rulesengine.diagnostics import RulesEngineError, refusal
from rulesengine.sheets.cells import shown
from rulesengine.sheets.reader import Row, Sheet
from rulesengine.sheets.spelling import settle

_WHOLE = re.compile(r"(\d{1,3})([.,]0{1,2})?", re.ASCII)


def whole_number(text: str) -> int | None:
    """An age or a duration, or None if the text is not one."""
    found = _WHOLE.fullmatch(text)
    return int(found[1]) if found and int(found[1]) <= OLDEST_AGE else None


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
        age = whole_number(text)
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
