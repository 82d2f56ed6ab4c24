"""Rows to an Excel workbook, one at a time. Text is always written as text."""

import datetime
import math
from collections.abc import Callable, Iterable
from pathlib import Path

import polars as pl
import xlsxwriter

from rulesengine.diagnostics import refusal
from rulesengine.model.types import PERCENT
from rulesengine.policy_files.values import as_text, has_cents
from rulesengine.policy_files.write.rows import Layout

_MOST_CHARACTERS, _MOST_DIGITS = 32_767, 15
_FIRST_DAY = datetime.date(1900, 3, 1)  # Excel has no earlier dates, or has them a day out


def write_workbook(
    path: Path, layout: Layout, frames: Iterable[pl.DataFrame], reached: Callable[[int], None]
) -> None:
    """`reached` is told the row number now and then."""
    settings = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, settings) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same rows give the same bytes
        sheet, bold = book.add_worksheet("Policies"), book.add_format({"bold": True})
        cents, percent, day, moment = (
            book.add_format({"num_format": code})
            for code in ("#,##0.00####", "0.00####%", "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")
        )
        units = ("",) * len(layout.own) + layout.units
        formats = [cents if has_cents(unit) else percent if unit == PERCENT else None for unit in units]
        headers, row = (*layout.own, *layout.added), 0
        for column, header in enumerate(headers):
            sheet.set_column(column, column, min(max(len(header) + 2, 12), 40))
            _write_text(sheet, 0, column, header, bold)
        for frame in frames:
            for row, cells in enumerate(pl.DataFrame([*map(_storable, frame)]).iter_rows(), row + 1):  # noqa: B020
                if row % 5000 == 0:
                    reached(row)
                for column, value in enumerate(cells):
                    kind = type(value)
                    if kind is str:
                        _write_text(sheet, row, column, value)
                    elif (kind is int and abs(value) < 10**_MOST_DIGITS) or (
                        kind is float and math.isfinite(value)
                    ):
                        sheet.write_number(row, column, value, formats[column])
                    elif kind is bool:
                        sheet.write_boolean(row, column, value)
                    elif isinstance(value, datetime.date) and value.toordinal() >= _FIRST_DAY.toordinal():
                        sheet.write_datetime(row, column, value, day if kind is datetime.date else moment)
                    elif value is not None:
                        _write_text(sheet, row, column, "lifetime" if value == math.inf else str(value))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, row, len(headers) - 1)


def _write_text(
    sheet: xlsxwriter.worksheet.Worksheet, row: int, column: int, text: str, style: object = None
) -> None:
    if len(text) > _MOST_CHARACTERS:
        message = f"Row {row + 1}, column {column + 1} has over {_MOST_CHARACTERS:,} characters, too many for Excel."
        raise refusal("cell-too-long", message, hint="Write a .csv or .parquet file instead.")
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library would take it for markup of its own.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def _storable(cells: pl.Series) -> pl.Series:
    """What Excel has no kind for, or would lose digits of, goes in as text."""
    kind = cells.dtype
    if kind == pl.Float32 or (kind.is_decimal() and _fits(cells)):
        return cells.cast(pl.String).cast(pl.Float64)
    kept = kind.is_integer() or kind in (pl.Float64, pl.Boolean, pl.Date)
    return cells if kept or (isinstance(kind, pl.Datetime) and not kind.time_zone) else as_text(cells)


def _fits(decimals: pl.Series) -> bool:
    return bool((decimals.cast(pl.String).str.strip_chars("-0").str.len_bytes() <= _MOST_DIGITS).all())
