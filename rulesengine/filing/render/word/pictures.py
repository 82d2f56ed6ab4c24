"""An HTML image as a picture in a Word file."""

from io import BytesIO

from docx.image.exceptions import InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError
from docx.oxml.shape import CT_Inline
from docx.parts.story import StoryPart
from lxml import etree

from rulesengine.diagnostics import refusal
from rulesengine.filing.render.html_tree import embedded_image
from rulesengine.language.notation.elements import Element
from rulesengine.language.notation.omml import legible

_DOTS_PER_INCH = 220  # what Word itself keeps
_EMU_PER_INCH, _EMU_PER_PIXEL, _EMU_PER_TWIP = 914_400, 9525, 635
_DRAWING = b'#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg), format: "svg")'


def _as_png(svg: bytes) -> bytes:
    """Not every Word draws SVG."""
    import typst

    inputs = {"svg": svg.decode(errors="replace")}
    png = typst.compile(
        _DRAWING, format="png", ppi=_DOTS_PER_INCH, sys_inputs=inputs, ignore_system_fonts=True
    )
    assert isinstance(png, bytes)
    return png


def picture(element: Element, document: str, part: StoryPart, number: int, room: int) -> str:
    """A run. `number` must be the picture's own in the whole file."""
    import typst

    kind, content = embedded_image(element, document)
    try:
        link, image = part.get_or_add_image(BytesIO(_as_png(content) if kind == "svg" else content))
    except (typst.TypstError, InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError):
        message = f"An image in the template of '{document}' cannot be read as {kind.upper()}."
        raise refusal("template", message, hint="Save it again as PNG, and put that in its place.") from None
    asked = element.attributes.get("width", "")
    natural = image.px_width * _EMU_PER_INCH // _DOTS_PER_INCH if kind == "svg" else image.width
    width = min(int(asked) * _EMU_PER_PIXEL if asked.isdecimal() else natural, max(room, 1) * _EMU_PER_TWIP)
    inline = CT_Inline.new_pic_inline(number, link, image.filename, *image.scaled_dimensions(width, None))
    inline.attrib.update({"distL": "0", "distR": "0"})  # LibreOffice would leave a gap
    inline.docPr.set("descr", legible(element.attributes.get("alt", "")))
    return f"<w:r><w:drawing>{etree.tostring(inline, encoding='unicode')}</w:drawing></w:r>"
