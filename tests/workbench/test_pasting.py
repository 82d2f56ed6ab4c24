import pytest

from rulesengine.diagnostics import RulesEngineError
from rulesengine.workbench.edit.grids import Column
from rulesengine.workbench.edit.pasting import read_paste

BAND = [
    Column("From", "number", sign=">"),
    Column("Value", "number", sign="="),
    Column("Label", "text", [], True),
]
DATED = [Column("From", "date"), Column("Value", "percent")]
KEYED = [Column("Sex", "text", ["male", "female"]), Column("Rate", "number")]


@pytest.mark.parametrize(
    ("columns", "text", "rows"),
    [
        (BAND, " $10,000 \t$1,250.00\r\n $50,000 \t(0.50)\r\n", [["10,000", "1250.00"], ["50,000", "-0.50"]]),
        (BAND, "10.000\t1,25\n1.000.000\t0,9\n", [["10,000", "1.25"], ["1,000,000", "0.9"]]),
        (BAND, "Face\tCharge\n0\t1\n\t\n", [["0", "1"]]),
        (BAND, '>100\t=fee / 2\t"Two\nlines"\n', [[">100", "=fee / 2", "Two\nlines"]]),
        (BAND, "1.00E+06\tlifetime\t\t\n", [["1,000,000", "lifetime"]]),
        (DATED, "1/31/2020\t4.50%\n2/1/2021\t0.045", [["2020-01-31", "4.50%"], ["2021-02-01", "4.5%"]]),
        (DATED, "31.01.2020\t4,5 %\n02.01.2021\t0", [["2020-01-31", "4.5%"], ["2021-01-02", "0%"]]),
        (KEYED, "Male\t1.5\nFemale\t1.25", [["male", "1.5"], ["female", "1.25"]]),
    ],
)
def test_cells_are_read_as_excel_meant_them(columns, text, rows):
    assert read_paste(text, columns, {}).rows == rows


@pytest.mark.parametrize(
    ("columns", "text", "setting", "outcomes"),
    [
        (BAND, "1,250", "decimal", {"point": "1250", "comma": "1.250"}),
        (BAND, "1.250", "decimal", {"point": "1.250", "comma": "1250"}),
        (DATED, "03/04/2020", "dates", {"mdy": "2020-03-04", "dmy": "2020-04-03"}),
    ],
)
def test_a_cell_with_two_readings_is_asked_about(columns, text, setting, outcomes):
    asked = read_paste(text, columns, {})
    assert asked.rows == [] and asked.question.setting == setting
    assert {
        key: read_paste(text, columns, {setting: key}).rows[0][0] for key in asked.question.readings
    } == outcomes


def test_the_cells_outweigh_an_earlier_answer():
    assert read_paste("1.250\t0,5", BAND, {"decimal": "point"}).rows == [["1250", "0.5"]]


@pytest.mark.parametrize(
    ("columns", "text", "words"),
    [
        (BAND, "0\t1\n5\t#N/A", "Row 2 of the paste, under Value"),
        (BAND, "0\t1\n\n5\t2", "blank"),
        (BAND, "TBD\n5", "not a number"),
        (BAND, "Up to 5\t1\n5\t2", "not a number"),
        (BAND, "0\t1.5\n5\t1,5", "decimal"),
        (BAND, "0\t1.5\n5\t1,5\n7\t1,250", "decimal"),
        (BAND, "1\t2\t3\t4", "room for 3"),
        (DATED, "43861\t4%", "not a date"),
        (DATED, "1/31/20\t4%", "century"),
        (DATED, "2020-01-31\t4.5", "4.5% or 450%"),
        (KEYED, "male\tTBD\nfemale\t1", "not a number"),
    ],
)
def test_a_paste_with_a_bad_cell_is_refused(columns, text, words):
    with pytest.raises(RulesEngineError, match=words):
        read_paste(text, columns, {"decimal": "point"} if "1,250" in text else {})
