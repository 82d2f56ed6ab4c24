"""A worksheet of policies. The format cannot be read in pieces, so it is loaded whole."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.source import BATCH_ROWS, Batch, Source, numbered
from rulesengine.sheets.cells import shown
from rulesengine.sheets.decoding import MAX_FILE_BYTES, read_bytes
from rulesengine.sheets.reader import TITLE_ROWS, Row, Sheet, filled_rows
from rulesengine.sheets.workbook import Worksheet, as_cell, load_worksheet

ROOM = 5  # times the limits on a rate table's workbook


class WorkbookSource(Source):
    unit = "row"

    def __init__(self, path: Path, names: Collection[str], reading: Reading) -> None:
        data = read_bytes(path, ROOM * MAX_FILE_BYTES)
        worksheet = load_worksheet(data, str(path), reading.sheet, ROOM, "--sheet")
        self.file, self.notes, grid = f"{path}[{worksheet.name}]", [], worksheet.grid
        for (row, column), pattern in worksheet.survey.padded.items():
            grid[row - 1][column - 1] = _padded(grid[row - 1][column - 1], pattern)
        filled = [line for line, cells in enumerate(grid, 1) if cells.count("") < len(cells)]
        rows = filled_rows(
            ((line, [*map(as_cell, grid[line - 1])]) for line in filled[:TITLE_ROWS]), self.file
        )
        at = Sheet(self.file, rows).find_header(names)
        self.header_line = rows[at].line
        if at:
            self.note_title()
        _spread_merged(worksheet, rows[at])
        lines = filled[filled.index(self.header_line) :]
        columns = [
            cells
            for cells in zip_longest(*(grid[line - 1] for line in lines), fillvalue="")
            if cells.count("") < len(cells)
        ]
        self.headers = [_text(cells[0]) or "" for cells in columns]
        typed = [
            _typed([None if cell == "" else cell for cell in islice(cells, 1, None)]) for cells in columns
        ]
        frame = numbered(pl.DataFrame([series.alias(str(at)) for at, (series, _) in enumerate(typed)]))
        numbers = {str(at): found for at, (_, found) in enumerate(typed) if found is not None}
        self._all = Batch(
            frame, np.array(lines[1:], np.int64), 1, numbers=pl.DataFrame(numbers) if numbers else None
        )

    def batches(self) -> Iterator[Batch]:
        size = len(self._all.frame)
        pieces = np.array_split(np.arange(size), size // BATCH_ROWS + 1)
        for number, rows in enumerate(pieces, 1):
            piece = self._all.rows(rows)
            yield Batch(piece.frame, piece.lines, number / len(pieces), numbers=piece.numbers)


def _spread_merged(worksheet: Worksheet, header: Row) -> None:
    """In a policy's row, a cell that is merged across holds for each column that has a header."""
    for line, covered in worksheet.merged.items():
        cells = worksheet.grid[line - 1]
        if line > header.line and len(cells) - cells.count("") > 1:
            for column, own in covered.items():
                if header.cell(column) != "" and column < len(cells):
                    cells[column] = cells[own]


def _padded(value: Any, pattern: str) -> Any:
    """A whole number as the format 00000-0000 shows it."""
    if type(value) not in (int, float) or not 0 <= value < 10 ** pattern.count("0") or value % 1:
        return value
    digits = iter(str(int(value)).zfill(pattern.count("0")))
    return "".join(next(digits) if mark == "0" else mark for mark in pattern)


def _text(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else shown(as_cell(value))


def _typed(values: Sequence[Any]) -> tuple[pl.Series, pl.Series | None]:
    """A column of one kind keeps it. A mixed one becomes text, and its true numbers are given beside it."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float}:
        numbers = pl.Series(values, dtype=pl.Float64, strict=False)
        whole = ((numbers == numbers.round()) & (numbers.abs() < 2**53)).all()
        return numbers.cast(pl.Int64) if whole else numbers, None
    if kinds == {datetime.date, datetime.datetime}:
        midnight = datetime.time()
        return pl.Series(
            [datetime.datetime.combine(v, midnight) if type(v) is datetime.date else v for v in values]
        ), None
    if len(kinds) == 1:
        return pl.Series(values), None
    texts = pl.Series([_text(value) for value in values], dtype=pl.String)
    if kinds.isdisjoint({int, float}):
        return texts, None
    return texts, pl.Series([float(v) if type(v) in (int, float) else None for v in values], dtype=pl.Float64)
