"""Reads the CSV export of the SOA's site: `Key:,value` lines, then a labelled grid for each table."""

from itertools import pairwise
from pathlib import Path

from rulesengine.actuarial.mortality.published import Block, PublishedTable, tidy
from rulesengine.actuarial.mortality.sheet.numbers import SheetNumbers, whole_number
from rulesengine.diagnostics import refusal
from rulesengine.sheets.cells import shown
from rulesengine.sheets.reader import Row, Sheet

_TABLE, _GRID = "table #", "row\\column"
_AXES = "row, column (if applicable)->axisname:"
_DOWNLOAD = "Download the table again from mort.soa.org."


def is_soa_export(sheet: Sheet) -> bool:
    return any(_key(row) in (_TABLE, _GRID) for row in sheet.rows)


def read_soa_export(sheet: Sheet, path: Path) -> PublishedTable:
    """The same table that the site's XTbML download gives."""
    starts = [index for index, row in enumerate(sheet.rows) if _key(row) == _TABLE]
    if not starts:
        message = "This looks like an SOA export, but its 'Table #' line is missing."
        raise refusal("table-unreadable", message, sheet.place(sheet.rows[0], 0), _DOWNLOAD)
    blocks = tuple(_block(sheet, sheet.rows[a:b]) for a, b in pairwise([*starts, len(sheet.rows)]))
    labels = {_key(row): _text(row) for row in sheet.rows[: starts[0]]}
    title = labels.get("table name:", "")
    name = f"{path.name} ({title})" if title else path.name
    return PublishedTable(name, title, labels.get("content type:", ""), blocks, path)


def _key(row: Row) -> str:
    return shown(row.cell(0)).casefold()


def _text(row: Row | None) -> str:
    return tidy(shown(row.cell(1))) if row else ""


def _block(sheet: Sheet, rows: list[Row]) -> Block:
    top = next((index for index, row in enumerate(rows) if _key(row) == _GRID), None)
    labels = {_key(row): row for row in rows[:top]}
    if top is None or _AXES not in labels:
        message = "This table lacks its 'AxisName' line or its 'Row\\Column' line."
        raise refusal("table-unreadable", message, sheet.place(rows[0], 0), _DOWNLOAD)
    axes = tuple(shown(cell) for cell in labels[_AXES].cells[1:])
    scaling_row = labels.get("scaling factor:")
    numbers = SheetNumbers(sheet, rows[top + 1 :])
    scaling = float(numbers.value(scaling_row, 1)) if scaling_row and _text(scaling_row) else 0
    # Other axes (calendar years, months) are not read: such a table is refused for its axes.
    by_age = [axis.casefold()[:2] for axis in axes] in (["ag"], ["ag", "du"])
    cells = _cells(numbers, rows[top], rows[top + 1 :]) if by_age else {}
    return Block(_text(labels.get("table description:")), axes, cells, scaling)


def _cells(numbers: SheetNumbers, header: Row, rows: list[Row]) -> dict[tuple[int, ...], float]:
    durations: list[int] = []
    for column in range(1, len(header.cells)):
        duration = whole_number(shown(header.cell(column)))
        if duration is None or duration in durations:
            message = "Each column needs its own whole duration."
            raise numbers.fault(header, column, "table-unreadable", message, _DOWNLOAD)
        durations.append(duration)
    cells: dict[tuple[int, ...], float] = {}
    ages = set()
    for row in rows:
        age = numbers.age(row, 0)
        if age in ages:
            raise numbers.fault(
                row, 0, "table-duplicate-age", f"Age {age} is given twice.", "Delete one row."
            )
        ages.add(age)
        if len(row.cells) > len(header.cells):
            message = "This row is longer than the header."
            raise numbers.fault(row, len(header.cells), "table-unreadable", message, _DOWNLOAD)
        for column, duration in enumerate(durations, 1):
            if row.cell(column) != "":
                cells[(age, duration) if len(durations) > 1 else (age,)] = float(numbers.value(row, column))
    return cells
