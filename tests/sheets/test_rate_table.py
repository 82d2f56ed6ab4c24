from datetime import date
from decimal import Decimal

import pytest
from rate_files import read_rate_table

GRID = [(35, 1, Decimal("1.25")), (35, 2, Decimal("2.5")), (36, 2, 0)]


@pytest.mark.parametrize(
    "text",
    [
        "issue_age,rate\n35,1.25\n36,1250.5\n",
        "Issue Age;Rate\n35;1,25\n36;1.250,50\n",
        'Rates, 2020\nApproved:,yes\n\nRATE,ISSUE-AGE,\n$1.25,35,\n,,\n"$1,250.50",36,\n\nSee the filing\n',
        ",issue_age,rate\n0,35,1.25\n1,36,1250.5\n",
        "issue_age,rate\n35,1.25,\n36,1250.5,\n",
    ],
)
def test_long_tables_as_saved(saved, text):
    table = read_rate_table(saved(text), by=["issue_age"])
    assert (table.columns, table.rows) == (["value"], [(35, Decimal("1.25")), (36, Decimal("1250.5"))])


def test_named_columns_of_every_kind(saved):
    path = saved("Plan,Note,From,Years,Par\nWL,,31/01/2020,Lifetime,TRUE\nT20,x,03/04/2020,20,false\n")
    table = read_rate_table(path, by=[], columns=["years", "plan", "start", "par"], headers={"start": "from"})
    assert table.rows == [("lifetime", "WL", date(2020, 1, 31), True), (20, "T20", date(2020, 4, 3), False)]
    assert (table.place(1, 2).line, table.place(1, 2).column) == (3, 7)


@pytest.mark.parametrize(
    ("header", "across"),
    [
        ("age,1,2", None),
        ("Age,Year 1,Year 2", None),
        ("Age,1 year,2 years", "year"),
        ("Age \\ Year,1,2", None),
        ("Rates\n,1,2", "year"),
        ("Age,Year\n,1,2", None),
        (",Policy year\nAge,1,2", None),
    ],
)
def test_grids(saved, header, across):
    table = read_rate_table(saved(f"{header}\n35,1.25,2.5\n36,,0\n"), by=["age", "year"], across=across)
    assert (table.columns, table.rows) == (["value"], GRID)
    assert [table.place(2, column).text for column in range(3)] == ["36,,0", header.split("\n")[-1], "36,,0"]


@pytest.mark.parametrize("choices", [("Male", "Female"), ("Male 1", "Female 1"), ("10-pay", "20-pay")])
def test_text_across_stays_text(saved, choices):
    table = read_rate_table(saved(f"age,{','.join(choices)}\n35,1,2\n"), by=["kind", "age"], columns=["q"])
    assert (table.columns, table.rows) == (["q"], [(choices[0], 35, 1), (choices[1], 35, 2)])


def test_choices_that_look_like_numbers(saved, faults):
    path = saved("plan,rate\n010,1\n20,2\nWL,3\n")
    assert read_rate_table(path, by=["plan"], text=["plan"]).rows == [("010", 1), ("20", 2), ("WL", 3)]
    assert faults(read_rate_table, path, by=["plan"])[0].message == "'WL' is not a number."


def test_a_workbook_grid_with_merged_keys(workbook):
    rows = [["Rates"], ["Sex", "Age", 1, 2], ["Male", 35, 1.25, "2,5"], [None, 36, None, 0]]
    path = workbook(lambda sheet: sheet.merge_cells("A3:A4"), Rates=rows)
    assert read_rate_table(path, by=["sex", "age", "year"]).rows == [("Male", *row) for row in GRID]


def test_an_error_cell_in_a_grid_is_not_a_blank(workbook, faults):
    (fault,) = faults(read_rate_table, workbook(Rates=[["age", 1, 2], [35, 1, "#REF!"]]), by=["age", "year"])
    assert (fault.code, fault.place.line, fault.place.column) == ("error-cell", 2, 3)


def test_a_table_on_its_side(saved, faults):
    path = saved("Year,1,2\nCharge,7%,6%\n")
    assert 'across = "year"' in faults(read_rate_table, path, by=["year"])[0].hint
    rows = read_rate_table(path, by=["year"], across="year").rows
    assert rows == [(1, Decimal("0.07")), (2, Decimal("0.06"))]


def test_total_may_be_a_choice(saved):
    path = saved("disability,rate\nPartial,1\nResidual,2\nTotal,5\n")
    assert read_rate_table(path, by=["disability"]).rows[-1] == ("Total", 5)


def test_a_row_of_units(saved, faults):
    assert "units" in faults(read_rate_table, saved("age,fee\n,$\n35,60\n"), by=["age"])[0].hint


def test_all_faults_at_once(saved, faults):
    path = saved("age,rate\n35,\n3O,1.5\n37,#N/A\n38,1,250\n39,tbd\n40,2\n")
    found = faults(read_rate_table, path, by=["age"])
    assert [(fault.code, fault.place.line, fault.place.column) for fault in found] == [
        ("blank-cell", 2, 4),
        ("not-a-number", 3, 1),
        ("error-cell", 4, 4),
        ("extra-cell", 5, 6),
        ("not-a-number", 6, 4),
    ]
    assert "'3O'" in found[1].message and found[1].notes == ("in column 'age'",)


def test_faults_are_cut_short(saved, faults):
    found = faults(read_rate_table, saved("age,rate\n1,1\n" + "2,x\n" * 50), by=["age"])
    assert (len(found), found[-1].message) == (21, "30 more cells have faults.")


def test_an_ambiguous_column_is_reported_once(saved, faults):
    path = saved("age;rate\n35;1,250\n36;1,375\n")
    assert [fault.code for fault in faults(read_rate_table, path, by=["age"])] == ["ambiguous-number"]
    assert read_rate_table(path, by=["age"], decimal="comma").rows[0] == (35, Decimal("1.25"))


@pytest.mark.parametrize(
    ("text", "settings", "code"),
    [
        ("age,male,female\n35,1,2", {"by": ["age"]}, "several-columns"),
        ("age,term,rate\n35,10,2", {"by": ["age", "year"]}, "missing-column"),
        ("issue age,q\n35,1", {"by": ["age"]}, "missing-column"),
        ("35,1\n36,2", {"by": ["age"]}, "missing-column"),
        (",1,2\n35,1,2", {"by": ["age", "year"]}, "missing-column"),
        ("age,Age,rate\n35,36,1", {"by": ["age"]}, "duplicate-column"),
        ("age,1,2,3\n35,1,250,,\n36,1,2,3", {"by": ["age", "year"]}, "extra-cell"),
        ("plan;fee\nA;1,5\nB;2\nTotal;3,5", {"by": ["plan"]}, "total-row"),
        ("age,1,2\n35,1,2\n36,1,2\nTotal,2,4", {"by": ["age", "year"]}, "total-row"),
        ("sex,age,q\nm,1,1\nf,1,2\nTotal,,9", {"by": ["sex", "age"]}, "total-row"),
        ("age,rate\n", {"by": ["age"]}, "empty-table"),
        ("age,1,2\n35,,", {"by": ["age", "year"]}, "empty-table"),
        ("age,1,,3\n35,1,2,3", {"by": ["age", "year"]}, "extra-cell"),
        ("age,rate,note\n35,1,25,\n36,2,", {"by": ["age"], "columns": ["rate"]}, "extra-cell"),
        ("age,Year 1,Year 2,Ultimate\n35,1,2,3", {"by": ["age", "year"]}, "not-a-number"),
        ("age,rate\n35,1\n\n36 2", {"by": ["age"]}, "not-a-number"),
        ("age,year,q\n35,1,2", {"by": ["age", "year"], "across": "year"}, "bad-layout"),
        ("age,rate\n35,1", {"by": []}, "bad-setting"),
        ("age,rate\n35,1", {"by": ["age"], "across": "year"}, "bad-setting"),
        ("age,rate\n35,1", {"by": ["age"], "headers": {"aeg": "x"}}, "bad-setting"),
    ],
)
def test_refusals(saved, faults, text, settings, code):
    assert faults(read_rate_table, saved(text), **settings)[0].code == code
