"""Blocks of CSV to frames of text. polars splits the regular lines; the few others are made regular first."""

from contextlib import suppress

import numpy as np
import polars as pl

from rulesengine.diagnostics import Diagnostic
from rulesengine.policy_files.read.source import Batch
from rulesengine.sheets.cells import quoted
from rulesengine.sheets.delimited import Record, Splitter


class Parser:
    """`width` columns have a header. A row may have up to `widest` cells, if the others are blank."""

    def __init__(self, separator: str, width: int, widest: int, first_line: int) -> None:
        self.separator, self.width, self.widest, self.line = separator, width, widest, first_line
        self._splitter, self._rest = Splitter(separator), b""
        self._schema = dict.fromkeys(map(str, range(widest)), pl.String)
        # With a header of our own in front, polars never takes a row for a compressed file's first bytes.
        self._header = (separator.join(f'"{name}"' for name in self._schema) + "\n").encode()
        mark = f"\\x{ord(separator):02x}"
        cell = rf'(?:"(?:[^"]|"")*"|[^"\r{mark}]*)'
        self._regular = rf"^{cell}(?:{mark}{cell}){{{width - 1}}}(?:{mark}){{{widest - width}}}$"

    @property
    def next_line(self) -> int:
        """Where the next block starts, which is after any record that is still open."""
        return self.line + self._rest.count(b"\n")

    def batch(self, block: bytes, done: float) -> Batch:
        data, self._rest = b"".join((self._header, self._rest, block)), b""
        lines = pl.read_lines(data).to_series().slice(1)
        return self._simple(data, lines, done) or self._mended(data, lines, done)

    def _frame(self, data: bytes) -> pl.DataFrame:
        return pl.read_csv(data, separator=self.separator, schema=self._schema)

    def _simple(self, data: bytes, lines: pl.Series, done: float) -> Batch | None:
        """No quotes, and no line of another width: polars refuses a longer one, so none is shorter."""
        if data.find(b'"', len(self._header)) >= 0 or (b"\r" in data and lines.str.contains("\r").any()):
            return None
        # NumPy counts several times as fast as bytes.count.
        separators = np.count_nonzero(np.frombuffer(data, np.uint8) == ord(self.separator))
        if separators != (self.widest - 1) * (len(lines) + 1):
            return None
        with suppress(pl.exceptions.PolarsError):
            frame = self._frame(data)
            spare = frame.columns[self.width :]
            if len(frame) == len(lines) and all(frame[name].null_count() == len(frame) for name in spare):
                first, self.line = self.line, self.line + len(lines)
                plain = lines if self.separator == "," and not spare and not _may_hold_formula(data) else None
                return Batch(
                    frame.drop(spare) if spare else frame, np.arange(first, self.line), done, plain=plain
                )
        return None

    def _mended(self, data: bytes, lines: pl.Series, done: float) -> Batch:
        odd = np.flatnonzero(~lines.str.contains(self._regular).to_numpy()).tolist()
        kept, end = np.ones(len(lines), np.bool_), len(lines)
        mended: dict[int, str] = {}
        misshapen: dict[int, Diagnostic] = {}
        if odd:
            text = data[len(self._header) :].decode()
            starts = np.cumsum([0, *(len(line) + 1 for line in text.split("\n"))])
            for row in odd:
                if not kept[row]:
                    continue
                record = self._splitter.record(
                    text, starts[row], range(self.width, self.widest + 1), more=done < 1
                )
                if record is None:
                    self._rest, end, kept[row:] = text[starts[row] :].encode(), row, False
                    break
                kept[row : row + record.lines] = False
                if any(map(str.strip, record.cells)):
                    kept[row], mended[row] = True, self._regular_line(record.cells)
                    if fault := self._fault(record):
                        whole = text[starts[row] : record.end].rstrip("\r\n")
                        misshapen[self.line + row] = fault.noting(f"the row is: {whole}")
            lines = lines.scatter(list(mended), list(mended.values())) if mended else lines
            lines = lines.filter(pl.Series(kept))
            data = self._header + (lines.str.join("\n").item() + "\n" * bool(len(lines))).encode()
        first, self.line = self.line, self.line + end
        return Batch(self._frame(data)[:, : self.width], first + np.flatnonzero(kept), done, misshapen)

    def _regular_line(self, cells: list[str]) -> str:
        cells = ['"' + cell.replace('"', '""') + '"' if cell else "" for cell in cells[: self.width]]
        return self.separator.join(cells + [""] * (self.widest - len(cells)))

    def _fault(self, record: Record) -> Diagnostic | None:
        if record.fault:
            return record.fault
        stray = next((at for at in range(self.width, len(record.cells)) if record.cells[at].strip()), None)
        if stray is None and len(record.cells) <= self.widest:
            return None
        message = f"The row has {len(record.cells)} cells, but the header has {self.width}"
        message += "." if stray is None else f": {quoted(record.cells[stray])} is in column {stray + 1}."
        hint = f'A cell with a separator in it needs quotation marks: "1{self.separator}250".'
        return Diagnostic("extra-cell", message, None, hint)


def _may_hold_formula(data: bytes) -> bool:
    return any(sign in data for sign in b"=(|!")
