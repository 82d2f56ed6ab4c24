"""The PDF of a document, set by Typst from the same HTML.

Text reaches Typst only within string literals, so neither a spec nor a template can give it code.
"""

import datetime
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from rulesengine.diagnostics import refusal
from rulesengine.filing.render.html_tree import SPACE, embedded_image, find, is_unseen, read_html
from rulesengine.filing.render.pdf_tables import table
from rulesengine.language.notation.elements import Element
from rulesengine.language.notation.typst import quoted, typst

_WRAPPERS = {
    **{
        "p": "para",
        "strong": "strong",
        "b": "strong",
        "em": "emph",
        "i": "emph",
        "sub": "sub",
        "sup": "super",
    },
    **{"h1": "main-title", "h2": "heading.with(level: 1)", "h3": "heading.with(level: 2)", "h4": "lead"},
    **{
        "figure": "together",
        "figcaption": "note",
        "cite": "citation",
        "u": "underline",
        "small": "note-text",
    },
    **dict.fromkeys(("div", "blockquote", "address"), "division"),
}
_CLASSES = (
    "note",
    "subtitle",
    "formula",
    "rule",
    "signature",
    "failed",
    "warning",
    "number",
    "verdict",
    "new-page",
)


class _Writer:
    def __init__(self, document: str) -> None:
        self.document = document
        self.images: dict[str, bytes] = {}

    def content(self, element: Element | None) -> str:
        pieces = []
        for child in element.children if element else ():
            if isinstance(child, Element):
                pieces.append(self.element(child))
            elif text := SPACE.sub(" ", child):
                # A markup space vanishes beside a block, as it does in HTML.
                pieces += [
                    " " * (text[0] == " "),
                    f"#{quoted(text.strip(' '))};" * (text != " "),
                    " " * (text[-1] == " "),
                ]
        return f"[{''.join(pieces).strip(' ')}]"

    def element(self, element: Element) -> str:
        tag = element.tag
        if is_unseen(element):
            return ""
        if tag == "math":
            style = "display" if element.attributes.get("displaystyle") == "true" else "inline"
            return f"#box(${style}({typst(element)})$);"
        if tag == "table":
            return f"#{table(element, self.content)};"
        if tag in ("ul", "ol"):
            return f"#{'list' if tag == 'ul' else 'enum'}({', '.join(map(self.content, element.parts))});"
        if tag == "dl":
            return f"#facts({', '.join(map(self.content, element.parts))});"
        if tag == "nav" and element.has("contents"):
            return "#contents();"
        if tag in ("br", "hr", "img"):
            return {"br": "#linebreak();", "hr": "#line(length: 100%);"}.get(tag) or self._image(element)
        styles = [f"as-{name}" for name in _CLASSES if element.has(name)]
        wrapper = styles[0] if styles and not re.fullmatch(r"h\d", tag) else _WRAPPERS.get(tag, "")
        inner = self.content(element)
        return f"#{wrapper}({inner});" if wrapper else f"#{inner};"

    def _image(self, element: Element) -> str:
        kind, content = embedded_image(element, self.document)
        name, width = f"image-{len(self.images)}.{kind}", element.attributes.get("width", "")
        self.images[name] = content
        size = f"{int(width) * 0.75}pt" if width.isdecimal() else "auto"
        return f"#image({quoted(name)}, width: {size}, alt: {quoted(element.attributes.get('alt', ''))});"


def typst_files(document: str, page: str, draft: bool, date: datetime.date | None) -> dict[str, bytes]:
    tree, writer = read_html(page), _Writer(document)
    title = found.text if (found := find(tree, "title")) else document
    day = f"datetime(year: {date.year}, month: {date.month}, day: {date.day})" if date else "none"
    settings = f"{quoted(title)}, {day}, {writer.content(find(tree, 'header'))}, {writer.content(find(tree, 'footer'))}"
    style = Path(__file__).with_name("page.typ").read_text(encoding="utf-8")
    source = f"{style}\n#filing({settings}, {str(draft).lower()}, {writer.content(tree)})\n"
    return {"main.typ": source.encode(errors="replace"), **writer.images}


def compile_pdf(document: str, files: dict[str, bytes]) -> bytes:
    """With only the fonts that Typst ships, so that every machine gives the same bytes."""
    import typst as engine

    with TemporaryDirectory() as folder:
        for name, content in files.items():
            (Path(folder) / name).write_bytes(content)
        try:
            # Tags for screen readers treble the time and size of rate tables; the HTML serves those readers.
            pdf = engine.compile(
                str(Path(folder) / "main.typ"), root=folder, ignore_system_fonts=True, pdf_tags=False
            )
        except engine.TypstError as error:
            hint = "Check the tables and images in its template."
            raise refusal(
                "pdf", f"The PDF of '{document}' cannot be set: {error.message}.", hint=hint
            ) from None
    assert isinstance(pdf, bytes)
    return pdf
