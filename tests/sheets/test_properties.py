"""Seeded properties: any file is either read or refused, and what was written is read back."""

import csv
import io
import zipfile
from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from rate_files import read_rate_table

from rulesengine.diagnostics import RulesEngineError
from rulesengine.sheets.reader import read_sheet
from rulesengine.sheets.spelling import settle

seeded = settings(
    max_examples=150, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
PIECES = [
    *',,;\t\n\n\r" .-/(%$0159é\ufeff',
    "age",
    "year",
    "Year 1",
    "1,250",
    "3/4/2020",
    "#N/A",
    "sep=",
    "true",
]
jumbles = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)


def assert_read_or_refused(path):
    for by in (["age"], ["age", "year"]):
        try:
            table = read_rate_table(path, by=by)
        except RulesEngineError as error:
            assert all(path.name in str(fault) for fault in error.diagnostics)
        else:
            assert all(len(row) == len(by) + 1 and "" not in row for row in table.rows)
            assert table.place(len(table.rows) - 1, len(by)).line > 1


@seeded
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"age,1\n"]), st.binary())
def test_any_bytes(saved, start, rest):
    assert_read_or_refused(saved(start + rest))


@seeded
@given(st.sampled_from(["", "age,rate\n", "age;1;2\n", "age,year,q\n"]), jumbles)
def test_any_text(saved, header, rest):
    assert_read_or_refused(saved(header + rest))


def test_damaged_worksheets(workbook, saved):
    with zipfile.ZipFile(workbook(Rates=[["age", 1], [35, 1.25], [36, "#N/A"]])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    xml = parts[name]

    @seeded
    @given(st.integers(xml.index(b"<sheetData"), xml.index(b"</sheetData")), st.sampled_from(b'09Z-<"se'))
    def damage(at, byte):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for part, content in {**parts, name: xml[:at] + bytes([byte]) + xml[at + 1 :]}.items():
                archive.writestr(part, content)
        assert_read_or_refused(saved(packed.getvalue(), name="damaged.xlsx"))

    damage()


@seeded
@given(
    st.lists(st.tuples(*[st.text('ab1,;"|\n', min_size=1).map("<{}>".format)] * 2)), st.sampled_from(",;\t|")
)
def test_quoted_cells_are_read_back(saved, rows, separator):
    rows = [("one", "two"), *rows]
    written = io.StringIO()
    written.write(f"sep={separator}\n")
    csv.writer(written, delimiter=separator).writerows(rows)
    assert [row.cells for row in read_sheet(saved(written.getvalue())).rows] == rows


@seeded
@given(st.integers(-(10**14), 10**14), st.sampled_from([",.", ".,", " ,", "'."]))
def test_amounts_are_read_back(cents, marks):
    amount = Decimal(cents) / 100
    text = f"{amount:,.2f}".translate(str.maketrans(",.", marks))
    assert settle([[text]])[0].number(text) == amount
