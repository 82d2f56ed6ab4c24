"""A mortality table from the user's own file, whose kind is told by its content and not its name."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rulesengine.actuarial.mortality.death_rates import as_mortality
from rulesengine.actuarial.mortality.published import PublishedTable
from rulesengine.actuarial.mortality.rate_sheet import read_rate_sheet
from rulesengine.actuarial.mortality.soa_export import is_soa_export, read_soa_export
from rulesengine.actuarial.mortality.table import MortalityTable
from rulesengine.actuarial.mortality.xtbml import read_xtbml
from rulesengine.diagnostics import RulesEngineError
from rulesengine.sheets.decoding import decode, detect_encoding, read_bytes
from rulesengine.sheets.reader import Sheet, is_workbook, parse_sheet

MAX_TABLE_BYTES = 5_000_000  # the SOA's largest is 0.65 MB

_CODE_PAGE = re.compile(
    rb"""<\?xml[^>]*encoding=["']((?:windows|cp|iso|gb|big5|shift|euc)[\w-]*)""", re.IGNORECASE
)


def table_from_file(path: Path, select: bool = True) -> MortalityTable:
    """Read XTbML, the SOA site's CSV export, or a CSV or Excel sheet of ages and rates."""
    return as_mortality(_published(path), select)


def _published(path: Path) -> PublishedTable:
    data = read_bytes(path, MAX_TABLE_BYTES)
    if not is_workbook(data):
        # Decoded here, because editors change a file's encoding and leave its XML declaration.
        text = (_as_declared(data) or decode(data, str(path))).lstrip()
        if text.startswith("<"):
            return read_xtbml(text, path.name, path)
    sheet = _only_sheet(data, path)
    return read_soa_export(sheet, path) if is_soa_export(sheet) else read_rate_sheet(sheet, path)


def _as_declared(data: bytes) -> str | None:
    """XML that is not in Unicode, in the code page that it names."""
    if (declared := _CODE_PAGE.match(data)) and detect_encoding(data) == "cp1252":
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode())
    return None


def _only_sheet(data: bytes, path: Path) -> Sheet:
    try:
        return parse_sheet(data, str(path))
    except RulesEngineError as error:
        fault = error.diagnostics[0]
        if fault.code != "several-sheets":
            raise
        # Its own hint names a key that only rate tables have.
        raise RulesEngineError(replace(fault, hint="Save each table in a file of its own.")) from None
