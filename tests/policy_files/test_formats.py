"""Excel and Parquet in and out, and what CSV output looks like. openpyxl reads and writes the workbooks."""

import datetime
import sys
from decimal import Decimal

import openpyxl
import polars as pl
import pytest
import xlsxwriter

CSV = "policy,note,issue_age,sex,face,issue_date\n007,=1+1,35,male,100000,14-Mar-2020\n"


@pytest.fixture
def workbook(tmp_path):
    def save(rows, edit=lambda book: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        edit(book)
        book.save(tmp_path / "policies.xlsx")
        return tmp_path / "policies.xlsx"

    return save


def cells(done):
    assert done.code == 0, done.err
    return list(openpyxl.load_workbook(done.path).active.iter_rows())


def test_excel_output_keeps_text_as_text_and_numbers_as_numbers(rate):
    _, row = cells(rate(CSV, out="out.xlsx"))
    assert [cell.value for cell in row] == [
        "007",
        "=1+1",
        35,
        "male",
        100000,
        datetime.datetime(2020, 3, 14),
        460,
    ]
    assert row[1].data_type == "s"
    assert row[6].number_format.startswith("#,##0.00")


@pytest.mark.parametrize("text", ["{=A1}", "<r><t>x</t></r>", "https://example.com", " a & b ", "1e5"])
def test_no_text_is_taken_for_something_else(rate, text):
    assert cells(rate(CSV.replace("=1+1", text), out="out.xlsx"))[1][1].value == text


def test_csv_output_guards_formulas_unless_told_not_to(rate):
    texts = ["=1+1", "@SUM(A1)", "-2+cmd|x", "-5", "+1 (555) 0100", "@handle"]
    content = "=note,issue_age,sex,face\n" + "".join(f"{text},35,male,0\n" for text in texts)
    done = rate(content)
    assert done.column("'=note") == ["'=1+1", "'@SUM(A1)", "'-2+cmd|x", *texts[3:]]
    assert "--verbatim" in done.err
    assert rate(content, "--verbatim").column("=note") == texts


def test_parquet_there_and_back(rate):
    first = rate(CSV, out="out.parquet")
    assert pl.read_parquet(first.path).rows() == [
        ("007", "=1+1", 35, "male", 100000.0, datetime.date(2020, 3, 14), 460.0)
    ]
    assert rate(first.path, "--verbatim").rows[1] == [
        "007",
        "=1+1",
        "35",
        "male",
        "100000",
        "2020-03-14",
        "460",
        "460.00",
    ]


def test_parquet_columns_keep_their_kinds(rate, tmp_path):
    frame = pl.DataFrame(
        {
            "id": [2**60],
            "riders": [["a", "b"]],
            "issue_age": pl.Series([35], dtype=pl.UInt8),
            "sex": pl.Series(["Male"], dtype=pl.Categorical),
            "face": [Decimal("100000.10")],
            "issue_date": [datetime.datetime(2020, 3, 14, 9)],
        }
    )
    frame.write_parquet(path := tmp_path / "in [1].parquet")
    written = pl.read_parquet(rate(path, out="out.parquet", show="premium,issued").path)
    assert written.schema == {**frame.schema, "premium": pl.Float64, "issued": pl.Date}
    assert written.row(0) == (*frame.row(0), 460.0, datetime.date(2020, 3, 14))
    assert "Column 'riders'" in rate(path).err
    frame.drop("riders").write_parquet(path)
    assert cells(rate(path, out="out.xlsx"))[1][0].value == str(2**60)


def test_a_null_in_parquet_is_a_bad_row(rate, tmp_path):
    frame = pl.DataFrame({"issue_age": [35, None], "sex": ["male"] * 2, "face": [1.0, 2.0]})
    frame.write_parquet(tmp_path / "in.parquet")
    assert "row 2, column 1 (issue_age) holds nothing" in rate(tmp_path / "in.parquet").err


def test_a_worksheet_as_people_keep_it(rate, workbook):
    def postal(book):
        book.active["B4"].number_format = "00000"

    rows = [
        ["In force"],
        [],
        [None, "Zip", "Issue Age", "Sex", "Face", "Issue date"],
        [None, 2134, 35, "MALE", 1.125, datetime.date(2020, 3, 14)],
        [],
        [None, "K1A", "60", "female", "1.250,50", "14/03/2020"],
        [],
        ["Printed by the actuary"],
    ]
    done = rate(workbook(rows, postal), show="premium,issued")
    assert done.column("Zip") == ["02134", "K1A"]
    # The true number 1.125 is not read by the spelling of the text below it.
    assert done.column("premium") == ["10.01", "17.50"]
    assert done.column("issued") == ["2020-03-14"] * 2


def test_a_worksheet_keeps_its_kinds(rate, workbook):
    rows = [
        ["id", "paid", "on", "issue_age", "sex", "face"],
        [7, True, datetime.datetime(2020, 3, 14), 35, "male", 0.5],
    ]
    assert [cell.value for cell in cells(rate(workbook(rows), out="out.xlsx"))[1]] == [*rows[1], 10]


@pytest.mark.parametrize(
    ("face", "told"), [("#N/A", "the error #N/A"), ("=1+1", "without its result"), (True, "'True'")]
)
def test_a_bad_cell_in_a_worksheet(rate, workbook, face, told):
    done = rate(workbook([["issue_age", "sex", "face"], [35, "male", face]]))
    assert "policies.xlsx[Sheet]:2" in done.err and told in done.err


def test_several_worksheets_need_a_flag(rate, workbook):
    path = workbook(
        [["issue_age", "sex", "face"], [35, "male", 0]], lambda book: book.create_sheet("Old").append([1, 2])
    )
    assert "--sheet" in rate(path).err
    assert rate(path, "--sheet", "sheet").column("premium") == ["10.00"]


def test_too_many_rows_for_excel(rate, monkeypatch):
    monkeypatch.setattr("rulesengine.policy_files.write.pieces.MAX_EXCEL_ROWS", 1)
    done = rate(CSV + CSV.splitlines()[1], out="out.xlsx")
    assert ("too-many-rows" in done.err, done.path.exists()) == (True, False)


def test_no_column_is_lost_to_another_of_its_name(rate):
    content = ",x,x,Premium,premium_calculated,issue_age,sex,face\n0,1,2,3,4,35,male,0\n"
    header, row = rate(content).rows
    assert header == [*content.splitlines()[0].split(","), "premium_calculated_2"]
    assert row == ["0", "1", "2", "3", "4", "35", "male", "0", "10.00"]
    assert pl.read_parquet(rate(content, out="out.parquet").path).row(0)[:5] == ("0", "1", "2", "3", "4")


@pytest.mark.parametrize("out", ["out.csv", "out.xlsx", "out.parquet"])
def test_a_file_with_no_rows(rate, out):
    first = rate("issue_age,sex,face\n", out=out)
    assert first.out.startswith("0 rows read")
    assert rate(first.path, out="again.csv").rows == [
        ["issue_age", "sex", "face", "premium", "premium_calculated"]
    ]


def test_a_terminal_gets_a_progress_bar(rate, monkeypatch):
    assert rate(CSV, "--verbatim").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "Calculating" in rate(CSV).err


def written_by_a_program(path, *results):
    """XlsxWriter cannot work a formula out. It saves the result that it is given, or else 0."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["issue_age", "sex", "face"])
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, [20, "female"])
            sheet.write_formula(row, 2, f"=1*{5000 if result is None else result}", None, result or 0)
    return path


def test_a_formula_that_was_never_worked_out_is_not_zero(rate, tmp_path):
    done = rate(written_by_a_program(tmp_path / "in.xlsx", None, None))
    assert done.code == 2 and "saved without its result" in done.err
    assert rate(written_by_a_program(tmp_path / "in.xlsx", 5000, 0)).column("premium") == ["20.00", "10.00"]


def test_a_cell_that_is_merged_across_holds_for_each_column(rate, workbook):
    rows = [["issue_age", "sex", "first face", "face"], [20, "female", 5000], [], ["Printed in May"]]
    path = workbook(rows, lambda book: [book.active.merge_cells(cells) for cells in ("C2:D2", "A4:D4")])
    assert rate(path).column("premium") == ["20.00"]
