"""Finding the parts of a policy file or folder, and opening each by what it holds, whatever its name."""

from collections.abc import Collection
from pathlib import Path

from rulesengine.diagnostics import Place, listing, refusal
from rulesengine.policy_files.read.csv import CsvSource
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.parquet import ParquetSource
from rulesengine.policy_files.read.source import Source
from rulesengine.sheets.decoding import open_file
from rulesengine.sheets.reader import is_workbook

_PARTS = (".csv", ".tsv", ".parquet", ".pq", ".xlsx")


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
    return ParquetSource(path) if start.startswith(b"PAR1") else CsvSource(path, names, reading)
