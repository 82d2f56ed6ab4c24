"""An HTML table in Typst."""

import re
from collections.abc import Callable

from rulesengine.filing.render.html_tree import Rows, find, span
from rulesengine.language.notation.elements import Element
from rulesengine.language.notation.typst import quoted

Content = Callable[[Element | None], str]

_GROUP, _PACKED_FROM = 5, 15  # rows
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


def table(element: Element, content: Content) -> str:
    """`data-columns` has a letter for each column: l or r for its alignment, a capital if it takes up the slack.

    `data-widths` has their widths, in digits.
    """
    head = found.parts if (found := find(element, "thead")) else []
    bodies = [part for part in element.parts if part.tag in ("tbody", "tfoot")] or [element]
    cells, counts, length = [], [sum(span(cell, "colspan") for cell in row.parts) for row in head[:1]], 0
    for body in bodies:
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
    widths = "".join(f"{width}," for width in re.findall(r"\d+", element.attributes.get("data-widths", "")))
    listed = "".join(f"{cell}," for cell in cells)
    # Only a table that is sure to fit on a page is kept in one piece.
    whole = length <= (47 if widths else 6) and find(element, "math") is None
    shape = f'"{style}", "{letters}", ({widths}), {length}, {str(whole).lower()}'
    return f"ruled({shape}, {caption}, ({headings}), ({listed}))"
