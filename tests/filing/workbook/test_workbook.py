import datetime
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest

FUND = """
[input]
issue_age = { type = "integer", min = 0, max = 90, default = 35 }
duration = { type = "integer", min = 0, max = 5, default = 2 }
[parameter]
interest = "4%"
setback = 3
[rule]
insured = "life(mortality(42), issue_age - setback)"
fund = "if duration == 0 then 100 else fund(duration = duration - 1) * (1 + interest)"
"""


@pytest.fixture
def opened(spec, workbook):
    def opened(text, values=False, **options):
        return openpyxl.load_workbook(BytesIO(workbook(spec(text), **options)), data_only=values)

    return opened


def row(book, label, sheet="Specimen"):
    return next(cells for cells in book[sheet].iter_rows() if cells[0].value == label)


def test_formulas_are_live_and_their_values_are_saved(opened):
    assert opened(FUND)["Working"]["B7"].value == "=IF($A7=0,100,B6*(1+interest))"
    values = opened(FUND, values=True)
    assert [cells[:2] for cells in values["Values"].iter_rows(min_row=5, max_row=7, values_only=True)] == [
        (0, 100),
        (1, 104),
        (2, pytest.approx(108.16)),
    ]
    assert values["Values"].max_row == 10
    assert values["Values"].freeze_panes == "B5"


def test_the_interest_cell_is_labelled(opened):
    book = opened(FUND)
    ((sheet, address),) = book.defined_names["interest"].destinations
    cell = book[sheet][address]
    assert (cell.value, cell.number_format) == (0.04, "0.00##%")
    assert cell.offset(-1, -1).value == "Interest rate: change it here"


def test_an_interest_rate_that_is_a_rule_can_be_typed_over_unless_it_is_read_at_other_inputs(opened):
    text = FUND.replace('interest = "4%"\n', "") + 'interest = "if issue_age < 50 then 4% else 3%"\n'
    assert row(opened(text), "Interest")[2].value == "You may change this"
    older = text + 'older = "fund(issue_age = 60)"'
    assert row(opened(older), "Interest")[2].value == "Live formula"
    assert row(opened(older, values=True), "Older")[1].value == pytest.approx(106.09)


def test_what_chose_the_mortality_rates_is_not_offered_for_change(opened):
    book = opened(FUND + 'cost = "insurance(insured, interest) + setback"')
    assert row(book, "Setback", "Steps")[2].value == "Fixed for this specimen"
    assert book["Mortality"]["B5"].value == 0.00183  # 1980 CSO male, age 32


@pytest.mark.parametrize(
    ("formula", "why"),
    [
        ("solve(p in 0..1000: p * (1 + interest) == 104)", "no formula for solve"),
        ("integral(u in 0..1: 100 + 0 * interest)", "no formula for integral"),
        ("if setback > 9 then 100 else hard(setback = setback * 2)", "steps along setback"),
        ("sum(k in 1..400: 0.25)", "more than 160 rows"),
        (
            "100 + 0 * insurance(life(mortality(42), 30 + duration), interest)",
            "the life differs from row to row",
        ),
        (
            "if duration == 0 then 100 else sum(k in 0..duration - 1: hard(duration = k)) / duration",
            "circular",
        ),
    ],
)
def test_a_pasted_value_says_so_and_so_does_what_depends_on_it(opened, formula, why):
    text = FUND + f'hard = "{formula}"\nlater = "hard + 1"\nlast = "later * 2"'
    book = opened(text)
    states = {cells[0].value: cells[2].value for cells in book["Steps"].iter_rows(min_row=3)}
    assert any(state.startswith("Pasted value") and why in state for state in states.values())
    assert all(states[label].startswith("Depends on a pasted value") for label in ("Later", "Last"))
    assert states["Fund"] == "Live formula"
    assert "pasted" in row(book, "Last")[1].number_format
    assert "pasted" not in row(book, "Fund")[1].number_format
    assert row(opened(text, values=True), "Last")[1].value == pytest.approx(202)


def test_a_result_that_reads_beyond_the_last_row_is_pasted_there(opened):
    book = opened(FUND + 'ahead = "fund(duration = 2 * duration)"')
    live, beyond = book["Values"]["C8"], book["Values"]["C10"]
    assert live.value.startswith("=")
    assert (beyond.value, "pasted" in beyond.number_format) == (pytest.approx(100 * 1.04**10), True)


def test_text_from_a_spec_stays_text(opened):
    text = """
        title = "=1+1 & co"
        [parameter]
        word = "=2+2"
        [rule]
        echo = { formula = "word", label = "=SUM(1,2)", cite = "https://example.com" }
        mark = { formula = "1", label = "<r>bold</r>" }
    """
    book = opened(text, form="&P=3")
    cells = [cell for sheet in book for cells in sheet.iter_rows() for cell in cells if cell.value]
    texts = {cell.value.strip() for cell in cells if cell.data_type == "s"}
    assert {"=2+2", "=SUM(1,2)", "https://example.com", "<r>bold</r>", "Form &P=3"} <= texts
    assert not any(cell.hyperlink for cell in cells)


def test_a_draft_is_marked_on_every_sheet(opened):
    book = opened(FUND + 'total = "sum(k in 0..duration: k)"', draft=True)
    assert [
        sheet.title
        for sheet in book
        if "DRAFT" not in sheet["A1"].value or "DRAFT" not in sheet.oddHeader.right.text
    ] == []


def test_the_same_inputs_give_the_same_bytes(workbook):
    first, second = (workbook("products/final-expense", date=datetime.date(2026, 3, 1)) for _ in range(2))
    assert first == second
    archive = ZipFile(BytesIO(first))
    assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
    assert archive.read("docProps/core.xml").count(b"2026-03-01T00:00:00Z") == 2
