"""An HTML table in Typst."""

import re
from collections.abc import Callable

from rulesengine.filing.render.html_tree import Rows, find, span
from rulesengine.language.notation.elements import Element
from rulesengine.language.notation.typst import quoted

Content = Callable[[Element | None], str]

_GROUP, _PACKED_FROM, _SMALL_FROM = 5, 15, 30  # rows; beyond the last, page.typ takes smaller type
_QUAD = 0.756 / 0.465  # digits in an em space
_LINE, _NARROW = 121, 60  # digits: across the page, and of a table that is not spread across it
_FIGURE = re.compile(r"[0-9,.]*")
_UNBREAKABLE = re.compile(r"[†✗]?[-$]?[\d,.]*%?|[A-Za-z]+")


def _cell(cell: Element, content: Content, heading: bool) -> str:
    across, down = span(cell, "colspan"), span(cell, "rowspan")
    if heading and across > 1:
        return f"spanning({across}, {content(cell)})"
    inner = f"strong({content(cell)})" if cell.tag == "th" else content(cell)
    return f"table.cell(colspan: {across}, rowspan: {down}, {inner})" if across * down > 1 else inner


def _plain(rows: list[list[str]]) -> list[str]:
    """Typst is several times quicker with five rows of figures to a cell. None may wrap, or the rows would slip."""
    texts = {text for row in rows for text in row}
    if len(rows) < _PACKED_FROM or not all(map(_UNBREAKABLE.fullmatch, texts)):
        return [quoted(text) for row in rows for text in row]
    groups = (rows[start : start + _GROUP] for start in range(0, len(rows), _GROUP))
    return [
        '"' + "\\n".join(text or "\u00a0" for text in column) + '"'
        for group in groups
        for column in zip(*group, strict=True)
    ]


def _punctuation(text: str) -> int:
    return text.count(",") + text.count(".")


def _lines(rows: list[list[str]], widths: list[int]) -> tuple[list[str], str]:
    """A table of bare figures as lines of text, padded into columns, and the width of each column.

    Typst takes several times less time and memory over a line than over its cells. A no-break space is
    set as wide as a digit, and a punctuation space is as wide as a comma.
    """
    room = _LINE * (8.5 / 8 if len(rows) > _SMALL_FROM else 1)
    columns, sizes, scale = [], [], room / sum(widths) if sum(widths) >= _NARROW else 1.2
    for texts, width in zip(zip(*rows, strict=True), widths, strict=True):
        shapes = {text: (len(text) - _punctuation(text), _punctuation(text)) for text in set(texts)}
        digits, marks = map(max, zip(*shapes.values(), strict=True))
        quads, spaces = divmod(max(width * scale - digits - marks / 2, 1), _QUAD)
        digits += int(spaces)
        padded = {
            text: "\u2003" * int(quads) + "\u00a0" * (digits - own[0]) + "\u2008" * (marks - own[1]) + text
            for text, own in shapes.items()
        }
        columns.append([padded[text] for text in texts])
        sizes.append(f"{quads:.0f} * quad + {digits} * digit + {marks} * comma,")
    lines = ["".join(row) for row in zip(*columns, strict=True)]
    groups = ("\\n".join(lines[start : start + _GROUP]) for start in range(0, len(lines), _GROUP))
    return [f'in-line({len(widths)}, "{group}")' for group in groups], "".join(sizes)


def _is_bare(element: Element, bodies: list[Element], widths: list[int]) -> bool:
    """Whether it is a long table of figures with no signs, all to the right of their columns."""
    body = bodies[0]
    if (
        bodies[1:]
        or not isinstance(body, Rows)
        or len(body.cells) < _PACKED_FROM
        or not element.has("figures")
    ):
        return False
    even = {len(row) for row in body.cells} == {len(widths)} and 0 < sum(widths) <= _LINE
    right = element.attributes.get("data-columns", "").lower() == "r" * len(widths)
    return even and right and all(map(_FIGURE.fullmatch, {text for row in body.cells for text in row}))


def table(element: Element, content: Content) -> str:
    """`data-columns` has a letter for each column: l or r for its alignment, a capital if it takes up the slack.

    `data-widths` has their widths, in digits.
    """
    head = found.parts if (found := find(element, "thead")) else []
    bodies = [part for part in element.parts if part.tag in ("tbody", "tfoot")] or [element]
    cells: list[str] = []
    counts, length = [sum(span(cell, "colspan") for cell in row.parts) for row in head[:1]], 0
    numbers = [int(width) for width in re.findall(r"\d+", element.attributes.get("data-widths", ""))]
    widths = "".join(f"{width}," for width in numbers)
    for body in bodies:
        if isinstance(body, Rows) and _is_bare(element, bodies, numbers):
            (cells, widths), length = _lines(body.cells, numbers), len(body.cells)
            counts.append(len(numbers))
            continue
        if isinstance(body, Rows) and len(set(map(len, body.cells))) == 1:
            cells += _plain(body.cells)
            counts.append(len(body.cells[0]))
            length += len(body.cells)
            continue
        plain = body.cells if isinstance(body, Rows) else []
        rows = [Element("tr", [Element("td", [text]) for text in row]) for row in plain] or body.parts
        for row in (row for row in rows if row.tag == "tr"):
            cells += [_cell(cell, content, heading=False) for cell in row.parts]
            counts.append(sum(span(cell, "colspan") for cell in row.parts))
            length += 1
    letters = re.sub("[^lrLR]", "", element.attributes.get("data-columns", "")).ljust(
        max(counts, default=1), "l"
    )
    headings = "".join(f"{_cell(cell, content, heading=True)}, " for row in head for cell in row.parts)
    caption = content(found) if (found := find(element, "caption")) else "none"
    style = "figures" if element.has("figures") else "listing"
    listed = "".join(f"{cell}," for cell in cells)
    # Only a table that is sure to fit on a page is kept in one piece.
    whole = length <= (47 if widths and style == "figures" else 6) and find(element, "math") is None
    shape = f'"{style}", "{letters}", ({widths}), {length}, {str(whole).lower()}'
    return f"ruled({shape}, {caption}, ({headings}), ({listed}))"
