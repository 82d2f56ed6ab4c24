"""An HTML image as a picture in a Word file."""

from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from docx.image.exceptions import InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError
from docx.image.image import Image
from docx.oxml.shape import CT_Inline
from docx.parts.story import StoryPart
from lxml import etree

from rulesengine.diagnostics import refusal
from rulesengine.filing.render.html_tree import embedded_image
from rulesengine.language.notation.elements import Element
from rulesengine.language.notation.omml import legible

_DOTS_PER_INCH = 220  # what Word itself keeps
_EMU_PER_INCH, _EMU_PER_PIXEL, _EMU_PER_TWIP = 914_400, 9525, 635


def _drawn(kind: str, content: bytes, document: str) -> bytes:
    """As PNG. Typst draws it, so that any image that the PDF can show is shown here too."""
    import typst

    with TemporaryDirectory() as folder:
        (Path(folder) / f"image.{kind}").write_bytes(content)
        source = Path(folder) / "main.typ"
        source.write_bytes(f'#page(width: auto, height: auto, margin: 0pt, image("image.{kind}"))'.encode())
        try:
            png = typst.compile(str(source), format="png", ppi=_DOTS_PER_INCH, ignore_system_fonts=True)
        except typst.TypstError:
            message = f"An image in the template of '{document}' cannot be read as {kind.upper()}."
            raise refusal(
                "template", message, hint="Save it again as PNG, and put that in its place."
            ) from None
    assert isinstance(png, bytes)
    return png


def _for_word(element: Element, document: str) -> tuple[bytes, int]:
    """The image, and its own width. Not every Word draws SVG, and python-docx does not know every JPEG."""
    kind, content = embedded_image(element, document)
    with suppress(InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError):
        if (image := Image.from_blob(content)).px_width and image.horz_dpi and image.vert_dpi:
            return content, image.width
    png = _drawn(kind, content, document)
    return png, Image.from_blob(png).px_width * _EMU_PER_INCH // _DOTS_PER_INCH


def picture(element: Element, document: str, part: StoryPart, number: int, room: int) -> str:
    """A run. `number` must be the picture's own in the whole file."""
    content, width = _for_word(element, document)
    if (asked := element.attributes.get("width", "")).isdecimal():
        width = int(asked) * _EMU_PER_PIXEL
    link, image = part.get_or_add_image(BytesIO(content))
    size = image.scaled_dimensions(min(width, max(room, 1) * _EMU_PER_TWIP), None)
    inline = CT_Inline.new_pic_inline(number, link, image.filename, *size)
    inline.attrib.update({"distL": "0", "distR": "0"})  # LibreOffice would leave a gap
    inline.docPr.set("descr", legible(element.attributes.get("alt", "")))
    return f"<w:r><w:drawing>{etree.tostring(inline, encoding='unicode')}</w:drawing></w:r>"
