"""An HTML table, or a list of facts, as a Word table."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from rulesengine.filing.render.html_tree import Rows, find, span
from rulesengine.filing.render.word.blocks import Block, Cell, Paragraph, Table, keep_rows_with_next
from rulesengine.filing.render.word.formulas import room_for
from rulesengine.language.notation.elements import Element, width

# A cell's paragraphs, from its element, their style and the room that they have.
Content = Callable[[Element, str, int], list[Block]]

_LETTER = {"Figures": 88, "Listing": 92, "Facts": 107}  # the width of a digit, and a little more
_MARGINS = {"Figures": 120, "Listing": 180, "Facts": 260}
_TEXT = {"Figures": "TableFigures", "Listing": "TableText", "Facts": "Fact"}
_KEPT_WHOLE = {"Figures": 47, "Listing": 6, "Facts": 6}  # rows that are sure to fit on a page
_GROUP, _GROUPED_FROM = 5, 15  # rows
_LONG = 15  # lines
_NARROW = 90  # digits: a table of fewer is not stretched across the page
_MOST_COLUMNS = 63  # Word's limit
_WIDEST, _WIDE, _THIN = (
    re.compile("[MW%@m]|[^ -‟]"),
    re.compile("[A-HK-LN-VX-Zw&—]"),
    re.compile("[ ,.:;()ijlt]"),
)
_STARTS_A_LINE = ("br", "p", "div", "li", "tr")


@dataclass
class _Placed:
    element: Element
    columns: int = 1
    merge: str = ""


def _rows(group: Element) -> list[list[Element]]:
    if isinstance(group, Rows):
        return [[Element("td", [text]) for text in row] for row in group.cells]
    return [row.parts for row in group.parts if row.tag == "tr" and row.parts]


def _placed(rows: list[list[Element]]) -> list[dict[int, _Placed]]:
    """Each row's cells by column. Word has a cell in every row that a tall cell covers."""
    grid: list[dict[int, _Placed]] = [{} for _ in rows]
    for number, row in enumerate(rows):
        column = 0
        for cell in row:
            while column in grid[number]:
                column += grid[number][column].columns
            across = min(span(cell, "colspan"), _MOST_COLUMNS)
            below = grid[number + 1 : number + span(cell, "rowspan")]
            grid[number][column] = _Placed(cell, across, "restart" if below else "")
            for covered in below:
                covered[column] = _Placed(Element(cell.tag), across, "continue")
    return grid


def _text(element: Element) -> str:
    """As it falls into lines. A formula is one word, for it cannot be broken."""
    if element.tag == "math":
        return "0" * round(width(element))
    inner = (re.sub(r"[ \t\r\n]+", " ", c) if isinstance(c, str) else _text(c) for c in element.children)
    return "\n" * (element.tag in _STARTS_A_LINE) + "".join(inner)


def _length(text: str) -> float:
    """In digits, and rather too long than too short, or a figure would be broken in two."""
    return (
        len(text)
        + 0.9 * len(_WIDEST.findall(text))
        + 0.45 * len(_WIDE.findall(text))
        - 0.4 * len(_THIN.findall(text))
    )


def _lengths(grid: list[dict[int, _Placed]], count: int) -> tuple[list[float], list[float]]:
    """The letters in each column's longest word, and in its longest line."""
    words, lines = [1.0] * count, [1.0] * count
    for row in grid:
        for column, cell in row.items():
            if cell.columns == 1:
                text, bold = _text(cell.element), 1.1 if cell.element.tag == "th" else 1
                words[column] = max(words[column], bold * max(map(_length, re.split("[ \n]", text))))
                lines[column] = max(
                    lines[column], bold * max(_length(line.strip()) for line in text.split("\n"))
                )
    return words, lines


def _shared(least: list[float], most: list[float], slack: list[bool], room: int) -> list[float]:
    """Short columns get all that they want, and long ones share the rest."""
    if sum(most) <= room:
        spare = (room - sum(most)) / max(sum(slack), 1)
        return [wanted + spare * takes for wanted, takes in zip(most, slack, strict=True)]
    fair = room / len(most)
    floors = [
        max(low, high if high < fair / 1.5 else fair / 2) for low, high in zip(least, most, strict=True)
    ]
    floors = floors if sum(floors) < room else least
    if sum(floors) >= room:
        return [floor * room / sum(floors) for floor in floors]
    share = (room - sum(floors)) / (sum(most) - sum(floors))
    return [floor + share * (wanted - floor) for floor, wanted in zip(floors, most, strict=True)]


def _eased(widths: list[int], style: str, grid: list[dict[int, _Placed]]) -> list[int]:
    """Equations are larger here than in the PDF, so a column of them may take a third of each of the others."""
    wanted = [0] * len(widths)
    for column, cell in (placed for row in grid for placed in row.items()):
        if cell.columns == 1 and (math := find(cell.element, "math")):
            wanted[column] = max(wanted[column], room_for(math) + _MARGINS[style])
    widest = wanted.index(max(wanted))
    if (short := wanted[widest] - widths[widest]) <= 0:
        return widths
    least = (length * _LETTER[style] + _MARGINS[style] for length in _lengths(grid, len(widths))[0])
    spare = [max(min(each / 3, each - low), 0) for each, low in zip(widths, least, strict=True)]
    spare[widest] = 0
    given = [int(each * min(short / max(sum(spare), 1), 1)) for each in spare]
    given[widest] = -sum(given)
    return [each - less for each, less in zip(widths, given, strict=True)]


def _widths(
    element: Element, style: str, grid: list[dict[int, _Placed]], letters: str, room: int
) -> list[int]:
    digits = [int(each) or 1 for each in re.findall(r"\d+", element.attributes.get("data-widths", ""))]
    if len(digits) == len(letters):
        narrow = sum(digits) < _NARROW and not any(part.tag == "caption" for part in element.parts)
        whole = min(sum(digits) * (_LETTER[style] + 10), room) if narrow else room
        return _eased([whole * each // sum(digits) for each in digits], style, grid)
    least, most = (
        [length * _LETTER[style] + _MARGINS[style] for length in lengths]
        for lengths in _lengths(grid, len(letters))
    )
    return [int(each) for each in _shared(least, most, [letter.isupper() for letter in letters], room)]


def _table(
    element: Element,
    style: str,
    head: list[list[Element]],
    body: list[list[Element]],
    content: Content,
    room: int,
) -> list[Block]:
    if not (grid := _placed(head) + _placed(body)):
        return []
    count = max(column + cell.columns for row in grid for column, cell in row.items())
    letters = re.sub("[^lrLR]", "", element.attributes.get("data-columns", "")).ljust(count, "l")[:count]
    widths = _widths(element, style, grid, letters, room)
    grouped = style == "Figures" and len(body) >= _GROUPED_FROM

    def cell(placed: _Placed, number: int, column: int) -> Cell:
        across, heading = sum(widths[column : column + placed.columns]), number < len(head)
        text = "FactLabel" if placed.element.tag == "dt" else _TEXT[style]
        blocks = content(placed.element, text, across - _MARGINS[style]) or [Paragraph(text)]
        spanning, row = heading and placed.columns > 1, number + 1 - len(head)
        ends_group = grouped and 0 < row < len(body) and row % _GROUP == 0
        for block in blocks:
            if isinstance(block, Paragraph):
                block.alignment = "center" if spanning else "right" * (letters[column] in "rR")
                block.space_after = 90 * ends_group
        ends_head = heading and number + span(placed.element, "rowspan") >= len(head)
        lines = len(blocks) + len(placed.element.text) * _LETTER[style] / max(across, 1)
        underlined, is_long = spanning or ends_head, lines > _LONG
        return Cell(blocks, across, placed.columns, placed.merge, underlined, "bottom" * heading, is_long)

    rows = []
    for number, row in enumerate(grid):
        cells, column = [], 0
        while column < count:
            cells.append(cell(row.get(column) or _Placed(Element("td")), number, column))
            column += cells[-1].columns
        if any(each.blocks[0].style == "TableFormula" for each in cells):
            cells = [replace(each, position="center") for each in cells]  # level with the formula's own line
        rows.append(cells)
    keep_rows_with_next(rows[:-1] if len(body) <= _KEPT_WHOLE[style] else rows[: len(head)])
    return [Table(style, widths, rows, len(head))]


def table(element: Element, content: Content, room: int) -> list[Block]:
    """`data-columns` and `data-widths` are read as they are for the PDF."""
    head = [row for part in element.parts if part.tag == "thead" for row in _rows(part)]
    bodies = [part for part in element.parts if part.tag in ("tbody", "tfoot")] or [element]
    body = [row for part in bodies for row in _rows(part)]
    captions = [content(part, "Caption", room) for part in element.parts if part.tag == "caption"]
    style = "Figures" if element.has("figures") else "Listing"
    return [
        *(block for caption in captions for block in caption),
        *_table(element, style, head, body, content, room),
    ]


def facts(element: Element, content: Content, room: int) -> list[Block]:
    rows = [element.parts[start : start + 2] for start in range(0, len(element.parts), 2)]
    return _table(Element("table", [], {"data-columns": "lL"}), "Facts", [], rows, content, room)
