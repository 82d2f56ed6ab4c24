"""A policy file whose columns each have a fixed width, as mainframes and printed reports have them."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, chain, pairwise

import numpy as np
import polars as pl

from rulesengine.diagnostics import Diagnostic, refusal
from rulesengine.policy_files.read.source import CUT_SHORT, Batch, Source
from rulesengine.policy_files.read.text_blocks import TextStart
from rulesengine.sheets.cells import fold
from rulesengine.sheets.reader import TITLE_ROWS

_NO_ROW = r"^[-=+_\s]*$"  # empty, or a rule below the header
_OUT_OF_LINE = Diagnostic(
    "extra-cell",
    "The row does not fit the widths of the columns.",
    hint="Give every column's width, such as --widths 10,3,1, or line the row up with the others.",
)


class FixedWidthSource(Source):
    """Without `widths`, the columns are found from the header and the rows below it."""

    def __init__(self, start: TextStart, names: Collection[str], widths: Sequence[tuple[str, int]]) -> None:
        self.file, self.notes, self._start = start.file, [], start
        lines = [line.rstrip() for line in start.lines]
        self._starts = [0, *accumulate(width for _, width in widths)]
        self._end = self._starts.pop() if widths else None
        self._run_together: list[str] = []
        if widths and widths[0][0]:
            self.headers = [name for name, _ in widths]
            return
        at = _header_index(lines, names, self._starts if widths else None)
        if not widths:
            rows = lines[at + 1 : max(_notes_start(lines), at + 3)]
            self._starts = _column_starts(lines[at], [row for row in rows if not re.match(_NO_ROW, row)])
        self.header_line, self.headers = at + 1, _cells(lines[at], self._starts)
        self._run_together = [] if widths else _run_together(self.headers, names)
        if any(lines[:at]):
            self.note_title()

    def batches(self) -> Iterator[Batch]:
        if self._run_together:
            message = f"The columns under '{self._run_together[0]}' may run into each other."
            raise refusal("bad-layout", message, self.place(self.header_line), _OUT_OF_LINE.hint)
        text, line = self._start.text, self.header_line + 1
        for block, done in chain([self._start.after(self.header_line)], self._start.blocks):
            # With a line of our own in front, polars never takes a row for a compressed file's first bytes.
            lines = pl.read_lines(b"-\n" + block).to_series().slice(1)
            batch = self._batch(lines, line, done)
            text.line = line = line + len(lines)
            if done == 1 and not text.ended and len(lines) and len(lines[-1]) <= self._starts[-1]:
                batch.misshapen.setdefault(line - 1, CUT_SHORT)
            yield batch
        self.notes += text.notes()

    def _batch(self, lines: pl.Series, first: int, done: float) -> Batch:
        rows = np.flatnonzero(~lines.str.contains(_NO_ROW).to_numpy())
        table, row = pl.DataFrame({"row": lines.gather(rows).str.strip_chars_end()}), pl.col("row")
        if self._end is None:
            # No value of the rows that were looked at crosses from one column to the next.
            crossings = [row.str.slice(start - 1, 2).str.contains(r"\S\S") for start in self._starts[1:]]
            misfit = pl.any_horizontal(row.is_null(), *crossings)
        else:
            misfit = row.str.len_chars() > self._end
        # A note at the end is kept whole, so that it is known for one.
        tail = lines.tail(TITLE_ROWS if done == 1 else 0).to_list()
        in_tail = pl.lit(pl.Series(rows >= len(lines) - len(tail) + _notes_start(tail)))
        sentence = in_tail & (misfit | ~row.str.contains(r"\d"))
        cells = [
            row.str.slice(start, end and end - start).str.strip_chars() for start, end in _spans(self._starts)
        ]
        frame = table.select(
            pl.when(sentence).then(None if at else row).when(cell != "").then(cell).alias(str(at))
            for at, cell in enumerate(cells)
        )
        faults = {
            first + int(rows[at]): _OUT_OF_LINE.noting(f"the row is: {table.item(at, 0)}")
            for at in table.select(misfit).to_series().arg_true()
        }
        return Batch(frame, first + rows, done, faults)


def _spans(starts: Sequence[int]) -> list[tuple[int, int | None]]:
    return [*pairwise(starts), (starts[-1], None)]


def _cells(line: str, starts: Sequence[int]) -> list[str]:
    return [line[start:end].strip() for start, end in _spans(starts)]


def _header_index(lines: Sequence[str], names: Collection[str], starts: Sequence[int] | None) -> int:
    """The line with most of the names, or else the first that has several columns."""
    wanted = {fold(name) for name in names}

    def merit(at: int) -> tuple[int, bool]:
        cells = _cells(lines[at], starts) if starts else re.split(r" {2,}", lines[at].strip())
        words = cells if starts else cells + lines[at].split()
        return len(wanted.intersection(map(fold, words))), len([*filter(None, cells)]) > 1

    return max(range(min(len(lines), TITLE_ROWS)), key=merit)


def _run_together(headers: Sequence[str], names: Collection[str]) -> list[str]:
    """Headers that may be two, over values with no gap between them. One of the two might take its default."""
    wanted = {fold(name) for name in names}
    absent = wanted.difference(map(fold, headers))

    def hides_a_name(header: str) -> bool:
        cuts = [gap.end() for gap in re.finditer(r" |[a-z](?=[A-Z])", header[:200])]
        parts = [fold(part) for at in cuts for part in (header[:at], header[at:])]
        # A short name, such as "age", ends many words.
        return any(name in parts or (len(name) > 5 and name in fold(header)) for name in absent)

    return [each for each in headers if fold(each) not in wanted and ("  " in each or hides_a_name(each))]


def _notes_start(lines: Sequence[str]) -> int:
    """Where the sentences at the end begin, if an empty line sets them apart."""
    end = len(lines)
    for at in reversed(range(len(lines))):
        if "  " in lines[at].strip():
            break
        end = end if lines[at].strip() else at
    return end


def _column_starts(header: str, rows: Sequence[str]) -> list[int]:
    """Columns are parted by what is blank in the header and in every row."""
    filled = {
        at for row in {re.sub(r"\S", "x", row) for row in rows} for at, mark in enumerate(row) if mark == "x"
    }
    width = max(len(header), max(filled, default=0) + 1)
    inked = "".join("x" if at in filled or header[at : at + 1].strip() else " " for at in range(width))
    columns: list[range] = []
    for run in (range(*found.span()) for found in re.finditer("x+", inked)):
        if columns and _continues(columns[-1], run, header, filled):
            run = range(columns.pop().start, run.stop)
        columns.append(run)
    starts = [0]
    for before, column in pairwise(columns):
        # Values that all start with their header may grow to the right. Others may grow to the left.
        cells = (line[column.start : column.stop] for line in (header, *rows))
        flush = not any(cell.startswith(" ") and cell.strip() for cell in cells)
        starts.append(column.start if flush else (before.stop + column.start + 1) // 2)
    return starts


def _continues(column: range, run: range, header: str, filled: set[int]) -> bool:
    """Whether this is more of the same column: a value's second word, or the second word of "Issue Age"."""
    if not header[run.start : run.stop].strip() or not header[column.start : column.stop].strip():
        return True
    one_space = run.start - column.stop == 1 and len(header[column.stop - 1 : run.start + 1].split()) == 2
    return one_space and (filled.isdisjoint(run) or filled.isdisjoint(column))
