"""A mortality table from the user's own file, whose kind is told by its content and not its name."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rulesengine.actuarial.mortality.choices import Choices, argument
from rulesengine.actuarial.mortality.death_rates import as_mortality, select_only
from rulesengine.actuarial.mortality.published import PublishedTable
from rulesengine.actuarial.mortality.sheet.choosing import worksheet_for
from rulesengine.actuarial.mortality.sheet.headings import Holds, holds
from rulesengine.actuarial.mortality.sheet.reading import read_rate_sheet
from rulesengine.actuarial.mortality.soa_export import is_soa_export, read_soa_export
from rulesengine.actuarial.mortality.table import MortalityTable
from rulesengine.actuarial.mortality.xtbml import read_xtbml
from rulesengine.diagnostics import RulesEngineError, listing
from rulesengine.sheets.cells import SeveralSheetsError
from rulesengine.sheets.decoding import decode, detect_encoding, read_bytes
from rulesengine.sheets.reader import Sheet, is_workbook, parse_sheet

MAX_TABLE_BYTES = 5_000_000  # the SOA's largest is 0.65 MB

_CODE_PAGE = re.compile(
    rb"""<\?xml[^>]*encoding=["']((?:windows|cp|iso|gb|big5|shift|euc)[\w-]*)""", re.IGNORECASE
)


def table_from_file(path: Path, select: bool = True, choices: Choices | None = None) -> MortalityTable:
    """Read XTbML, the SOA site's CSV export, or a CSV or Excel sheet of ages and rates."""
    choices, data = choices or Choices(), read_bytes(path, MAX_TABLE_BYTES)
    if not is_workbook(data):
        # Decoded here, because editors change a file's encoding and leave its XML declaration.
        text = (_as_declared(data) or decode(data, str(path))).lstrip()
        if text.startswith("<"):
            return _from_soa(read_xtbml(text, path.name, path), select, choices)
    sheet = _chosen_sheet(data, path, choices)
    if is_soa_export(sheet):
        return _from_soa(read_soa_export(sheet, path), select, replace(choices, sheet=None))
    table = PublishedTable(choices.name_in(path.name), "", "", read_rate_sheet(sheet, choices), path)
    return as_mortality(table, select) if table.blocks[-1].axes == ("age",) else select_only(table, select)


def _from_soa(table: PublishedTable, select: bool, choices: Choices) -> MortalityTable:
    if choices.given:
        reason = "is in the SOA's own layout, which leaves nothing to choose"
        raise table.refusal("bad-argument", reason, f"Leave out {listing(choices.given)}.")
    return as_mortality(table, select)


def _as_declared(data: bytes) -> str | None:
    """XML that is not in Unicode, in the code page that it names."""
    if (declared := _CODE_PAGE.match(data)) and detect_encoding(data) == "cp1252":
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode())
    return None


def _chosen_sheet(data: bytes, path: Path, choices: Choices) -> Sheet:
    try:
        return parse_sheet(data, str(path), choices.sheet)
    except SeveralSheetsError as error:
        if name := worksheet_for(choices, error.worksheets):
            return parse_sheet(data, str(path), name)
        likely = next(
            (each for each in error.worksheets if holds(each) is not Holds.NOTES), error.worksheets[0]
        )
        hint = f"Choose with {argument('sheet', likely)}, or the like."
        raise RulesEngineError(replace(error.diagnostics[0], hint=hint)) from None
