"""What a cell holds, and how its text is matched."""

import re
import unicodedata
from datetime import date
from decimal import Decimal

from rulesengine.diagnostics import Place, RulesEngineError, refusal

# A CSV cell is always text; a workbook also has numbers, dates and flags. A blank is "".
Cell = Decimal | str | date | bool

MAX_CELLS = 2_000_000

# Stands for a formula that was saved without its result.
NOT_CALCULATED = "#UNCALCULATED!"

_ERROR = re.compile(r"#(N/A|NV|NAME\?|[A-Z][A-Z/0_¡]+[!?]|##+)|Err:\d{3}")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_PLAIN = str.maketrans("_‐‑‒–—−‘’", "-------''", _INVISIBLE + "\xad")
_GAP = re.compile(r"[\s-]+")


class SeveralSheetsError(RulesEngineError):
    """A workbook in which none of these `worksheets` was named."""

    worksheets: tuple[str, ...] = ()


def too_many_cells(file: str, limit: int = MAX_CELLS) -> RulesEngineError:
    message = f"The file has more than the limit of {limit:,} cells."
    return refusal("too-many-cells", message, Place(file), "Delete unused rows and columns, or split it.")


def trim(text: str) -> str:
    """Text without the spaces, seen or unseen, around it, and with each accent joined to its letter."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip().strip(_INVISIBLE).strip())


def shown(cell: Cell) -> str:
    """A cell as text."""
    if isinstance(cell, bool):
        return str(cell).upper()
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def quoted(cell: Cell) -> str:
    """A cell for a message: in quotes, on one line, and cut short when it is long."""
    text = shown(cell).replace("\n", " ")
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def is_error(cell: Cell) -> bool:
    """Whether this is a spreadsheet's error value, such as #N/A."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None


def is_total(cell: Cell) -> bool:
    """Whether this could be the label of a row of totals."""
    return _TOTAL.fullmatch(shown(cell)) is not None


def fold(text: str) -> str:
    """The form in which headers and choices are compared: no case, spacing, _ or -.

    A dash that carries meaning stays, so 1-5 is not 15, and A- is not A.
    """
    plain = unicodedata.normalize("NFKC", text).casefold().translate(_PLAIN).strip()

    def closed(gap: re.Match[str]) -> str:
        before, after = plain[gap.start() - 1 : gap.start()], plain[gap.end() : gap.end() + 1]
        return "-" if not before or not after or (before.isdigit() and after.isdigit()) else ""

    return _GAP.sub(closed, plain)
