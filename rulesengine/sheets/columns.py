"""A column of cells as numbers, dates, flags or text, whichever it holds."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from rulesengine.sheets.cells import Cell, is_error, shown
from rulesengine.sheets.dates import looks_like_date
from rulesengine.sheets.numerals import number_readings
from rulesengine.sheets.spelling import Spelling, check_filled
from rulesengine.sheets.values import LIFETIME, is_flag, is_lifetime, read_flag


def as_text(cell: Cell) -> str:
    check_filled(cell)
    return shown(cell)


def cell_reader(cells: Sequence[Cell], spelling: Spelling, *, key: bool) -> Callable[[Cell], Cell]:
    """What reads each of these cells, or raises an error that has no place yet.

    One number makes a column of values numeric. A key needs half, since choices may look like numbers.
    """
    distinct = {shown(cell): cell for cell in cells if cell != "" and not is_error(cell)}
    numbers = dates = flags = lifetimes = 0
    for text, cell in distinct.items():
        if isinstance(cell, Decimal) or number_readings(text):
            numbers += 1
        elif isinstance(cell, date) or looks_like_date(text):
            dates += 1
        flags += is_flag(text)
        lifetimes += is_lifetime(cell)
    needed = max((len(distinct) - lifetimes) / 2, 1) if key else 1
    if dates >= needed and dates > numbers:
        return spelling.date
    if numbers >= needed or lifetimes == len(distinct):
        return lambda cell: LIFETIME if is_lifetime(cell) else spelling.number(cell)
    if flags == len(distinct):
        return lambda cell: bool(read_flag(as_text(cell)))
    return as_text
