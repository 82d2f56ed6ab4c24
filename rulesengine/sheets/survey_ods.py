"""The survey of an OpenDocument spreadsheet."""

from itertools import islice
from zipfile import ZipFile

from rulesengine.sheets.cells import MAX_CELLS, NOT_CALCULATED
from rulesengine.sheets.survey import Attributes, Survey, walk


def survey_ods(archive: ZipFile, room: int = 1) -> dict[str, Survey]:
    """Every worksheet of an OpenDocument file, in which one element can stand for many rows or cells."""
    surveys: dict[str, Survey] = {}
    found = Survey()
    row = column = filled = characters = 0
    spare = MAX_CELLS  # a few bytes can repeat a cell without end
    words: list[str] = []
    percents: list[range] = []  # columns of this row

    def close(name: str, attributes: Attributes, text: str) -> None:
        nonlocal found, row, column, filled, characters, spare
        if name in ("p", "span", "a"):
            words.append(text)
        elif name == "s":
            characters += abs(int(attributes.get("text:c", 1)))
        elif name in ("table-cell", "covered-table-cell"):
            repeats = max(int(attributes.get("table:number-columns-repeated", 1)), 1)
            if attributes.get("calcext:value-type") == "error":
                found.errors[row + 1, column + 1] = "".join(words) or NOT_CALCULATED
            if attributes.get("office:value-type") == "percentage":
                percents.append(range(column + 1, column + repeats + 1))
            if "table:formula" in attributes and not words and "office:value-type" not in attributes:
                found.errors[row + 1, column + 1] = NOT_CALCULATED
            down, across = (
                int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns")
            )
            if down > 1 or across > 1:
                found.merged.append(((row, column), (row + max(down, 1) - 1, column + max(across, 1) - 1)))
            column += repeats
            if words or any(key.startswith("office:") or key == "table:formula" for key in attributes):
                filled = column
                characters += repeats * sum(map(len, [*words, attributes.get("office:string-value", "")]))
            words.clear()
        elif name == "table-row":
            repeats = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
            if percents:
                cells = ((row + 1 + down, at) for down in range(repeats) for span in percents for at in span)
                found.percents.update(islice(cells, max(spare, 0)))
                spare -= repeats * sum(span.stop - span.start for span in percents)
                percents.clear()
            row += repeats
            if filled:
                found.reach(row, filled)
                found.characters += repeats * characters
            column = filled = characters = 0
        elif name == "table":
            surveys[attributes.get("table:name", "")] = found
            found, row = Survey(), 0

    walk(archive, "content.xml", close, room)
    return surveys
