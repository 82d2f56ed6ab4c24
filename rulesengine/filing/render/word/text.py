"""The tree of a document as Word's paragraphs, each in a style of styles.xml."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from docx.parts.story import StoryPart

from rulesengine.filing.render.html_tree import SPACE, is_unseen
from rulesengine.filing.render.word import blocks as b
from rulesengine.filing.render.word.blocks import Block, Lettering, Paragraph
from rulesengine.filing.render.word.formulas import as_text, fitted
from rulesengine.filing.render.word.numbering import BULLETS, DEEPEST, Numbering
from rulesengine.filing.render.word.pictures import picture
from rulesengine.filing.render.word.tables import facts, table
from rulesengine.language.notation.elements import Element
from rulesengine.language.notation.omml import omml

_TAG_STYLES = {"h1": "Title", "h4": "Heading3", "figcaption": "Note", "blockquote": "Quote"}
_CLASS_STYLES = {
    "note": "Note",
    "subtitle": "Subtitle",
    "formula": "Formula",
    "signature": "Signature",
    "verdict": "Verdict",
}
_BLOCKS = frozenset({"p", "div", "section", "figure", "address", "li", "h5", "h6", *_TAG_STYLES})
_TAG_LETTERING: dict[str, dict[str, Any]] = {
    **{tag: {"bold": True} for tag in ("b", "strong", "th")},
    **{tag: {"italic": True} for tag in ("i", "em")},
    "u": {"underlined": True},
    "sub": {"position": "subscript"},
    "sup": {"position": "superscript"},
    "small": {"style": "NoteText", "bold": False},
    "cite": {"style": "Citation", "bold": False},
}
_CLASS_LETTERING = {"failed": "Failed", "warning": "Warning"}


@dataclass
class Shared:
    """What the body, the header and the footer of one file have in common."""

    document: str
    numbering: Numbering = field(default_factory=Numbering)
    serial: Iterator[int] = field(default_factory=lambda: count(1))
    bookmarks: dict[str, int] = field(default_factory=dict)  # by a heading's id in the HTML

    def bookmark(self, anchor: str) -> int:
        return self.bookmarks.setdefault(anchor, len(self.bookmarks) + 1)


def _lettering(element: Element, outer: Lettering) -> Lettering:
    changes = _TAG_LETTERING.get(element.tag, {})
    for name in filter(element.has, _CLASS_LETTERING):
        changes = changes | {"style": _CLASS_LETTERING[name]}
    return replace(outer, **changes) if changes else outer


class Flow:
    """The paragraphs and tables of the body, a header or a cell."""

    def __init__(self, shared: Shared, part: StoryPart, style: str, room: int = b.PAGE_ROOM) -> None:
        self.shared, self.part, self.style, self.room = shared, part, style, room
        self._blocks: list[Block] = []
        self._open: Paragraph | None = None
        self._in_line = False  # as in HTML, a space counts only between two things on a line
        self._space = False
        self._new_page = False
        self._depth = 0  # of lists

    def read(self, element: Element | None) -> list[Block]:
        if element:
            self._children(element, _lettering(element, b.PLAIN))
        return self._blocks

    def _content(self, element: Element, style: str, room: int) -> list[Block]:
        return Flow(self.shared, self.part, style, room).read(element)

    def _close(self) -> None:
        self._open, self._in_line, self._space = None, False, False

    def _add(self, *blocks: Block) -> None:
        self._close()
        if self._new_page and blocks:
            if isinstance(blocks[0], Paragraph):
                blocks[0].new_page = True
            else:
                self._blocks.append(Paragraph("TableGap", new_page=True))
            self._new_page = False
        self._blocks += blocks

    def _paragraph(self) -> Paragraph:
        if (paragraph := self._open) is None:
            self._add(paragraph := Paragraph(self.style))
            self._open = paragraph
        return paragraph

    def _put(self, run: str) -> None:
        gap = [b.run(" ")] if self._space and self._in_line else []
        self._paragraph().runs += [*gap, run]
        self._in_line, self._space = True, False

    def _text(self, text: str, lettering: Lettering) -> None:
        text = SPACE.sub(" ", text)
        self._space |= text.startswith(" ")
        if words := text.strip(" "):
            self._put(b.run(words, lettering))
            self._space = text.endswith(" ")

    def _children(self, element: Element, lettering: Lettering) -> None:
        for child in element.children:
            if isinstance(child, str):
                self._text(child, lettering)
            elif not is_unseen(child):
                self._element(child, _lettering(child, lettering))

    def _element(self, element: Element, lettering: Lettering) -> None:
        tag = element.tag
        if element.has("new-page"):
            self._close()
            self._new_page = bool(self._blocks)
        if tag == "math":
            self._math(element, lettering)
        elif tag in ("table", "dl"):
            self._table(element)
        elif tag in ("ul", "ol"):
            self._list(element, lettering)
        elif tag in ("h2", "h3"):
            self._heading(element, lettering)
        elif tag == "nav" and element.has("contents"):
            self._contents(element)
        elif tag == "br":
            self._paragraph().runs.append(b.BREAK)
            self._in_line = False
        elif tag == "hr":
            self._add(Paragraph("Rule"))
        elif tag == "img":
            self._put(picture(element, self.shared.document, self.part, next(self.shared.serial), self.room))
        elif tag in _BLOCKS or any(map(element.has, _CLASS_STYLES)):
            self._block(element, lettering)
        else:
            self._children(element, lettering)

    def _block(self, element: Element, lettering: Lettering) -> None:
        outer, first = self.style, len(self._blocks)
        styles = (style for name, style in _CLASS_STYLES.items() if element.has(name))
        self.style = next(styles, _TAG_STYLES.get(element.tag, outer))
        if self.style == "Formula" and outer.startswith("Table"):
            self.style = "TableFormula"
        if self._open and self._open.runs:  # an empty one is a list item, which waits for its text
            self._close()
        if element.has("signature"):
            self._add(Paragraph("SignatureLine", [b.TAB]))
        self._children(element, lettering)
        self._close()
        self.style = outer
        if element.tag == "figure" or element.has("rule") or element.has("formula"):
            b.keep_together(self._blocks[first:])

    def _table(self, element: Element) -> None:
        above = self._blocks[-1] if self._blocks else None
        if isinstance(above, Paragraph) and above.style == "Note":
            above.with_next = True
        self._add(*(table if element.tag == "table" else facts)(element, self._content, self.room))

    def _math(self, element: Element, lettering: Lettering) -> None:
        if self.style not in b.FORMULA_INDENTS and (symbol := as_text(element)):
            self._children(symbol, lettering)
        elif self.style not in b.FORMULA_INDENTS or self._in_line:
            self._put(omml(element))
        else:
            for number, line in enumerate(fitted(element, self.room - b.FORMULA_INDENTS[self.style])):
                if number:
                    self._close()
                self._put(omml(line))

    def _list(self, element: Element, lettering: Lettering) -> None:
        bulleted = element.tag == "ul"
        numbering = (BULLETS if bulleted else self.shared.numbering.new_list(), min(self._depth, DEEPEST))
        outer, self.style = self.style, "ListContinue"
        self._depth += 1
        for item in element.parts:
            self._add(paragraph := Paragraph("ListBullet" if bulleted else "ListNumber", numbering=numbering))
            self._open = paragraph
            self._children(item, _lettering(item, lettering))
        self._close()
        self._depth -= 1
        self.style = outer

    def _heading(self, element: Element, lettering: Lettering) -> None:
        level, children = int(element.tag[1]) - 1, element.children
        number = children[0] if children and isinstance(children[0], Element) else Element("span")
        counted = number.has("number") and self.shared.numbering.counts(level, number.text)
        self._add(paragraph := Paragraph(f"Heading{level}", numbering=None if counted else (0, 0)))
        self._open = paragraph
        self._children(Element("span", children[1:] if counted else children), lettering)
        self._close()
        if anchor := element.attributes.get("id"):
            name, serial = f"_Toc{self.shared.bookmark(anchor)}", next(self.shared.serial)
            paragraph.runs.insert(0, f'<w:bookmarkStart w:id="{serial}" w:name="{name}"/>')
            paragraph.runs.append(f'<w:bookmarkEnd w:id="{serial}"/>')

    def _contents(self, element: Element) -> None:
        """Only Word knows where its pages break, so the page numbers come when the field is updated."""
        entries = []
        for item in (item for items in element.parts for item in items.parts if item.parts):
            anchor = self.shared.bookmark(item.parts[0].attributes.get("href", "").removeprefix("#"))
            number, _, title = SPACE.sub(" ", item.text).partition(" ")
            link = f'<w:hyperlink w:anchor="_Toc{anchor}">{b.run(number)}{b.TAB}{b.run(title)}</w:hyperlink>'
            entries.append(Paragraph("TOC2" if item.has("level-3") else "TOC1", [link]))
        if entries:
            entries[0].runs.insert(0, b.field_start(r'TOC \o "1-2" \h \z'))
            entries[-1].runs.append(b.FIELD_END)
            self._add(Paragraph("TOCHeading", [b.run("Contents")]), *entries)
