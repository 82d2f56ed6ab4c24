"""The workbook, as bytes."""

import datetime
from collections.abc import Sequence
from io import BytesIO

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.policies import Policies
from rulesengine.filing.workbook.addresses import TOP, Address, Addresses
from rulesengine.filing.workbook.cells import TITLE, Cells
from rulesengine.filing.workbook.demonstration import Demonstration, demonstrate
from rulesengine.filing.workbook.sheets import LIST_WIDTHS, columns_sheet, grid_sheet, list_heading, list_row
from rulesengine.filing.workbook.terms import LIFETIME, ROW, Block, Reference, Source

_UNDATED = datetime.date(2000, 1, 1)  # the clock must not reach the file
_HEADINGS = ("Value", "Source", "Citation", "Name in formulas")
_GUIDE = (
    "Change a yellow cell and the workbook recalculates.",
    "Values gives the results by duration. Steps lists the working in order, with each formula as the spec has it.",
    "n/a marks a cell that has no value, such as one beyond the end of the mortality table.",
)

Section = tuple[str, Sequence[Block]]


def demonstration_workbook(
    calculation: Calculation,
    policy: Policies,
    *,
    draft: bool = False,
    form: str = "",
    date: datetime.date | None = None,
) -> bytes:
    """The same inputs give the same bytes."""
    demonstration = demonstrate(calculation, policy)
    title = calculation.program.file.title
    stamp = "  ".join(
        filter(None, ["DRAFT: not for filing." * draft, form and f"Form {form}", str(date or "")])
    )
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        created = datetime.datetime.combine(date or _UNDATED, datetime.time())
        book.set_properties({"title": f"{title}: demonstration", "created": created})
        cells = Cells(book, Addresses(demonstration.model.rows), calculation.program.words)
        _write(cells, demonstration, title, "DRAFT: " * draft, stamp)
        for sheet in book.worksheets():
            sheet.set_landscape()
            # & starts a code in a header, which holds 255 characters.
            sheet.set_header(f"&L {title[:60].replace('&', '&&')}&R {stamp[:60].replace('&', '&&')}")
            sheet.set_footer("&L&A&RPage &P of &N")
    return file.getvalue()


def _sections(demonstration: Demonstration) -> list[Section]:
    interest, inputs = demonstration.interest, demonstration.inputs
    editable = [
        b for b in demonstration.working if b.source is Source.EDITABLE and b not in (interest, *inputs)
    ]
    sections: list[Section] = [
        ("Interest rate: change it here", [interest] if interest else []),
        ("Specimen policy", [block for block in inputs if block is not interest]),
        ("Results", demonstration.results),
        ("Other parameters", editable),
    ]
    return [section for section in sections if section[1]]


def _echoed(block: Block) -> Block | None:
    """The step that this one only repeats under the same label, as where one spec hands on another's rule."""
    pieces = block.formulas[0][1].pieces if len(block.formulas) == 1 else ()
    if len(pieces) != 1 or not isinstance(only := pieces[0], Reference) or only.block is block:
        return None
    original, in_step = only.block, only.row is None or only.row.offset == (ROW, 0)
    alike = (original.label, original.axes) == (block.label, block.axes) and block.cite in ("", original.cite)
    return original if in_step and alike else None


def _write(cells: Cells, demonstration: Demonstration, title: str, draft: str, stamp: str) -> None:
    book, addresses, working = cells.book, cells.addresses, demonstration.working
    rows, durations = range(demonstration.model.rows), demonstration.durations
    sections, row = _sections(demonstration), len(_GUIDE) + 4
    for _, blocks in sections:
        for down, block in enumerate(blocks):
            addresses.place(block, Address("Specimen", row + down, 1))
        row += len(blocks) + 2
    echoes = {
        block: original
        for place, block in enumerate(working)
        if (original := _echoed(block)) and original in working[:place]
    }
    steps = [block for block in working if block not in addresses.of and block not in echoes]
    columns = [block for block in steps if len(block.axes) == 1]
    tables = [
        ("Values", "Values by duration", demonstration.columns, durations),
        (
            "Mortality",
            "Mortality, in the year that starts at each anniversary",
            [b for b in columns if b.sheet == "mortality"],
            rows,
        ),
        (
            "Working",
            "Working, by anniversary",
            [block for block in columns if block.sheet == "working"],
            rows,
        ),
    ]
    grids = {f"Terms {n}": block for n, block in enumerate((b for b in steps if len(b.axes) == 2), 1)}
    for name, _, blocks, shown in tables:
        for column, block in enumerate(blocks, 1):
            addresses.place(block, Address(name, TOP - shown.start, column))
    for name, block in grids.items():
        addresses.place(block, Address(name, TOP, 1))
    for down, block in enumerate(steps):
        if not block.axes:
            addresses.place(block, Address("Steps", 2 + down, 1))
    book.define_name("lifetime", f"={LIFETIME:G}")
    for block, name in addresses.names.items():
        book.define_name(name, f"={addresses.of[block].text('')}")
    for block, original in echoes.items():
        addresses.share(block, original)

    _specimen(cells, _list_sheet(book, "Specimen"), f"{draft}{title}: specimen calculation", stamp, sections)
    for number, (name, heading, blocks, shown) in enumerate(tables):
        if blocks:
            columns_sheet(cells, book.add_worksheet(name), draft + heading, blocks, shown)
        if number == 0:
            _steps(cells, _list_sheet(book, "Steps"), f"{draft}The working, step by step", steps)
    for name, block in grids.items():
        grid_sheet(cells, book.add_worksheet(name), draft + block.label, block, rows)


def _list_sheet(book: Workbook, name: str) -> Worksheet:
    sheet = book.add_worksheet(name)
    for column, width in enumerate(LIST_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.fit_to_pages(1, 0)
    return sheet


def _specimen(cells: Cells, sheet: Worksheet, title: str, stamp: str, sections: Sequence[Section]) -> None:
    sheet.hide_gridlines(2)
    cells.text(sheet, 0, 0, title, TITLE)
    for row, line in enumerate((stamp, *_GUIDE), 1):
        cells.text(sheet, row, 0, line)
    for heading, blocks in sections:
        list_heading(cells, sheet, cells.addresses.of[blocks[0]].row - 1, (heading, *_HEADINGS))
        for block in blocks:
            list_row(cells, sheet, cells.addresses.of[block].row, block)


def _steps(cells: Cells, sheet: Worksheet, title: str, steps: Sequence[Block]) -> None:
    cells.text(sheet, 0, 0, title, TITLE)
    list_heading(cells, sheet, 1, ("Step", *_HEADINGS, "Formula in the spec"))
    for row, block in enumerate(steps, 2):
        list_row(cells, sheet, row, block, formula=True)
    sheet.freeze_panes(2, 1)
    sheet.repeat_rows(1)
