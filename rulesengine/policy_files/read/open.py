"""Finding the parts of a policy file or folder, and opening each by what it holds, whatever its name."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from rulesengine.diagnostics import Place, listing, refusal
from rulesengine.policy_files.read.csv import CsvSource
from rulesengine.policy_files.read.fixed_width import FixedWidthSource
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.parquet import ParquetSource
from rulesengine.policy_files.read.source import Source
from rulesengine.policy_files.read.text_blocks import TextStart
from rulesengine.sheets.cells import fold
from rulesengine.sheets.decoding import open_file
from rulesengine.sheets.delimited import Dialect, detect_dialect
from rulesengine.sheets.reader import TITLE_ROWS, is_workbook

_PARTS = (".csv", ".tsv", ".parquet", ".pq", ".xlsx")
_RARE_SEPARATORS = "~^¦§þ:!#"


def find_parts(path: Path) -> list[Path]:
    """The file itself, or a folder's files by name. Anything else in it is refused, lest policies be missed."""
    if not path.is_dir():
        open_file(path).close()
        return [path]
    # Spark leaves _SUCCESS behind, Excel ~$ files, and Windows the other two.
    parts = sorted(
        (
            part
            for part in path.iterdir()
            if not part.name.startswith((".", "_", "~$")) and part.name not in ("Thumbs.db", "desktop.ini")
        ),
        key=lambda part: part.name,
    )
    if others := [part.name for part in parts if part.suffix.lower() not in _PARTS or part.is_dir()]:
        message = f"The folder holds what is not a policy file: {listing(others)}."
        hint = f"Keep only {listing(_PARTS)} files in it. A name that starts with _ is passed over."
        raise refusal("bad-folder", message, Place(str(path)), hint)
    if not parts:
        raise refusal("bad-folder", "The folder is empty.", Place(str(path)), "Put the policy files in it.")
    return parts


def open_source(path: Path, names: Collection[str], reading: Reading) -> Source:
    """`names` are the headers to look for."""
    with open_file(path) as stream:
        start = stream.read(8)
    if is_workbook(start):
        from rulesengine.policy_files.read.excel import WorkbookSource

        return WorkbookSource(path, names, reading)
    if reading.sheet is not None:
        message = f"This is not a workbook, so it has no worksheet '{reading.sheet}'."
        raise refusal("unknown-sheet", message, Place(str(path)), "Leave --sheet out.")
    return ParquetSource(path) if start.startswith(b"PAR1") else _text_source(path, names, reading)


def _text_source(path: Path, names: Collection[str], reading: Reading) -> Source:
    """Rarer separators and fixed widths are only tried where the usual ones find none of the names."""
    separator, widths = reading.stated_separator(), reading.stated_widths()
    start = TextStart(path, reading.encoding, separator)
    if widths:
        return FixedWidthSource(start, names, widths)
    dialect = detect_dialect([line.rstrip("\r") for line in start.lines])
    usual = CsvSource(start, names, replace(dialect, separator=separator or dialect.separator))
    wanted = {fold(name) for name in names if name}
    if separator or dialect.skip or wanted.intersection(map(fold, usual.headers)):
        return usual
    lines = [line for line in start.lines[:TITLE_ROWS] if line.strip()]
    common = [mark for mark in _RARE_SEPARATORS if 2 * sum(mark in line for line in lines) > len(lines)]
    others: list[Source] = [CsvSource(start, names, Dialect(mark)) for mark in common]
    if any("  " in line.strip() for line in lines):
        others.append(FixedWidthSource(start, names, ()))

    def merit(source: Source) -> tuple[int, bool]:
        return len(wanted.intersection(map(fold, source.headers))), len(source.headers) > 1

    return max([usual, *others], key=merit)
