"""Word's runs, paragraphs and tables. Word insists on the order in which their properties are written."""

from dataclasses import dataclass, field

from rulesengine.language.notation.omml import escaped

PAGE_ROOM = 9648  # between the margins, in twentieths of a point, as all lengths are
FORMULA_INDENTS = {"Formula": 240, "TableFormula": 0}  # as in styles.xml


@dataclass(frozen=True)
class Lettering:
    style: str = ""
    bold: bool | None = None  # None leaves it to the style
    italic: bool = False
    underlined: bool = False
    position: str = ""  # "subscript" or "superscript"


PLAIN = Lettering()
TAB, BREAK = "<w:r><w:tab/></w:r>", "<w:r><w:br/></w:r>"


def setting(name: str, value: object) -> str:
    """Nothing, if there is no value."""
    return f'<w:{name} w:val="{value}"/>' if value else ""


def run(text: str, lettering: Lettering = PLAIN) -> str:
    properties = (
        setting("rStyle", lettering.style)
        + {None: "", True: "<w:b/>", False: '<w:b w:val="0"/>'}[lettering.bold]
        + "<w:i/>" * lettering.italic
        + '<w:u w:val="single"/>' * lettering.underlined
        + setting("vertAlign", lettering.position)
    )
    properties = properties and f"<w:rPr>{properties}</w:rPr>"
    return f'<w:r>{properties}<w:t xml:space="preserve">{escaped(text)}</w:t></w:r>'


def _field_mark(kind: str) -> str:
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def field_start(instruction: str) -> str:
    """What follows, up to FIELD_END, is shown until Word works the field out."""
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return _field_mark("begin") + code + _field_mark("separate")


FIELD_END = _field_mark("end")


@dataclass
class Paragraph:
    style: str
    runs: list[str] = field(default_factory=list)
    with_next: bool = False
    new_page: bool = False
    numbering: tuple[int, int] | None = None  # the list and its level; list 0 is no number
    space_after: int = 0
    alignment: str = ""

    def xml(self) -> str:
        properties = setting("pStyle", self.style)
        properties += "<w:keepNext/>" * self.with_next + "<w:pageBreakBefore/>" * self.new_page
        if self.numbering:
            number, level = self.numbering
            properties += f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{number}"/></w:numPr>'
        if self.space_after:
            properties += f'<w:spacing w:after="{self.space_after}"/>'
        properties += setting("jc", self.alignment)
        runs = "".join(self.runs)
        if self.style in FORMULA_INDENTS and len(self.runs) == 1 and runs.startswith("<m:oMath>"):
            runs = f'<m:oMathPara><m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>{runs}</m:oMathPara>'
        return f"<w:p><w:pPr>{properties}</w:pPr>{runs}</w:p>"


@dataclass
class Cell:
    blocks: list["Block"]
    width: int
    columns: int = 1
    merge: str = ""  # "restart" at the top of a cell of several rows, and "continue" below
    underlined: bool = False
    position: str = ""  # "center" or "bottom"
    is_long: bool = False  # Word cuts off a row that is taller than a page, unless it may split it

    def xml(self) -> str:
        properties = f'<w:tcW w:w="{self.width}" w:type="dxa"/>'
        properties += setting("gridSpan", self.columns > 1 and self.columns) + setting("vMerge", self.merge)
        if self.underlined:
            properties += '<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="000000"/></w:tcBorders>'
        properties += setting("vAlign", self.position)
        return f"<w:tc><w:tcPr>{properties}</w:tcPr>{written(self.blocks)}</w:tc>"


def _row(cells: list[Cell], repeats: bool) -> str:
    properties = "<w:cantSplit/>" * (not any(cell.is_long for cell in cells)) + "<w:tblHeader/>" * repeats
    return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cell.xml() for cell in cells)}</w:tr>"


@dataclass
class Table:
    style: str
    widths: list[int]
    rows: list[list[Cell]]
    headings: int = 0  # the rows that repeat on each page

    def xml(self) -> str:
        look = '"0620" w:firstRow="1"' if self.headings else '"0600" w:firstRow="0"'
        properties = (
            f'{setting("tblStyle", self.style)}<w:tblW w:w="{sum(self.widths)}" w:type="dxa"/>'
            f'<w:tblLook w:val={look} w:noHBand="1" w:noVBand="1"/>'
        )
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in self.widths)
        rows = "".join(_row(cells, number < self.headings) for number, cells in enumerate(self.rows))
        return f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"


Block = Paragraph | Table


def keep_rows_with_next(rows: list[list[Cell]]) -> None:
    for block in (block for row in rows for cell in row for block in cell.blocks):
        if isinstance(block, Paragraph):
            block.with_next = True


def keep_together(blocks: list[Block]) -> None:
    for block in blocks[:-1]:
        if isinstance(block, Paragraph):
            block.with_next = True
        else:
            keep_rows_with_next(block.rows)


def written(blocks: list[Block]) -> str:
    """Word joins two tables that touch, and refuses a cell or a page that does not end in a paragraph."""
    gap, pieces = Paragraph("TableGap").xml(), []
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        pieces.append(block.xml())
        if isinstance(block, Table) and not isinstance(following, Paragraph):
            pieces.append(gap)
    return "".join(pieces) or gap
