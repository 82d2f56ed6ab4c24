"""The sheets of the workbook, and their headings."""

from collections.abc import Sequence
from math import ceil

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from rulesengine.filing.workbook.addresses import TOP, Address
from rulesengine.filing.workbook.cells import HEADING, PASTED, SMALL, TITLE, WRAPPED, Cells, status
from rulesengine.filing.workbook.terms import Block, Source

LIST_WIDTHS = (52, 22, 26, 32, 36, 70)  # label, value, source, citation, name, formula
COLUMN_WIDTH = 20

_LINE = 15  # points
_TALLEST = 400
_COLUMNS_TO_A_PAGE = 9
_FIXED = "The rates and rules here were chosen for this value. Build the workbook again to change it."


def _lines(text: str, width: float) -> int:
    """Readers do not fit the height of a row to its text until it is edited."""
    return max(1, ceil(len(text) * 1.12 / width))


def _state(block: Block) -> tuple[str, dict[str, object]]:
    return status(block), {**SMALL, **(PASTED if block.stale or block.source is Source.PASTED else {})}


def list_heading(cells: Cells, sheet: Worksheet, row: int, headings: Sequence[str]) -> None:
    for column, heading in enumerate(headings):
        cells.text(
            sheet,
            row,
            column,
            heading,
            HEADING,
            {"align": "right"} if column == 1 else {"align": "left", "indent": int(column == 2)},
        )


def list_row(cells: Cells, sheet: Worksheet, row: int, block: Block, formula: bool = False) -> None:
    """A single value, or where to find a column."""
    address = cells.addresses.of[block]
    state, look = _state(block)
    if not block.axes and block.stranded is not None and block.stranded.any() and block.sheet == "result":
        state, look = (
            "Pasted value, which does not recalculate: it reads beyond the last row",
            {**SMALL, **PASTED},
        )
    texts = [
        block.label,
        "",
        state,
        block.cite,
        cells.addresses.names.get(block, block.name),
        *[block.written] * formula,
    ]
    for column, text in enumerate(texts):
        if column != 1:
            cells.text(
                sheet,
                row,
                column,
                text,
                {0: WRAPPED, 2: {**look, "align": "left", "indent": 1}}.get(column, SMALL),
            )
    lines = (
        _lines(text, width * (1.2 if n else 1)) * (0.85 if n else 1)
        for n, (text, width) in enumerate(zip(texts, LIST_WIDTHS, strict=False))
    )
    sheet.set_row(row, min(_TALLEST, _LINE * max(lines)))
    if address.sheet != sheet.name:
        where = (
            address.sheet
            if len(block.axes) > 1
            else f"{address.sheet}, column {xl_col_to_name(address.column)}"
        )
        link = cells.style(font_color="#0563C1", underline=1, align="right", valign="top")
        sheet.write_url(row, 1, f"internal:{address.text('', 0, 0, False, False)}", link, where)
        return
    cells.write(sheet, block)
    if block.source is Source.EDITABLE and block.name == "duration":
        whole = {
            "validate": "integer",
            "criteria": "between",
            "minimum": 0,
            "maximum": cells.addresses.rows - 1,
        }
        sheet.data_validation(row, 1, row, 1, whole)
    elif block.source is Source.FIXED:
        sheet.data_validation(
            row,
            1,
            row,
            1,
            {"validate": "custom", "value": "=FALSE", "error_title": "Fixed", "error_message": _FIXED},
        )


def _counts(cells: Cells, sheet: Worksheet, address: Address, rows: range) -> None:
    for count in rows:
        sheet.write_number(address.row + count, 0, count, cells.style(bold=True, align="center"))


def columns_sheet(cells: Cells, sheet: Worksheet, title: str, blocks: Sequence[Block], rows: range) -> None:
    cells.text(sheet, 0, 0, title, TITLE)
    cells.text(sheet, 1, 0, "Policy anniversary", HEADING)
    sheet.set_column(0, 0, 12)
    width = COLUMN_WIDTH * (2 if blocks[0].sheet == "mortality" else 1)  # a table's name is long
    sheet.set_column(1, len(blocks), width)
    _counts(cells, sheet, cells.addresses.of[blocks[0]], rows)
    heights = [2, 1, 1]
    for column, block in enumerate(blocks, 1):
        state, look = _state(block)

        for row, (text, style) in enumerate(
            ((block.label, HEADING), (block.cite, SMALL), (state, {**look, "bottom": 1})), 1
        ):
            cells.text(sheet, row, column, text, style, {"align": "right"})
            heights[row - 1] = max(heights[row - 1], _lines(text, width * (0.92 if row == 1 else 1.2)))
        cells.write(sheet, block, rows)
    for row, lines in enumerate(heights, 1):
        sheet.set_row(row, min(lines, 9) * (_LINE if row == 1 else _LINE * 0.85))
    sheet.freeze_panes(TOP, 1)
    sheet.repeat_rows(1, TOP - 1)
    sheet.fit_to_pages(ceil(len(blocks) / _COLUMNS_TO_A_PAGE), 0)
    sheet.repeat_columns(0)


def grid_sheet(cells: Cells, sheet: Worksheet, title: str, block: Block, rows: range) -> None:
    cells.text(sheet, 0, 0, title, TITLE)
    cells.text(sheet, 1, 0, block.written)
    cells.text(sheet, 2, 0, f"One total to a row, and one term to a column. {status(block)}.")
    cells.text(sheet, TOP - 1, 0, "Anniversary", HEADING)
    sheet.set_column(0, len(rows), 20 if block.stale else 13)
    _counts(cells, sheet, cells.addresses.of[block], rows)
    for count in rows:
        sheet.write_number(TOP - 1, count + 1, count, cells.style(HEADING))
    cells.write(sheet, block)
    sheet.freeze_panes(TOP, 1)
    sheet.repeat_rows(TOP - 1)
    sheet.set_print_scale(50)
    sheet.repeat_columns(0)
