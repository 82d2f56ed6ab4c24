"""One key or value of a rate table, read as numbers, dates, flags or text, whichever it holds."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.sheets.cells import Cell, fold, is_error, quoted, shown
from rulesengine.sheets.dates import looks_like_date
from rulesengine.sheets.footnotes import unmarked
from rulesengine.sheets.keys import key_meanings
from rulesengine.sheets.numerals import number_readings
from rulesengine.sheets.ranges import Range
from rulesengine.sheets.request import Request
from rulesengine.sheets.spelling import Spelling, check_filled
from rulesengine.sheets.values import LIFETIME, is_flag, is_lifetime, read_choice, read_flag
from rulesengine.sheets.vocabulary import usual_words

Entry = Cell | Range | None  # None is no rate


class Column:
    """`labels` are its cells in the header, if it is a key that runs across. `marks` are the footnotes'."""

    def __init__(
        self,
        name: str,
        cells: list[Cell],
        request: Request,
        labels: list[Cell] | None,
        marks: Collection[str],
    ) -> None:
        self.name, self.key, self.is_key = name, request.key(name), name in request.by
        self._request = request
        # A row with no rate is left out, which will not do where it has other values.
        self.may_have_gaps = bool(request.by) and len(request.columns or ()) < 2
        # A workbook's TRUE is read as its text, or it would be taken for the same cell as 1.
        self._cells = [shown(cell) if cell is True or cell is False else cell for cell in cells]
        self._counts = Counter(self._cells)
        distinct: list[Cell] = [*self._counts]
        self._meant: Mapping[Cell, Entry | Diagnostic]
        if self.is_key:
            others = [request.key(other) for other in request.by if other != name]
            ordered = (
                [shown(cell) if isinstance(cell, bool) else cell for cell in labels] if labels else distinct
            )
            self._meant = key_meanings(self.key, ordered, others, labels is not None, marks)
        elif self.key.kind == "text":
            self._meant = {
                cell: word for cell in distinct if (word := read_choice(shown(cell), self.key.words))
            }
        else:
            self._meant = self._value_meanings(distinct, marks)

    def _value_meanings(self, cells: list[Cell], marks: Collection[str]) -> Mapping[Cell, Entry | Diagnostic]:
        """Zeros, gaps and footnote marks. A column of text stays as it is: there a dash may be a choice."""
        zeros, stated = {*map(fold, self._request.zero)}, {*map(fold, self._request.no_rate)}
        odd = {
            cell: unmarked(cell, marks) for cell in cells if isinstance(cell, str) and not cell[-1:].isdigit()
        }
        meant: dict[Cell, Entry | Diagnostic] = {}
        for cell in cells if zeros or stated else odd:
            if not isinstance(cell, str):
                continue
            bare = odd.get(cell, cell)
            words = {fold(cell), fold(shown(bare))}
            if words & zeros:
                meant[cell] = Decimal(0)
            elif words & (stated | usual_words("no_rate")):
                meant[cell] = self._gap(cell)
            elif bare != cell and number_readings(shown(bare)):
                meant[cell] = bare
        if self._holds_numbers(
            [meant.get(cell, cell) for cell in cells], [c for c in cells if c not in meant]
        ):
            return meant
        return {cell: gap for cell, gap in meant.items() if fold(shown(cell)) in stated}

    @staticmethod
    def _holds_numbers(meant: list[Entry | Diagnostic], untouched: list[Cell]) -> bool:
        if not untouched:  # beside other columns, one that is N/A throughout may well be text
            return not all(isinstance(each, Diagnostic) for each in meant)
        texts = (each for each in meant if isinstance(each, str))
        return any(not isinstance(cell, str) for cell in untouched) or any(
            number_readings(text) or is_lifetime(text) for text in texts
        )

    def _gap(self, cell: str) -> Diagnostic | None:
        if self.may_have_gaps:
            return None
        hint = f'If it means 0, say so in the spec\'s table: zero = "{cell}".'
        if self._request.by:
            hint += (
                f' If it means no rate, read this column in a table of its own: columns = ["{self.name}"].'
            )
        return Diagnostic("not-a-number", f"{quoted(cell)} is not a number.", hint=hint)

    def evidence(self) -> Counter[Cell]:
        """The cells that may show how the file spells its numbers and dates."""
        found = Counter[Cell]()
        for cell, count in self._counts.items() if self.key.kind != "text" else ():
            if isinstance(cell, str) and isinstance(meant := self._meant.get(cell, cell), str):
                found[meant] += count
        return found

    def read(self, spelling: Spelling) -> tuple[list[Entry | Diagnostic], bool]:
        """An entry for each cell, or a fault that has no place yet; and whether there is any fault."""
        entries = {cell: self._meant.get(cell, cell) for cell in self._counts}
        reader = self._reader([*entries.values()], spelling)
        for cell, meant in entries.items():
            try:
                entries[cell] = reader(meant) if isinstance(meant, Cell) else meant
            except RulesEngineError as error:
                entries[cell] = error.diagnostics[0]
        faulty = any(isinstance(entry, Diagnostic) for entry in entries.values())
        return [*map(entries.__getitem__, self._cells)], faulty

    def _reader(self, entries: Sequence[Entry | Diagnostic], spelling: Spelling) -> Callable[[Cell], Cell]:
        """One number makes a column of values numeric. A key needs half, since choices may look like numbers."""

        def number(cell: Cell) -> Cell:
            return LIFETIME if is_lifetime(cell) else spelling.number(cell)

        if self.key.kind == "text":
            return _as_text
        if self.key.numeric or any(isinstance(entry, Range) for entry in entries):
            return number
        cells = {
            shown(each): each
            for each in entries
            if isinstance(each, Cell) and each != "" and not is_error(each)
        }
        kinds = Counter(_kind(text, cell) for text, cell in cells.items())
        needed = max((len(cells) - kinds[LIFETIME]) / 2, 1) if self.is_key else 1
        if kinds["date"] >= needed and kinds["date"] > kinds["number"]:
            return spelling.date
        if kinds["number"] >= needed or kinds[LIFETIME] == len(cells):
            return number
        if kinds["flag"] == len(cells):
            return lambda cell: bool(read_flag(_as_text(cell)))
        return _as_text if self.is_key else lambda cell: "" if cell == "" else _as_text(cell)


def _kind(text: str, cell: Cell) -> str:
    if isinstance(cell, Decimal) or number_readings(text):
        return "number"
    if isinstance(cell, date) or looks_like_date(text):
        return "date"
    return "flag" if is_flag(text) else LIFETIME if is_lifetime(cell) else "text"


def _as_text(cell: Cell) -> str:
    check_filled(cell)
    return shown(cell)
