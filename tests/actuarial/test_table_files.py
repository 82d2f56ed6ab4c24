"""The user's own files: XTbML, the SOA site's CSV export, and sheets."""

import csv
import io
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from rulesengine.actuarial.mortality.soa import soa_table, table_folder
from rulesengine.actuarial.mortality.table_file import MAX_TABLE_BYTES, table_from_file

GRID = """issue age,1,2,ultimate,attained age
40,0.1,0.2,0.3,42
41,0.15,0.25,0.4,43
,,,1,44
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="own.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding, "replace"))
        return tmp_path / name

    return save


def xml(number):
    return (table_folder() / f"t{number}.xml").read_text("utf-8-sig")


def site_export(number):
    """Laid out as mort.soa.org exports tables 17 and 1137."""
    root = ElementTree.fromstring(xml(number))
    rows = [["Table Name:", root.findtext("*/TableName")], ["Table Identity:", number]]
    rows += [["Content Type:", root.findtext("*/ContentType")], ["Comments:", root.findtext("*/Comments")]]
    for count, table in enumerate(root.iter("Table"), 1):
        rows += [[], ["Table # ", count], ["Table Description:", table.findtext("*/TableDescription")]]
        rows += [["Scaling Factor:", 0]]
        rows += [["Row, Column (if applicable)->AxisName:", *(a.text for a in table.iter("AxisName"))], []]
        if grid := table.findall("Values/Axis[@t]"):
            rows += [["Row\\Column", *(y.get("t") for y in grid[0].iter("Y"))]]
            rows += [[axis.get("t"), *(y.text for y in axis.iter("Y"))] for axis in grid]
        else:
            rows += [["Row\\Column", 1], *([y.get("t"), y.text] for y in table.iter("Y"))]
    text, width = io.StringIO(), max(map(len, rows))
    csv.writer(text).writerows(row + [""] * (width - len(row)) if row else row for row in rows)
    return text.getvalue()


def assert_same(table, expected):
    assert table.first_age == expected.first_age
    np.testing.assert_array_equal(table.rates, expected.rates)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_xtbml_in_any_encoding(saved, encoding):
    path = saved(xml(36), encoding, "own.xml")
    table = table_from_file(path)
    assert_same(table, soa_table(36))
    assert (table.name, table.source) == ("own.xml (1980 CSO - Female, ANB)", path)


@pytest.mark.parametrize("select", [True, False])
@pytest.mark.parametrize("number", [17, 1137, 1447, 2360, 3287])
def test_site_export(saved, number, select):
    assert_same(table_from_file(saved(site_export(number), "cp1252"), select), soa_table(number, select))


@pytest.mark.parametrize(
    ("number", "code"), [(750, "table-not-mortality"), (2975, "table-several"), (1501, "table-axes")]
)
def test_site_export_of_something_else(saved, refused, number, code):
    assert refused(table_from_file, saved(site_export(number))).code == code


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("<XTbML>", '<!DOCTYPE XTbML [<!ENTITY q "0.1">]><XTbML>', "table-unreadable", "DOCTYPE"),
        ("</XTbML>", "", "table-unreadable", "well-formed"),
        ("XTbML>", "html>", "table-unreadable", "<html>"),
        ("<ScalingFactor>0", "<ScalingFactor>3", "table-scaled", "3"),
        (">0.00211<", ">2.11<", "table-not-rates", "age 35"),
        (">0.00211<", ">NaN<", "table-unreadable", "t=35"),
        (">0.00211<", "><", "table-age-gap", "34 and 36"),
        ('t="35"', 't="34"', "table-unreadable", "two values"),
        ('t="35"', 't="35.5"', "table-unreadable", "35.5"),
        ('t="35"', 't="3500000000"', "table-ages", "200"),
        ("Values>", "Other>", "table-empty", "no rates"),
    ],
)
def test_damaged_xtbml(saved, refused, old, new, code, words):
    path = saved(xml(42).replace(old, new), name="own.xml")
    fault = refused(table_from_file, path)
    assert (fault.code, fault.place.file) == (code, str(path))
    assert words in fault.message


@pytest.mark.parametrize(
    "text",
    [
        "age,rate\n35,0.00125\n36,0.5\n",
        "Our table at 4%\n\nAge (x),q(x)\r\n36,5E-1\r\n35,.00125\r\n",
        "age;rate\n35;0,00125\n36;0,5\n",
        "age;rate per 1.000\n35;1,25\n36;500\n",
        "x\t1000 qx\n35\t1.25\n36\t500\n",
        '"Deaths per 100,000"\nage,male\n35,125\n36,50000\n',
        "age,rate\n35,0.125%\n36,50%\n",
        "age,rate (%)\n35,0.125\n36,50%\n",
        "age,150% of standard\n35,0.00125\n36,0.5\n",
        "age,lx,dx,qx\n35,100000,125,0.00125\n36,99875,49938,0.5\n",
        "age,lx\n35,800\n36,799\n37,399.5\n",  # an extract: no rate at 37
    ],
)
def test_sheets_as_people_write_them(saved, text):
    table = table_from_file(saved(text))
    assert (table.first_age, list(table.rates[0])) == (35, [0.00125, 0.5])


def test_numbers_living_close_the_table(saved):
    table = table_from_file(saved("age,l\n" + "".join(f"{x},{100 - 10 * x}\n" for x in range(10))))
    assert list(table.rates[0]) == [1 / n for n in range(10, 0, -1)]


def test_excel(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Company table"], [], [None, "Age", "Rate per 1,000"], [None, 35, 2.11], [None, 36, 1000]]:
        book.active.append(row)
    book.save(tmp_path / "own.xlsx")
    assert list(table_from_file(tmp_path / "own.xlsx").rates[0]) == [0.00211, 1]


def test_select_grid(saved):
    rates = table_from_file(saved(GRID)).rates
    np.testing.assert_array_equal(rates, [[0.1, 0.2, 0.3, 0.4, 1], [0.15, 0.25, 0.4, 1, np.nan]])
    ultimate = table_from_file(saved(GRID), select=False)
    assert (ultimate.first_age, list(ultimate.rates[0])) == (42, [0.3, 0.4, 1])


@pytest.mark.parametrize(
    ("text", "code", "line", "words"),
    [
        ("age;rate\n35;1,25\n", "table-not-rates", 2, "per 1,000"),
        ("age,rate\n35,-0.1\n", "table-not-rates", 2, "age 35"),
        ("age,rate per 1000\n80,0.09\n81,1\n", "table-not-rates", 1, "plain death rates"),
        ("age,rate\n35,0.1\n37,0.2\n", "table-age-gap", 3, "35 and 37"),
        ("age,rate\n35,0.1\n35,0.1\n", "table-duplicate-age", 3, "row 2"),
        ("age,rate\n35,0.1\n36,\n", "blank-cell", 3, "blank"),
        ("age,rate\n35,#N/A\n", "error-cell", 2, "#N/A"),
        ("age;rate\n35;0.1\n36;0,2\n", "mixed-numbers", 3, "decimal comma"),
        ("age;rate per 1000\n35;1,250\n", "ambiguous-number", 2, "fourth decimal"),
        ("age,rate\n35,0,002\n", "table-columns", 2, "0.002"),
        ("age,rate\n35.5,0.1\n", "table-ages", 2, "35.5"),
        ("age,rate\n35-39,0.1\n", "table-ages", 2, "35-39"),
        ("age,male,female\n35,0.2,0.1\n", "table-columns", 1, "'male' or 'female'"),
        ("age,px\n35,0.998\n", "table-columns", 1, "No column"),
        ("35,0.1\n36,0.2\n", "table-columns", 1, "'age'"),
        ("age,rate\n", "table-columns", 1, "no rows"),
        ("age,lx\n35,100\n36,101\n", "table-not-rates", 3, "age 36"),
        ("age,1,2,ultimate\n40,0.1,0.2,0.3\n", "table-columns", 1, "attained age"),
        (GRID.replace("0.25", ""), "table-select-gap", 0, "issue age 41 in policy year 2"),
        (GRID.replace("0.3,42", ","), "table-select-gap", 0, "issue age 40 in policy year 3"),
        (GRID.replace(",1,2,", ",2,3,"), "table-select-gap", 0, "duration 2"),
    ],
)
def test_bad_sheets(saved, refused, text, code, line, words):
    fault = refused(table_from_file, saved(text))
    assert (fault.code, fault.place.line) == (code, line)
    assert words in f"{fault.message} {fault.hint}"


def test_missing_and_oversized_files(saved, refused, tmp_path):
    assert refused(table_from_file, tmp_path / "none.xml").code == "file-not-found"
    assert refused(table_from_file, saved("<" + " " * MAX_TABLE_BYTES)).code == "file-too-large"


def test_remarks_and_footnotes_are_not_rates(saved):
    table = table_from_file(saved("age,qx,Remarks\n98,0.5,checked\n99,1,\n\nFrom our 2020 study\n"))
    assert (table.first_age, table.rates[0].tolist()) == (98, [0.5, 1])
