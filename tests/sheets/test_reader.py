import zipfile
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pytest

from rulesengine.sheets.reader import read_sheet

FILES = Path(__file__).parent / "files"  # both written by xlwt 1.3


def cells(sheet):
    return [row.cells for row in sheet.rows]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("age;rate\n35;1,25\n", ("35", "1,25")),
        ("Rates, male\nper 1,000, annual\nage;rate, annual\n35;1,25\n36;1,30", ("36", "1,30")),
        ("age\trate\n35\t1,250,000\n", ("35", "1,250,000")),
        ("age|rate\n35|1.25\n", ("35", "1.25")),
        ("age,note\n35,a;b\n36,c;d\n", ("36", "c;d")),
        ('age,note\n35, "a, ""b""\nc"\n', ("35", 'a, "b"\nc')),
        ("sep=:\nage:rate\n35:1,25\n", ("35", "1,25")),
        ("age,rate,,\n\xa035 , 1.25\u200b,,\n,,,\n\x1a", ("35", "1.25")),
        ("plan,rate\nDe\u0301ce\u0300s,1", ("D\xe9c\xe8s", "1")),
        ('age,note\n"3"5,c\n', ('"3"5', "c")),
        ("rate\n1.25", ("1.25",)),
    ],
)
def test_separators_quotes_and_padding(saved, text, last):
    assert read_sheet(saved(text)).rows[-1].cells == last


def test_lines_and_places_are_those_of_the_file(saved):
    sheet = read_sheet(saved('sep=;\nRates\n\nage;note;rate\n35;"a;\nb"; 1,25\n;;\n36\n'))
    assert [row.line for row in sheet.rows] == [2, 4, 5, 8]
    assert sheet.find_header() == sheet.find_header(["Rate"]) == 1
    place = sheet.place(sheet.rows[2], 2)
    assert (place.line, place.column, place.length, place.text) == (6, 5, 4, 'b"; 1,25')
    assert sheet.place(sheet.rows[3], 2).column == 3


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ('age,sex\n35,"male\n36,male\n', "unclosed-quote", 2),
        ('age,sex\n35,"male\n36,"male"\n', "unclosed-quote", 2),
        ('age,sex\n35,"male', "unclosed-quote", 2),
        pytest.param('a,"b\n' + "1,2\n" * 40_000, "unclosed-quote", 1, id="long-open-quote"),
        pytest.param("a\n" + "b" * 200_000, "cell-too-long", 2, id="long-cell"),
        pytest.param("1," * 2_000_001, "too-many-cells", 0, id="many-cells"),
        (" \n,,\n", "empty-file", 0),
        ("<html><table>", "not-a-sheet", 0),
        ("PK\x03\x04 cut short", "bad-workbook", 0),
    ],
)
def test_bad_files(saved, faults, text, code, line):
    (fault,) = faults(read_sheet, saved(text))
    assert (fault.code, fault.place.line) == (code, line)


def test_workbook_cells_keep_their_kind_and_position(workbook):
    row = [None, " a ", 35, 0.30000000000000004, True, datetime(2020, 3, 4), "#N/A", "=1+1"]
    sheet = read_sheet(workbook(Empty=[], Rates=[[], [], row]))
    assert cells(sheet) == [("", "a", 35, Decimal("0.3"), True, date(2020, 3, 4), "#N/A", "#UNCALCULATED!")]
    assert str(sheet.place(sheet.rows[0], 2)).endswith("rates.xlsx[Rates]:3:3")


def test_choosing_a_worksheet(workbook, saved, faults):
    path = workbook(Male=[["m"]], Female=[["f"]])
    assert "'Male' and 'Female'" in faults(read_sheet, path)[0].message
    assert cells(read_sheet(path, "FEMALE")) == [("f",)]
    assert "Did you mean 'Female'?" in faults(read_sheet, path, "Femal")[0].hint
    assert faults(read_sheet, saved("a,b"), "Male")[0].code == "unknown-sheet"


def test_a_page_of_notes_is_passed_over(workbook):
    assert (
        read_sheet(workbook(Notes=[["Read me"], ["Filed 2020"]], Rates=[["age", "q"]])).worksheet == "Rates"
    )


def test_too_many_cells_are_refused_before_parsing(workbook, faults, monkeypatch):
    monkeypatch.setattr("rulesengine.sheets.survey.MAX_CELLS", 100)
    assert len(read_sheet(workbook(Rates=[[1] * 10] * 10)).rows) == 10
    assert faults(read_sheet, workbook(Rates=[[1] * 10] * 11))[0].code == "too-many-cells"


def test_excel_97():
    assert cells(read_sheet(FILES / "excel-97.xls", "Taux é"))[-1] == (36, Decimal("1.3"), Decimal("2.75"))
    assert cells(read_sheet(FILES / "excel-97.xls", "Faulty"))[-1] == (35, Decimal("1.25"), "#DIV/0!")


def ods_row(cell, rows=1, columns=1):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" {cell}</table:table-cell>'
        "</table:table-row>"
    )


NUMBER = 'office:value-type="float" office:value="1.25"><text:p>1,25</text:p>'
ERROR = 'office:value-type="string" office:string-value="" calcext:value-type="error"><text:p>#N/A</text:p>'


def test_opendocument(ods):
    sheet = read_sheet(ods(ods_row(NUMBER, 2, 2) + ods_row(ERROR) + ods_row(">", 1_048_000, 1024)))
    assert cells(sheet) == [(Decimal("1.25"),) * 2] * 2 + [("#N/A",)]


def test_a_far_away_cell_is_refused_before_loading(workbook, ods, faults):
    excel = workbook(lambda sheet: sheet.cell(1_048_576, 16_384, 1), Rates=[["age"]])
    for path in (excel, FILES / "far-cell.xls", ods(ods_row(NUMBER, 1_000_000, 16_000))):
        assert faults(read_sheet, path)[0].code == "too-many-cells"


def test_what_a_workbook_expands_to_is_limited(workbook, faults, monkeypatch):
    monkeypatch.setattr("rulesengine.sheets.workbook.MAX_EXPANDED_BYTES", 100_000)
    assert faults(read_sheet, workbook(Rates=[["x" * 30_000] * 4]))[0].code == "file-too-large"
    path = workbook(Rates=[["age"]])
    assert cells(read_sheet(path)) == [("age",)]
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 100_000)
    assert faults(read_sheet, path)[0].code == "file-too-large"
