"""Rate grids from other people's workbooks, through a spec."""

import pytest
from rate_files import read_rate_table

SPEC = """
[input]
age = { type = "integer", min = 35, max = 36 }
sex = { values = ["male", "female"] }
year = { type = "integer", min = 1, max = 2 }

[rule]
paid = "round(value, 2)"

[check.enough]
require = "paid >= 2 * year - 2"

[table.value]
by = ["sex", "age", "year"]
"""
SHEETS = 'file = "rates.xlsx"\nsheets = { Men = { sex = "male" }, Women = { sex = "FEMALE" } }\n'
MEN, WOMEN = [["Age", 1, 2], [35, 1, 2], [36, 3, 4]], [["Women"], [], ["Age", 1, 2], [35, 5, 1.5], [36, 7, 8]]
KEYS = {"by": ["age", "sex", "class"], "across": ["sex", "class"]}
STACKED = [(35, "M", "NS", 1), (35, "M", "S", 2), (35, "F", "NS", 3), (35, "F", "S", 4)]


@pytest.mark.parametrize("dash", ["-", "–", "$ -", "nil"])
def test_a_dash_is_zero_only_when_the_spec_says_so(saved, faults, dash):
    path = saved(f"age,1,2,3\n35,{dash},1.5,\n")
    (fault,) = faults(read_rate_table, path, by=["age", "year"])
    assert f'zero = "{dash}"' in fault.hint
    assert read_rate_table(path, by=["age", "year"], zero=[dash]).rows == [(35, 1, 0), (35, 2, 1.5)]


def test_zero_leaves_keys_and_text_alone(saved, faults):
    path = saved("age,rate,grade\n35,,-\n36,2,A\n")
    rows = read_rate_table(path, by=["age"], columns=["rate", "grade"], zero=["-", ""]).rows
    assert rows == [(35, 0, "-"), (36, 2, "A")]
    assert faults(read_rate_table, saved("age,q\n,1\n1,2\n"), by=["age"], zero=[""])[0].code == "blank-cell"


def test_a_blank_in_a_grid_has_a_cure_that_works(run, spec, saved):
    saved("sex,age,1,2\nmale,35,,2\nmale,36,3\n")
    text, policy = SPEC + 'file = "rates.csv"\n', ["paid", "sex=male", "age=35", "year=1"]
    done = run("explain", spec(text), *policy)
    assert done.code == 2 and 'zero = ""' in done.err
    assert "paid = 0" in run("explain", spec(text + 'zero = ""'), *policy).out


@pytest.mark.parametrize(
    "header",
    [
        ",M,,F,\nAge,NS,S,NS,S",
        "Age,M,,F,\n,NS,S,NS,S",
        "Age,M,M,F,F\nAge,NS,S,NS,S",
        "Rates per 1000\n\nSex,M,,F\nAge,NS,S,NS,S",
    ],
)
def test_two_header_rows(saved, header):
    assert read_rate_table(saved(f"{header}\n35,1,2,3,4\n"), **KEYS).rows == STACKED


def test_merged_headers_with_a_gap_between_the_blocks(workbook):
    def merge(sheet):
        for cells in ("A1:A2", "B1:C1", "E1:F1"):
            sheet.merge_cells(cells)

    rows = [["Age", "M", None, None, "F"], [None, "NS", "S", None, "NS", "S"], [35, 1, 2, None, 3, 4]]
    table = read_rate_table(workbook(merge, Rates=rows), **KEYS)
    assert (table.rows, table.address(3, 3)) == (STACKED, "worksheet Rates, cell F3")


def test_two_header_rows_that_are_not_declared(saved, faults):
    found = faults(read_rate_table, saved(",M,,F,\nAge,NS,S,NS,S\n35,1,2,3,4\n"), by=KEYS["by"])
    assert 'across = ["sex", "class"]' in found[-1].hint


@pytest.mark.parametrize("header", ["Age,NS,S,NS,S", "Title\nAge,NS,S,NS,S", ",,M,,F\nAge,NS,S,NS,S"])
def test_an_upper_row_that_is_absent_or_out_of_line(saved, faults, header):
    assert faults(read_rate_table, saved(f"{header}\n35,1,2,3,4\n"), **KEYS)[0].code == "bad-layout"


def test_a_worksheet_for_each_sex_and_the_cell_that_fails(run, spec, workbook):
    workbook(Men=MEN, Women=WOMEN)
    path = spec(SPEC + SHEETS)
    done = run("check", path, "--verbose")
    assert "fails in 1 of 8 cells; the worst is age = 35, sex = female, year = 2" in done.out
    assert "value is from rates.xlsx, worksheet Women, cell C4" in done.out
    done = run("explain", path, "value", "sex=male", "age=36", "year=1")
    assert "value = 3" in done.out and "rates.xlsx, worksheet Men, cell B3" in done.out


def test_every_failure_that_is_listed_has_its_line_and_column(run, spec, saved):
    saved("sex,age,1,2\nmale,35,0,1\nmale,36,0,2\n\nfemale,35,0,2\nfemale,36,-1,2\n")
    out = run("check", spec(SPEC + 'file = "rates.csv"'), "--verbose").out
    assert out.count("is from") == 2
    assert "rates.csv, line 2, column 4" in out and "rates.csv, line 6, column 3" in out


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ('file = "rates.xlsx"', "sheets = {"),
        ('file = "rates.xlsx"\nsheet = "Men"', 'sheets = { "Men" = { sex = "..." } }'),
        (SHEETS + 'sheet = "Men"', "both `sheet` and `sheets`"),
        (SHEETS.replace('sex = "male"', 'gender = "male"'), "'gender' is not a key"),
        (SHEETS.replace("FEMALE", "male"), "the first is on worksheet Men, cell B2"),
        (SHEETS.replace("Women", "Ladies"), "no worksheet 'Ladies'"),
    ],
)
def test_worksheets_that_do_not_fit(run, spec, workbook, settings, told):
    workbook(Men=MEN, Women=WOMEN)
    done = run("check", spec(SPEC + settings))
    assert done.code == 2 and told in done.err


def test_a_faulty_cell_has_its_address(workbook, faults):
    (fault,) = faults(read_rate_table, workbook(Rates=[["age", "q"], [1, 1], [2, "x"]]), by=["age"])
    assert "worksheet Rates, cell B3" in fault.notes


def test_two_cells_behind_one_failure_are_told_apart(run, spec, workbook):
    workbook(Men=MEN, Women=WOMEN)
    rises = '[check.rises]\nwhen = "year > 1"\nrequire = "value >= value(year = year - 1)"'
    out = run("check", spec(SPEC + SHEETS + rises)).out
    assert "value [year = 1] is from rates.xlsx, worksheet Women, cell B4" in out
