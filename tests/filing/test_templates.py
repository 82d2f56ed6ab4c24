"""A company's own templates, and text that tries to be more than text."""

import csv
import json
import re
from pathlib import Path

import openpyxl
import pytest

from rulesengine.filing.sections.contents import VARIABLES
from rulesengine.spec.library import shipped

EXTENDS = '{% extends "standard/rate-manual/document.html" %}\n'
HOSTILE = '=1+1 <script>x()</script> &amp; {{ 7*7 }} #panic("p") $x$ *b* ] \\u{41} \\" // @r'


@pytest.fixture
def build(run, small, tmp_path):
    def build(text, name="rate-manual/document.html", documents=("rate-manual",)):
        (path := tmp_path / "own" / name).parent.mkdir(parents=True)
        path.write_text(text, encoding="utf-8")
        return run("build", small("", documents), "-o", tmp_path / "out", "--templates", tmp_path / "own")

    return build


def test_one_block_is_replaced_in_both_forms(build, tmp_path, words):
    block = "<h2>Ours</h2><p>At 33 it is <b>{{ quote('rate', issue_age=33) }}</b>.<ul><li>One<li>Two</ul>"
    assert build(f"{EXTENDS}{{% block description %}}{block}{{% endblock %}}").code == 0
    for kind in ("html", "pdf"):
        text = words(tmp_path / "out" / f"rate-manual.{kind}")
        assert "At 33 it is 10.50" in text
        assert "How to work out a premium" in text
        assert "The policy" not in text
    assert (
        "own/rate-manual/document.html"
        in json.loads((tmp_path / "out/manifest.json").read_bytes())["templates"]
    )


def test_one_footer_serves_every_document(build, tmp_path, words):
    build(
        '{% extends "standard/layout/page.html" %}{% block footer %}Our foot{% endblock %}',
        "layout/page.html",
    )
    assert "Our foot" in words(tmp_path / "out" / "rate-manual.pdf")


def test_a_document_of_ones_own(build, tmp_path, words):
    text = "<h1>{{ title }}</h1><table><tr><th>A<th>B<tr><td>1<td>2</table>"
    assert build(text, "letter/document.html", ["letter"]).code == 0
    assert words(tmp_path / "out" / "letter.pdf").startswith("Small A B 1 2")


def test_a_misnamed_template_is_pointed_out(build):
    assert "Not used:" in build(EXTENDS, "rate_manual/document.html").out


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("{% block rates %}{{ compnay }}{% endblock %}", "Did you mean 'company'?"),
        ("{% block rats %}{% endblock %}", "Did you mean 'rates'?"),
        ("{% block rates %}{{ quote('rat') }}{% endblock %}", "Did you mean 'rate'?"),
        ("{% block rates %}{{ schedules('rate') }}{% endblock %}", "Did you mean 'rates'?"),
        ("{% block rates %}{{ 1 / 0 }}{% endblock %}", "division by zero"),
        ("{% block rates %}{% if %}{% endblock %}", "Expected an expression"),
        ("{% block rates %}{{ title.__class__.__mro__ }}{% endblock %}", "may not do this"),
        ("{% block rates %}{{ quote.__self__.program }}{% endblock %}", "may not do this"),
        ("{% block rates %}{{ program }}{% endblock %}", "'program' is undefined"),
        ("{% block rates %}{% include '../spec.toml' %}{% endblock %}", "There is no template"),
    ],
)
def test_a_fault_is_given_with_its_line(build, tmp_path, line, said):
    outcome = build(EXTENDS + line)
    assert outcome.code == 2
    assert "document.html:2: error" in outcome.err
    assert said in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_template_that_extends_itself_is_told_the_cure(build):
    assert '"standard/rate-manual/document.html"' in build('{% extends "rate-manual/document.html" %}').err


def test_text_from_a_spec_stays_text(run, spec, tmp_path, words):
    quoted = json.dumps(HOSTILE)
    text = f"""
        title = {quoted}
        description = {quoted}
        filing = {{ company = {quoted}, form = {quoted} }}
        input.kind = {{ values = [{quoted}, "plain"], label = {quoted} }}
        input.n = {{ type = "integer", min = 1, max = 2, symbol = {quoted} }}
        rule.rate = {{ formula = "2 * n", label = {quoted}, cite = {quoted}, symbol = '$#x_"' }}
        rule.said = {json.dumps(f"if n > 1 then '{HOSTILE}' else kind")}
        check.fine = {{ require = "rate > 0", label = {quoted} }}
        schedule."../a" = {{ title = {quoted}, show = ["rate", "said"], rows = ["kind"], columns = ["n"] }}
        chart.c = {{ title = {quoted}, show = ["rate"], x = "n", lines = ["kind"] }}
    """
    out = tmp_path / "out"
    assert run("build", spec(text), "-o", out).code == 0
    for page in out.glob("*.html"):
        assert "<script" not in page.read_text(encoding="utf-8")
        assert HOSTILE in words(page)
        assert HOSTILE in words(page.with_suffix(".pdf"))
    cells = [
        cell for row in openpyxl.load_workbook(out / "rate-tables.xlsx").active.iter_rows() for cell in row
    ]
    assert sum(cell.value == HOSTILE for cell in cells) > 3
    assert not any(cell.data_type == "f" for cell in cells)
    with (out / "table-a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[1] == [f"'{HOSTILE}", "1", "2", f"'{HOSTILE}"]


def test_the_manual_lists_every_block_and_variable():
    manual = (Path(__file__).parents[2] / "docs" / "documents.md").read_text(encoding="utf-8")
    for path in shipped("templates").rglob("*.html"):
        for block in set(re.findall(r"{% block (\w+)", path.read_text(encoding="utf-8"))):
            assert f"`{block}`" in manual, path
    assert [name for name in VARIABLES if f"`{name}" not in manual] == []
