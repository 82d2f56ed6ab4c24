"""CSV text: finding its separator, and splitting it into records."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from rulesengine.diagnostics import Diagnostic, Place, RulesEngineError, refusal
from rulesengine.sheets.cells import trim

MAX_CELL_CHARACTERS = 1 << 17
_STRAY_QUOTES = Diagnostic(
    "unclosed-quote",
    "A quotation mark opens a cell that would swallow the rows below it.",
    hint="Close it on this line, or remove it. If the cell does run on, take the line breaks out of it.",
)
_UNCLOSED_QUOTE = Diagnostic(
    "unclosed-quote",
    "A quotation mark opens a cell and is not closed.",
    hint='Close it or remove it. Within a quoted cell, a quotation mark is written "".',
)

# The comma is last, and so loses ties, because it also stands inside numbers and names.
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 2_000
_DECLARATION = re.compile(r'"?sep=([^"\w])"?[,;\t ]*', re.IGNORECASE)
_FIGURE = re.compile(r'[ "$]*+\d[\d.,/-]*+[ "\r]*')
_ONE_VALUE = re.compile(r'[^\t;|,"]*+(?:(?<=\d),\d[^\t;|,"]*+)*+')


@dataclass(frozen=True, slots=True)
class Dialect:
    """How a CSV file is laid out."""

    separator: str
    skip: int = 0  # 1 when the first line is Excel's `sep=;`


def detect_dialect(lines: Sequence[str]) -> Dialect:
    """The dialect of a file that starts with these lines (without their line ends)."""
    if lines and (declared := _DECLARATION.fullmatch(lines[0])):
        return Dialect(declared[1], skip=1)
    sample = [line[:_SAMPLE_WIDTH] for line in islice(filter(str.strip, lines), _SAMPLE_LINES)]
    fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
    return Dialect(max(fits, key=fits.__getitem__) if any(fits.values()) else ",")


def _fit(sample: list[str], separator: str) -> float:
    """How many lines this separator splits into cells that each look like one value.

    Titles and notes have commas too, so a line split in part, or with no figure in it, counts for little.
    """
    fit = 0.0
    for line in sample:
        cells = re.sub(r'"[^"]*"', "x", line).strip(" \t".replace(separator, "")).split(separator)
        if len(cells) > 1:
            values = [cell.strip() for cell in cells if _ONE_VALUE.fullmatch(cell.strip())]
            weight = 1 if any(value[:1].isdigit() for value in values) else 0.25
            fit += weight * (len(values) / len(cells)) ** 2
    return fit


@dataclass(slots=True)
class Record:
    cells: list[str]  # untrimmed
    end: int  # where the next record starts in the text
    lines: int = 1  # how many it takes up
    fault: Diagnostic | None = None
    faulty: int = 0  # the cell that has the fault


class Splitter:
    """Splits CSV text, which ends with a line end. A quotation mark within a cell is only a character."""

    def __init__(self, separator: str) -> None:
        self.separator, mark = separator, re.escape(separator)
        pad = "" if separator == " " else " *+"
        self._quoted = re.compile(rf'{pad}"((?:[^"]++|"")*+)"{pad}(?={mark}|\r*\n)')
        self._open = re.compile(rf'{pad}"(?:[^"]++|"")*+\Z')
        self._bare = re.compile(rf"[^{mark}\n]*")
        self._opens = re.compile(rf'(?:^|{mark}) *"')
        cell = rf'(?:"[^"\0]{{0,{MAX_CELL_CHARACTERS // 2}}}+"|[^"{mark}\r\n\0]*+)'
        self._regular = re.compile(
            rf"((?:{cell}{mark})*+{cell})\r?\n"
        )  # with no quotation mark within a cell

    def cells(self, text: str, start: int, end: int | None = None) -> Iterator[re.Match[str]]:
        """Where each cell of a record stands, if it stops by `end`. A quoted one has its text in group 1."""
        while True:
            reach = end or start + MAX_CELL_CHARACTERS
            found = self._quoted.match(text, start, reach) or self._bare.match(text, start)
            assert found is not None  # a bare cell may be empty
            yield found
            start = found.end() + 1
            if text[start - 1] != self.separator:
                return

    def record(self, text: str, start: int, widths: range, more: bool = False) -> Record | None:
        """`widths` are how many cells a row may have. None if the record may run on into `more` text."""
        end = text.index("\n", start) + 1
        line = text[start : end - 1].rstrip("\r")
        if "\r" not in line and ('"' not in line or not self._opens.search(line)):
            return Record(line.split(self.separator), end)
        if regular := self._regular.match(text, start):
            record = Record(self._unquoted(regular[1]), regular.end(), regular[0].count("\n"))
        else:
            cells = list(self.cells(text, start))
            if more and any(self._runs_on(text, cell) for cell in cells):
                return None
            record = _record(text, cells)
        if record.lines > 1 and self._holds_rows(text[start : record.end], widths):
            alone = _record(text, list(self.cells(text, start, end)))
            return replace(alone, fault=_STRAY_QUOTES)
        return record

    def _unquoted(self, regular: str) -> list[str]:
        """Far quicker than a match for each cell: every other piece between quotation marks is outside them."""
        pieces = regular.split('"')
        pieces[::2] = '"'.join(pieces[::2]).replace(self.separator, "\0").split('"')
        return "".join(pieces).split("\0")

    def _runs_on(self, text: str, cell: re.Match[str]) -> bool:
        within_reach = cell.start() + MAX_CELL_CHARACTERS > len(text)
        return not cell.lastindex and within_reach and bool(self._open.match(text, cell.start()))

    def _holds_rows(self, text: str, widths: range) -> bool:
        """Whether two of a record's lines would each be a whole row, were it not for the quotation marks."""
        wide = [line for line in text.split("\n") if line.count(self.separator) + 1 >= widths.start]
        rows = 0
        for line in wide if len(wide) > 1 else ():
            cells = [cell[0] for cell in self.cells(line + "\n", 0)]
            # A remark or an address has commas too, but each has a space after it, and few hold a bare figure.
            worded = sum(any(map(str.isalnum, cell)) for cell in cells)
            tabular = worded > 2 and not all(cell.startswith(" ") for cell in cells[1:])
            rows += len(cells) in widths and (tabular or any(map(_FIGURE.fullmatch, cells)))
        return rows > 1

    def records(self, text: str, skip: int = 0) -> Iterator[tuple[int, Record]]:
        """Each record after the first `skip`, with the number of its first line."""
        line, start, width = 1, 0, 0
        while start < len(text) and (record := self.record(text, start, range(width, width + 1))):
            if line > skip:
                yield line, record
            line, start, width = line + record.lines, record.end, max(width, len(record.cells))


def _record(text: str, found: list[re.Match[str]]) -> Record:
    cells = [cell[1].replace('""', '"') if cell.lastindex else cell[0].rstrip("\r") for cell in found]
    end = text.index("\n", found[-1].end()) + 1
    lines = text.count("\n", found[0].start(), end)
    for at, cell in enumerate(found):
        if not cell.lastindex and cell[0].lstrip(" ").startswith('"') and cell[0].count('"') % 2:
            return Record(cells, end, lines, _UNCLOSED_QUOTE, at)
    return Record(cells, end, lines)


def records(lines: Sequence[str], dialect: Dialect, file: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line number and its trimmed cells. The first fault is raised."""
    for line, record in Splitter(dialect.separator).records("\n".join(lines) + "\n", dialect.skip):
        if record.fault:
            raise RulesEngineError(
                record.fault.at(locate(lines, line, record.faulty, dialect.separator, file))
            )
        if len(lines[line - 1]) > MAX_CELL_CHARACTERS and max(map(len, record.cells)) > MAX_CELL_CHARACTERS:
            message = f"A cell holds more than {MAX_CELL_CHARACTERS:,} characters."
            raise refusal("cell-too-long", message, Place(file, line), "Check that this is a CSV file.")
        yield line, [*map(trim, record.cells)]


def locate(lines: Sequence[str], line: int, column: int, separator: str, file: str) -> Place:
    """Where cell `column` (from 0) stands in the record that starts on `line`, or else the record's end."""
    text = "\n".join(lines[line - 1 : line + _SAMPLE_LINES]) + "\n"
    cells = list(islice(Splitter(separator).cells(text, 0), column + 1))
    last = cells[-1]
    start, length = last.end(), 1
    if len(cells) > column:
        start, length = last.end() - len(last[0].lstrip()), len(last[0].strip())
    line += text.count("\n", 0, start)
    return Place(file, line, start - text.rfind("\n", 0, start), length, lines[line - 1])
