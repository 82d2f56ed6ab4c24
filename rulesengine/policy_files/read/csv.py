"""A CSV policy file."""

import re
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path

from rulesengine.diagnostics import Diagnostic, Place, refusal
from rulesengine.policy_files.read.csv_records import Parser
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.source import Batch, Source
from rulesengine.policy_files.read.text_blocks import TextBlocks
from rulesengine.sheets.cells import trim
from rulesengine.sheets.decoding import refuse_binary, refuse_other_kinds
from rulesengine.sheets.delimited import Splitter, detect_dialect
from rulesengine.sheets.reader import TITLE_ROWS, Sheet, filled_rows, refuse_markup

MAX_COLUMNS = 2_000

_THOUSANDS = re.compile(r"(?:^|,)[^\d,]?\d{1,3},\d{3}(?:[.,]|$)")


class CsvSource(Source):
    def __init__(self, path: Path, names: Collection[str], reading: Reading) -> None:
        self.file, self.notes = str(path), []
        self._text = TextBlocks(path, reading.encoding)
        refuse_other_kinds(self._text.start, self.file)
        if self._text.encoding is None:
            refuse_binary(self._text.start[:1000].decode("latin-1").rstrip("\x1a"), self.file)
        self._blocks = iter(self._text)
        first, done = next(self._blocks, (b"\n", 1.0))
        text = first.decode()
        refuse_markup(text, self.file)
        lines = text.split("\n")
        dialect = detect_dialect([line.rstrip("\r") for line in lines])
        self.separator = dialect.separator
        if not self.separator.isascii():
            hint = "Save it with commas, semicolons, tabs or vertical bars."
            raise refusal(
                "bad-separator", f"'{self.separator}' cannot separate cells.", Place(self.file, 1), hint
            )
        split = Splitter(self.separator).records(text, dialect.skip)
        records = dict(islice((each for each in split if any(each[1].cells)), TITLE_ROWS))
        rows = filled_rows(((line, [*map(trim, each.cells)]) for line, each in records.items()), self.file)
        at = Sheet(self.file, rows).find_header(names)
        header, width = rows[at], len(rows[at].cells)
        self.header_line, self.headers = header.line, records[header.line].cells[:width]
        widest = max(header.width, min((row.width for row in rows[at + 1 :] if row.filled > 1), default=0))
        if self.separator == "," and all(
            _THOUSANDS.search(",".join(map(str, row.cells))) for row in rows[at + 1 :]
        ):
            widest = header.width  # the further cell may be half of an unquoted 1,250
        if widest > MAX_COLUMNS:
            message = f"The file has {widest:,} columns; the limit is {MAX_COLUMNS:,}."
            raise refusal("too-many-cells", message, self.place(header.line), "Delete the unused columns.")
        if at:
            self.notes.append(
                f"Passed over the title above the header, which is at {self.place(header.line)}."
            )
        skipped = header.line + records[header.line].lines - 1
        self._parser = Parser(self.separator, width, widest, skipped + 1)
        self._first = "\n".join(lines[skipped:]).encode(), done

    def batches(self) -> Iterator[Batch]:
        for block, done in chain([self._first], self._blocks):
            batch = self._parser.batch(block, done)
            if done == 1 and not self._text.ended and self._is_short(block):
                hint = "Copy the file again. If the row is whole, end it with a line break."
                fault = Diagnostic("cut-short", "The file stops in the middle of this row.", None, hint)
                batch.misshapen.setdefault(self._parser.line - 1, fault)
            yield batch
            self._text.line = self._parser.next_line
        if self._text.encoding == "cp1252" and not self._text.stated:
            self.notes.append(
                f"Read {self.file} as Windows-1252. If its accents look wrong, give --encoding."
            )

    def _is_short(self, block: bytes) -> bool:
        """Its last cell may be the start of a number."""
        return (
            block[block.rfind(b"\n", 0, -1) + 1 :].decode().count(self.separator or ",")
            < len(self.headers) - 1
        )
