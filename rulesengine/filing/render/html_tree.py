"""A rendered document, read back as a tree, from which the PDF and the Word file are made."""

import re
from base64 import b64decode
from html import unescape
from html.parser import HTMLParser

from rulesengine.diagnostics import refusal
from rulesengine.language.notation.elements import Element

SPACE = re.compile(r"[ \t\r\n]+")

_UNSEEN = frozenset({"head", "style", "script", "header", "footer"})
_IMAGE = re.compile(
    r"data:image/(svg|png|jpeg|gif)(?:\+xml)?;base64,((?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2,4}=*)"
)
_EMPTY = frozenset({"br", "hr", "img", "meta", "link", "col", "input", "wbr"})
# The tags that an opening tag closes, where a template has left them open.
_CLOSES = {
    "li": ("li",),
    "td": ("td", "th"),
    "th": ("td", "th"),
    "tr": ("td", "th", "tr"),
    "dt": ("dd",),
    "dd": ("dt",),
}
_CLOSES |= dict.fromkeys(("p", "h1", "h2", "h3", "h4", "ul", "ol", "dl", "table", "div", "section"), ("p",))
_PLAIN_BODY = re.compile(r"<tbody>((?:\s*<tr>(?:<td>[^<]*</td>)+</tr>)+)\s*</tbody>")


class Rows(Element):
    """A table's body of plain text. Rate tables have too many cells to make an element of each."""

    cells: list[list[str]]


class _Reader(HTMLParser):
    def __init__(self, bodies: list[str]) -> None:
        super().__init__()
        self.open, self.bodies = [Element("document")], bodies

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        while self.open[-1].tag in _CLOSES.get(tag, ()):
            self.open.pop()
        element = Element(tag, [], {name: value or "" for name, value in attrs})
        if tag == "tbody" and (number := element.attributes.get("data-rows")):
            element = Rows(tag)
            lines = re.findall(r"(?s)<tr><td>(.*?)</td></tr>", self.bodies[int(number)])
            rows = ((line.split("</td><td>"), "&" in line) for line in lines)
            element.cells = [[*map(unescape, cells)] if escaped else cells for cells, escaped in rows]
        self.open[-1].children.append(element)
        if tag not in _EMPTY:
            self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        for depth in range(len(self.open) - 1, 0, -1):
            if self.open[depth].tag == tag:
                del self.open[depth:]
                return

    def handle_data(self, data: str) -> None:
        self.open[-1].children.append(data)


def read_html(page: str) -> Element:
    bodies: list[str] = []

    def set_aside(body: re.Match[str]) -> str:
        bodies.append(body[1])
        return f'<tbody data-rows="{len(bodies) - 1}"></tbody>'

    reader = _Reader(bodies)
    reader.feed(_PLAIN_BODY.sub(set_aside, page))
    reader.close()
    return reader.open[0]


def find(element: Element, tag: str) -> Element | None:
    if element.tag == tag:
        return element
    return next((found for part in element.parts if (found := find(part, tag))), None)


def is_unseen(element: Element) -> bool:
    """Whether it stays out of the running text. The header, footer and draft mark go on every page."""
    return element.tag in _UNSEEN or element.has("draft-mark")


def span(cell: Element, name: str) -> int:
    """A cell's `colspan` or `rowspan`."""
    text = cell.attributes.get(name, "")
    return max(int(text), 1) if text.isdecimal() else 1


def embedded_image(element: Element, document: str) -> tuple[str, bytes]:
    """An image's format and content."""
    if not (found := _IMAGE.fullmatch(SPACE.sub("", element.attributes.get("src", "")))):
        message = f"An image in the template of '{document}' is not within the document."
        raise refusal("template", message, hint='Write it as src="data:image/png;base64,...".')
    return found[1], b64decode(found[2] + "==")
