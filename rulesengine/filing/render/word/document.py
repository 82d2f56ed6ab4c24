"""The Word file itself: its parts, its page, and what repeats on each page."""

import datetime
import re
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml.ns import nsdecls
from docx.oxml.parser import OxmlElement
from docx.package import Package
from docx.parts.story import StoryPart

from rulesengine.filing.render.html_tree import find, read_html
from rulesengine.filing.render.rate_files import DRAFT
from rulesengine.filing.render.word import blocks as b
from rulesengine.filing.render.word.blocks import Block, Lettering, Paragraph
from rulesengine.filing.render.word.text import Flow, Shared
from rulesengine.language.notation.omml import legible

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_US_LETTER = (
    '<w:pgSz w:w="12240" w:h="15840"/>'
    '<w:pgMar w:top="1224" w:right="1296" w:bottom="1152" w:left="1296" w:header="648" w:footer="576" w:gutter="0"/>'
)
_PAGE_NUMBER = [
    *(b.run("Page "), b.field_start("PAGE"), b.run("1"), b.FIELD_END),
    *(b.run(" of "), b.field_start("NUMPAGES"), b.run("1"), b.FIELD_END),
]
_NO_DATE = datetime.date(2000, 1, 1)  # the day of the build would change the bytes


def _shipped(name: str) -> bytes:
    """Without its comments and layout, so that a checkout's line ends do not change the file."""
    text = Path(__file__).with_name(f"{name}.xml").read_text(encoding="utf-8")
    return re.sub(r"(?<=>)\s+", "", re.sub(r"<!--.*?-->\s*", "", text)).encode()


class _Story(StoryPart):
    """The body, the header or the footer. It is kept as text, for lxml is slow to graft a large tree."""

    def __init__(self, package: Package, name: str, root: str, content_type: str) -> None:
        super().__init__(PackURI(f"/word/{name}.xml"), content_type, OxmlElement(f"w:{root}"), package)
        self.root, self.content = root, ""

    @property
    def blob(self) -> bytes:
        return _xml(self.root, self.content)


def _xml(root: str, content: str) -> bytes:
    return f"{_DECLARATION}<w:{root} {nsdecls('w', 'm', 'r')}>{content}</w:{root}>".encode()


def _with_right_side(blocks: list[Block], style: str, runs: list[str]) -> str:
    """A header or a footer, with something at the right of its last line."""
    last = blocks[-1] if blocks else None
    if not isinstance(last, Paragraph) or last.style != style:
        blocks.append(last := Paragraph(style))
    if runs:
        last.runs += [b.TAB, *runs]
    return b.written(blocks)


def _saved(package: Package) -> bytes:
    """Without the time at which each part was written, or the system that wrote it."""
    first, second = BytesIO(), BytesIO()
    package.save(first)
    with ZipFile(first) as source, ZipFile(second, "w") as target:
        for name in source.namelist():
            entry = ZipInfo(name)
            entry.create_system = 0
            target.writestr(entry, source.read(name), ZIP_DEFLATED)
    return second.getvalue()


def _describe(package: Package, title: str, date: datetime.date | None) -> None:
    properties = package.core_properties
    properties.title, properties.last_modified_by = legible(title)[:255], ""
    properties.created = properties.modified = datetime.datetime.combine(date or _NO_DATE, datetime.time())


def word_file(document: str, page: str, draft: bool, date: datetime.date | None) -> bytes:
    tree, package, shared = read_html(page), Package(), Shared(document)
    body = _Story(package, "document", "document", CONTENT_TYPE.WML_DOCUMENT_MAIN)
    header = _Story(package, "header1", "hdr", CONTENT_TYPE.WML_HEADER)
    footer = _Story(package, "footer1", "ftr", CONTENT_TYPE.WML_FOOTER)
    package.relate_to(body, RELATIONSHIP_TYPE.OFFICE_DOCUMENT)

    mark = [b.run(DRAFT, Lettering("Failed")), _shipped("watermark").decode()] if draft else []
    top = Flow(shared, header, "Header").read(find(tree, "header"))
    bottom = Flow(shared, footer, "Footer").read(find(tree, "footer"))
    header.content = _with_right_side(top, "Header", mark)
    footer.content = _with_right_side(bottom, "Footer", _PAGE_NUMBER)
    section = (
        f'<w:headerReference w:type="default" r:id="{body.relate_to(header, RELATIONSHIP_TYPE.HEADER)}"/>'
        f'<w:footerReference w:type="default" r:id="{body.relate_to(footer, RELATIONSHIP_TYPE.FOOTER)}"/>'
    )
    text = b.written(Flow(shared, body, "BodyText").read(tree))
    body.content = f"<w:body>{text}<w:sectPr>{section}{_US_LETTER}</w:sectPr></w:body>"

    numbering = _xml("numbering", shared.numbering.xml())
    for name, content_type, relation, content in (
        ("styles", CONTENT_TYPE.WML_STYLES, RELATIONSHIP_TYPE.STYLES, _shipped("styles")),
        ("settings", CONTENT_TYPE.WML_SETTINGS, RELATIONSHIP_TYPE.SETTINGS, _shipped("settings")),
        ("numbering", CONTENT_TYPE.WML_NUMBERING, RELATIONSHIP_TYPE.NUMBERING, numbering),
    ):
        body.relate_to(Part(PackURI(f"/word/{name}.xml"), content_type, content, package), relation)
    _describe(package, found.text if (found := find(tree, "title")) else document, date)
    return _saved(package)
