"""The figures in each kind of file are those that `quote` gives."""

import csv
import json
import os
import re
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program
from rulesengine.filing.build import build

SPEC = Path(__file__).parent.parent / "examples" / "first-product.toml"
FACES = (49_999.99, 50_000, 250_000)  # one in each band
AGES = (18, 22, 23, 47, 80)  # the PDF sets rows in fives


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    assert build(Calculation(load_program(SPEC)), folder).passed
    return folder


@pytest.fixture
def quote(run):
    def quote(rule, **inputs):
        given = (f"{name}={value}" for name, value in inputs.items())
        return json.loads(run("quote", SPEC, *given, "--show", rule, "--json").out)[rule]

    return quote


@pytest.fixture
def female_rates(quote):
    return {age: [quote("rate", issue_age=age, sex="female", face=face) for face in FACES] for age in AGES}


def rows_on(page):
    """By their place on the page, so that a figure in the wrong row is found out."""
    lines = (
        line.replace(",", "").split() for line in page.extract_text(extraction_mode="layout").splitlines()
    )
    numbers = (line for line in lines if line and all(re.fullmatch(r"[\d.]+", word) for word in line))
    return {float(line[0]): [float(word) for word in line[1:]] for line in numbers}


def test_rates_in_every_file(package, female_rates):
    pages = PdfReader(package / "rate-manual.pdf").pages
    pdf = rows_on(next(page for page in pages if "Sex: Female" in page.extract_text()))
    table = (
        (package / "rate-manual.html")
        .read_text(encoding="utf-8")
        .split("Sex: Female")[1]
        .split("</table>")[0]
    )
    cells = (re.findall(r"<td>(.*?)</td>", row) for row in table.split("<tr>"))
    page = {int(row[0]): [float(cell) for cell in row[1:]] for row in cells if row}
    sheet = openpyxl.load_workbook(package / "rate-tables.xlsx")["rates"]
    book = {row[1]: list(row[2:]) for row in sheet.iter_rows(values_only=True) if row[0] == "Female"}
    with (package / "table-rates.csv").open(encoding="utf-8-sig", newline="") as file:
        lines = [row for row in csv.DictReader(file) if row["sex"] == "female"]
    for age, rates in female_rates.items():
        assert pdf[age] == page[age] == rates
        assert book[age] == pytest.approx(rates, abs=1e-12)
        assert [float(row["rate"]) for row in lines if row["issue_age"] == str(age)] == rates


def test_specimen_values_for_twenty_years_and_ages_60_and_65(package, quote):
    rows = {
        year: row
        for page in PdfReader(package / "specimen-pages.pdf").pages
        for year, row in rows_on(page).items()
    }
    assert list(rows) == [*range(1, 21), 25, 30]
    for year in (1, 10, 20, 25, 30):
        assert rows[year] == [35 + year, quote("cash_value", issue_age=35, sex="male", duration=year)]


@pytest.mark.parametrize("kind", ["html", "pdf"])
def test_memorandum_works_the_specimen_and_says_what_it_assumed(package, words, kind):
    text = words(package / f"memorandum.{kind}")
    # The spec's own first example.
    assert "61.19" in text
    assert "1,153.00" in text
    assert "Issue age 35 (assumed)" in text
    assert "RCW 48.76.050(7)(a)" in text
    # The bare method leaves the rest of the law unchecked.
    assert "Verdict: not shown" in text
    assert "Signature" not in text
    assert not re.search(r"[a-z]_[a-z]", text)


def test_live_workbook_has_the_specimen(package, quote):
    sheet = openpyxl.load_workbook(package / "workbook.xlsx", data_only=True)["Specimen"]
    values = {row[4]: row[1] for row in sheet.iter_rows(values_only=True)}
    for rule in ("premium", "cash_value"):
        assert values[rule] == quote(rule, issue_age=35, sex="male", face=100_000, duration=10)


def test_pages_need_no_network(package):
    for page in package.glob("*.html"):
        assert not re.search(r"""(src|href)="(?!#|data:)|url\(|@import""", page.read_text(encoding="utf-8"))


def test_manifest_names_all_that_was_read_and_written(package):
    record = json.loads((package / "manifest.json").read_bytes())
    files = {path.name: sha256(path.read_bytes()).hexdigest() for path in package.iterdir()}
    del files["manifest.json"]
    assert record["outputs"] == files
    assert (
        record["specs"]["first-product.toml"] == sha256(SPEC.read_text(encoding="utf-8").encode()).hexdigest()
    )
    assert "law/nonforfeiture-1980" in record["specs"]
    assert [name[:10] for name in record["mortality"]] == ["table 3287", "table 3288"]
    assert len(set(record["mortality"].values())) == 2
    assert "standard/layout/style.css" in record["templates"]


def test_another_process_in_another_folder_gives_the_same_bytes(package, tmp_path):

    root = str(Path(__file__).parents[2])
    environment = {**os.environ, "PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo", "PYTHONPATH": root}
    command = [sys.executable, "-m", "rulesengine", "build", str(SPEC), "-o", "again"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert [
        p.name for p in package.iterdir() if p.read_bytes() != (tmp_path / "again" / p.name).read_bytes()
    ] == []
