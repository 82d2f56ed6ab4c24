"""`check`, `explain`, `build` and `diff` in Python: the commands' own answers, and their look in a notebook."""

import datetime
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import rulesengine

FIRST = Path(__file__).parent / "examples" / "first-product.toml"
POLICY = {"issue_age": 35, "sex": "male", "face": 100_000}
SMALL = """
    documents = ["compliance-report"]
    [input]
    age = { type = "integer", min = 1, max = 5 }
    [parameter]
    limit = 10
    [rule]
    price = { formula = "2 * age", label = "Price <b>&" }
    [check.cheap]
    label = "Cheap <b>&"
    require = "price <= limit"
"""


def notebook_text(result):
    """Its HTML must be well formed, with the spec's own text as text."""
    return " ".join("".join(ElementTree.fromstring(result._repr_html_()).itertext()).split())


@pytest.mark.parametrize(("limit", "verdict"), [(10, "met"), (7, "failed")])
def test_check_gives_what_the_command_does(run, spec, limit, verdict):
    path = spec(SMALL)
    checks = rulesengine.load(path, set={"limit": limit}).check()
    assert (checks.verdict, bool(checks)) == (verdict, verdict == "met")
    assert checks.to_dict() == json.loads(run("check", path, "--set", f"limit={limit}", "--json").out)
    assert f"{checks!r}\n" == run("check", path, "--set", f"limit={limit}").out
    shown = notebook_text(checks)
    assert f"Verdict: {verdict}" in shown and "Cheap <b>&" in shown
    assert ("In 2 of 5 cells" in shown and "Out by: 3" in shown) == (verdict == "failed")


def test_an_input_is_held_at_one_value_only(spec):
    product = rulesengine.load(spec(SMALL), set={"limit": 7})
    assert [product.check(age=age).verdict for age in (3, 4)] == ["met", "failed"]
    for job in (product.check, lambda **inputs: product.explain("price", **inputs)):
        with pytest.raises(rulesengine.RulesEngineError, match="one value"):
            job(age=[3, 4])


def test_what_is_not_shown_is_not_true_and_the_notebook_says_why():
    product = rulesengine.load(
        "kinds/starters/whole-life", set={"states": "WA,NY", "issue_date": "1950-01-01"}
    )
    checks = product.check(**POLICY)
    assert checks.verdict == "not shown" and not checks
    shown = notebook_text(checks)
    assert "not shown WA NY" in shown and "not on file for so early an issue" in shown


def test_explain_gives_what_the_command_does(run):
    working = rulesengine.load(FIRST).explain("cash_value", duration=10, **POLICY)
    assert working.value == 61.19  # the spec's own example
    words = [f"{name}={value}" for name, value in POLICY.items()]
    assert working.to_dict() == json.loads(
        run("explain", FIRST, "cash_value", *words, "duration=10", "--json").out
    )
    assert repr(working).startswith("1. cash_value = 61.19")
    assert notebook_text(working).startswith("Guaranteed cash value per 1,000 cash_value = 61.19")


def test_diff_gives_what_the_command_does(run, spec):
    old, new = spec(SMALL, "old.toml"), spec(SMALL.replace("2 * age", "3 * age"), "new.toml")
    differences = rulesengine.diff(rulesengine.load(old), new)
    assert not differences.same and rulesengine.diff(old, old).same
    assert differences.to_dict() == json.loads(run("diff", old, new, "--json").out)
    assert f"{differences!r}\n" == run("diff", old, new).out
    assert "largest rise 5, from 10 to 15" in notebook_text(differences)


def test_build_writes_the_folder_or_raises(spec, tmp_path):
    path, out = spec(SMALL), tmp_path / "out"
    failing = rulesengine.load(path, set={"limit": 7})
    with pytest.raises(rulesengine.RulesEngineError, match="This check fails: Cheap"):
        failing.build(out)
    assert not out.exists()
    draft = failing.build(str(out), draft=True)
    assert (
        draft.verdict == "failed"
        and "Wrote a DRAFT" in repr(draft)
        and "Wrote a DRAFT" in notebook_text(draft)
    )
    filing = rulesengine.load(path).build(out, date=datetime.date(2031, 2, 3))
    assert filing.verdict == "met" and sorted(filing.files) == sorted(out.iterdir())
    assert "February 3, 2031" in (out / "compliance-report.html").read_text("utf-8")


def test_loading_a_spec_imports_none_of_the_other_jobs():
    code = "import sys, rulesengine; rulesengine.load(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code, FIRST], capture_output=True, text=True, check=True)
    heavy = ("jinja2", "rulesengine.filing", "rulesengine.reports", "rulesengine.analysis")
    assert [name for name in loaded.stdout.split() if name.startswith(heavy)] == []
