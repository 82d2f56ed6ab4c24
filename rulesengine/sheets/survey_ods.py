"""The survey of an OpenDocument spreadsheet."""

from itertools import islice
from zipfile import ZipFile

from rulesengine.sheets.cells import MAX_CELLS, NOT_CALCULATED
from rulesengine.sheets.survey import Attributes, Survey, walk


def survey_ods(archive: ZipFile, room: int = 1) -> dict[str, Survey]:
    """Every worksheet of an OpenDocument file, in which one element can stand for many rows or cells."""
    scan = _Scan()
    walk(archive, "content.xml", scan.close, room)
    return scan.surveys


def _count(attributes: Attributes, what: str) -> int:
    return max(int(attributes.get(f"table:number-{what}", 1)), 1)


class _Scan:
    """One pass over the XML. Rows and columns count from 0."""

    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self._found, self._row = Survey(), 0
        self._spare = MAX_CELLS  # a few bytes can repeat a cell without end
        self._words: list[str] = []  # of the cell that is open
        self._percents: list[range] = []  # these and the next are of the row that is open
        self._column = self._filled = self._characters = 0

    def close(self, name: str, attributes: Attributes, text: str) -> None:
        if name in ("p", "span", "a"):
            self._words.append(text)
        elif name == "s":
            self._characters += abs(int(attributes.get("text:c", 1)))
        elif name in ("table-cell", "covered-table-cell"):
            self._close_cell(attributes)
        elif name == "table-row":
            self._close_row(_count(attributes, "rows-repeated"))
        elif name == "table":
            self.surveys[attributes.get("table:name", "")] = self._found
            self._found, self._row = Survey(), 0

    def _close_cell(self, attributes: Attributes) -> None:
        row, column, words = self._row, self._column, self._words
        repeats, kind = _count(attributes, "columns-repeated"), attributes.get("office:value-type")
        no_result = "table:formula" in attributes and not words and kind is None
        if no_result or attributes.get("calcext:value-type") == "error":
            self._found.errors[row + 1, column + 1] = "".join(words) or NOT_CALCULATED
        if kind == "percentage":
            self._percents.append(range(column + 1, column + repeats + 1))
        last = (
            row + _count(attributes, "rows-spanned") - 1,
            column + _count(attributes, "columns-spanned") - 1,
        )
        if last != (row, column):
            self._found.merged.append(((row, column), last))
        self._column += repeats
        if words or any(key.startswith("office:") or key == "table:formula" for key in attributes):
            self._filled = self._column
            self._characters += repeats * sum(map(len, [*words, attributes.get("office:string-value", "")]))
        words.clear()

    def _close_row(self, repeats: int) -> None:
        if spans := self._percents:
            cells = ((self._row + 1 + down, at) for down in range(repeats) for span in spans for at in span)
            self._found.percents.update(islice(cells, max(self._spare, 0)))
            self._spare -= repeats * sum(span.stop - span.start for span in spans)
        self._row += repeats
        if self._filled:
            self._found.reach(self._row, self._filled)
            self._found.characters += repeats * self._characters
        self._percents, self._column, self._filled, self._characters = [], 0, 0, 0
