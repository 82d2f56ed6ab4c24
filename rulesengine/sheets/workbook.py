"""The cells of one worksheet in an Excel or OpenDocument workbook."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from rulesengine.diagnostics import Diagnostic, Place, RulesEngineError, choose_from, listing, refusal
from rulesengine.sheets.cells import MAX_CELLS, Cell, SeveralSheetsError, fold, too_many_cells, trim
from rulesengine.sheets.survey import ExcelSurveyor, Rectangle, Survey, TooManyCellsError
from rulesengine.sheets.survey_ods import survey_ods

MAX_EXPANDED_BYTES = 200_000_000

_SAVE_AGAIN = "Open it in Excel and save it as an Excel Workbook (.xlsx) or as CSV."
_COPY_OUT = "Copy the table alone to a new workbook."


@dataclass(frozen=True)
class Worksheet:
    name: str
    grid: list[list[Any]]  # the loader's own values from A1, untrimmed
    survey: Survey
    merged: dict[int, dict[int, int]]  # by line: each column that a merged cell covers, and the cell's own


def load_worksheet(
    data: bytes, file: str, sheet: str | None, room: int = 1, setting: str = "`sheet`"
) -> Worksheet:
    """`room` multiplies the limits. `setting` is how the user names a worksheet."""
    try:
        survey = _surveyor(data, file, room)
        with CalamineWorkbook.from_filelike(BytesIO(data)) as book:
            name = _choose(book, survey, file, sheet, setting)
            _check_size(survey(name), name, file, room)
            return _read(book, name, survey(name), room)
    except TooManyCellsError:
        raise too_many_cells(file, room * MAX_CELLS) from None
    except (RulesEngineError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust loader is not an Exception
        if isinstance(error, PasswordError):
            hint = "Save a copy without the password."
            raise refusal("locked-workbook", "The workbook has a password.", Place(file), hint) from None
        message = "The file is damaged, or is not a workbook."
        raise refusal("bad-workbook", message, Place(file), _SAVE_AGAIN) from error


def _surveyor(data: bytes, file: str, room: int) -> Callable[[str], Survey]:
    if not data.startswith(b"PK"):
        from rulesengine.sheets.survey_xls import survey_xls

        return _loaded_together(survey_xls(data), file, room)
    archive = ZipFile(BytesIO(data))
    expanded = sum(part.file_size for part in archive.infolist())
    if expanded > room * MAX_EXPANDED_BYTES:
        raise _expands(expanded, file, room)
    if archive.testzip() is not None:
        raise ValueError("a part fails its checksum")
    if "xl/workbook.bin" in archive.namelist():
        raise refusal("bad-workbook", "Binary workbooks (.xlsb) are not read.", Place(file), _SAVE_AGAIN)
    if "content.xml" not in archive.namelist():
        excel, done = ExcelSurveyor(archive, room), dict[str, Survey]()
        return lambda name: done.get(name) or done.setdefault(name, excel.survey(name))
    return _loaded_together(survey_ods(archive, room), file, room)


def _loaded_together(surveys: dict[str, Survey], file: str, room: int) -> Callable[[str], Survey]:
    """In .xls and .ods files the loader reads every worksheet, wanted or not."""
    for name, survey in surveys.items():
        _check_size(survey, name, file, room)
    if sum(survey.height * survey.width for survey in surveys.values()) > 5 * MAX_CELLS:
        message = f"The worksheets together span more than {5 * MAX_CELLS:,} cells."
        raise refusal("too-many-cells", message, Place(file), _COPY_OUT)
    return surveys.__getitem__


def _choose(
    book: CalamineWorkbook, survey: Callable[[str], Survey], file: str, sheet: str | None, setting: str
) -> str:
    worksheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in worksheets]
    if sheet is not None:
        alike = [sheet] if sheet in names else [name for name in names if fold(name) == fold(sheet)]
        if len(alike) != 1:
            message = f"The workbook has no worksheet '{sheet}'."
            raise refusal("unknown-sheet", message, Place(file), choose_from(sheet, names))
        return alike[0]

    # Add-ins keep their settings in "very hidden" worksheets, which the user cannot see at all.
    used = [
        each.name
        for each in worksheets
        if each.visible != SheetVisibleEnum.VeryHidden and survey(each.name).height
    ]
    # Beside a table, a worksheet that fills only column A is a page of notes.
    used = [name for name in used if survey(name).width > 1] or used
    if len(used) > 1:
        message = f"The workbook has several worksheets: {listing(map(repr, used))}."
        hint = f"Name the one to read with {setting}."
        error = SeveralSheetsError(Diagnostic("several-sheets", message, Place(file), hint))
        error.worksheets = tuple(used)
        raise error
    return (used or names)[0]


def _read(book: CalamineWorkbook, name: str, survey: Survey, room: int) -> Worksheet:
    worksheet = book.get_sheet_by_name(name)
    grid: list[list[Any]] = worksheet.to_python(skip_empty_area=False)
    for (row, column), error in survey.errors.items():
        grid += [[] for _ in range(row - len(grid))]
        grid[row - 1] += [""] * (column - len(grid[row - 1]))
        grid[row - 1][column - 1] = error
    merged = _unmerge(grid, worksheet.merged_cell_ranges or survey.merged, room * MAX_CELLS)
    return Worksheet(name, grid, survey, merged)


def _unmerge(grid: list[list[Any]], ranges: Iterable[Rectangle], most: int) -> dict[int, dict[int, int]]:
    """A cell merged downwards, such as "Male" beside many ages, is copied to each of its rows.

    One merged across may be a title, so what it covers is only noted, for whoever knows the layout.
    """
    merged: dict[int, dict[int, int]] = {}
    width = max(map(len, grid), default=0)
    for (top, left), (bottom, right) in ranges:
        rows, beside = grid[top : bottom + 1], range(left + 1, min(right + 1, width))
        if (most := most - len(rows) * (len(beside) + 1)) < 0:
            raise ValueError("merged cells overlap")
        for line, cells in enumerate(rows, top + 1):
            if left < min(len(cells), len(rows[0])) and any(as_cell(cell) != "" for cell in cells):
                cells[left] = rows[0][left]
                merged.setdefault(line, {}).update(dict.fromkeys(beside, left))
    return merged


def as_cell(value: object) -> Cell:
    """A value from the loader, as the spreadsheet shows it at full precision."""
    if isinstance(value, bool):
        return value
    if isinstance(value, int | float):
        # Excel works to 15 digits: its 0.1 + 0.2 is 0.3.
        return Decimal(f"{value + 0:.15g}") if math.isfinite(value) else "#NUM!"
    if isinstance(value, datetime):
        return value.date() if value.time() == time() else value.isoformat(" ", "seconds")
    return value if isinstance(value, date) else trim(str(value))


def _check_size(survey: Survey, name: str, file: str, room: int) -> None:
    if survey.height * survey.width > room * MAX_CELLS:
        raise refusal(
            "too-many-cells",
            f"Worksheet '{name}' spans {survey.height:,} rows and {survey.width:,} columns; "
            f"the limit is {room * MAX_CELLS:,} cells.",
            Place(file),
            "Look for a stray cell far from the table (Ctrl+End goes to it) and delete it.",
        )
    if survey.characters > room * MAX_EXPANDED_BYTES:
        raise _expands(survey.characters, file, room)


def _expands(size: int, file: str, room: int) -> RulesEngineError:
    message = f"The workbook expands to {size // 10**6:,} MB; the limit is {room * MAX_EXPANDED_BYTES // 10**6:,} MB."
    return refusal("file-too-large", message, Place(file), _COPY_OUT)
