import json
import sys
from xml.etree import ElementTree

import pytest

from rulesengine.cli import check_progress

CHECKS = """
title = "Fish & <chips>"
[input]
age = { type = "integer", min = 1, max = 10 }
[parameter]
limit = 4
[check]
roomy = { require = "age <= 10.25", cite = "Section 1" }
young = { require = "age <= limit", cite = "Section 2", message = "Too old \\u0001 <b>" }
advice = { require = "age < 10", severity = "warning" }
never = { require = "false", when = "age > 99" }
"""


def test_junit_has_a_case_for_each_check(spec, run, tmp_path):
    outcome = run("check", "-v", spec(CHECKS), "--junit", tmp_path / "new" / "checks.xml", "--json")
    assert (outcome.code, json.loads(outcome.out)["ok"]) == (1, False)
    (suite,) = ElementTree.parse(tmp_path / "new" / "checks.xml").getroot()
    assert suite.attrib == {
        "name": "Fish & <chips>",
        "tests": "4",
        "failures": "1",
        "errors": "0",
        "skipped": "1",
    }
    cases = {case.get("name"): case for case in suite.iter("testcase")}
    facts = {
        name: {p.get("name"): p.get("value") for p in case.iter("property")} for name, case in cases.items()
    }
    assert facts["roomy"] == {
        "status": "passed",
        "verdict": "met",
        "cite": "Section 1",
        "cells": "10",
        "smallest_margin": "0.25",
    }
    assert (facts["young"]["smallest_margin"], facts["advice"]["status"]) == ("-6", "warning")
    assert cases["young"].find("failure").get("message") == "Fails in 6 of 10 cells. Too old \ufffd <b>"
    assert "the worst is age = 10" in cases["young"].find("failure").text
    assert cases["never"].find("skipped") is not None


def test_a_spec_that_does_not_load_leaves_no_earlier_pass_behind(spec, run, tmp_path):
    report = tmp_path / "checks.xml"
    assert run("check", spec(CHECKS), "--set", "limit=10", "--junit", report).code == 0
    assert run("check", spec(CHECKS.replace("<= limit", "<= limt")), "--junit", report).code == 2
    root = ElementTree.parse(report).getroot()
    assert (root.get("tests"), root.get("errors")) == ("1", "1")
    assert "limt" in root.find(".//error").text


def test_junit_does_not_write_over_another_file(spec, run):
    path = spec(CHECKS)
    before = path.read_bytes()
    outcome = run("check", path, "--junit", path)
    assert (outcome.code, path.read_bytes()) == (2, before)


def test_failing_cells_are_listed_a_few_or_all(spec, run):
    path = spec(CHECKS)
    few, every = run("check", "-v", path).out, run("check", "-v", path, "--all").out
    assert "also age = 5: age is 5, limit is 4, out by 1" in few
    assert (few.count("also"), "and 2 more; --all" in few) == (3, True)
    assert (every.count("also"), "more" in every) == (5, False)
    young = json.loads(run("check", "-v", path, "--json").out)["checks"][1]
    assert [(cell["inputs"]["age"], cell["margin"]) for cell in young["failures"]] == [
        (age, 4 - age) for age in range(5, 11)
    ]


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_check_shows_progress_on_a_terminal_only(spec, run, monkeypatch, terminal):
    monkeypatch.setattr(check_progress, "PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    outcome = run("check", spec(CHECKS), "--json")
    assert json.loads(outcome.out)["cells"] == 10
    assert ("10 cells" in outcome.err) is terminal


def test_a_file_of_policies_is_reported_in_junit_too(spec, run, tmp_path):
    (tmp_path / "policies.csv").write_text("policy,age\nA1,3\nA2,7\n")
    outcome = run(
        "check", spec(CHECKS), "--policies", tmp_path / "policies.csv", "--junit", tmp_path / "a.xml"
    )
    assert (outcome.code, "A2" in outcome.out) == (1, True)
    assert (
        ElementTree.parse(tmp_path / "a.xml").find(".//failure").get("message").startswith("Fails in 1 of 2")
    )
    assert "need --policies" in run("check", spec(CHECKS), "-o", tmp_path / "failures.csv").err


def test_a_default_that_is_only_an_error_is_not_listed_as_assumed(spec, run):
    law = """
        input.cap = { type = "number", default = 5 }
        input.rate = { type = "number", default = "unknown" }
        rule.unknown = "error('Give the rate.')"
        check.capped.require = "cap > 0 or rate > 0"
    """
    spec(law, "law.toml")
    assert "Left at the default: law.cap = 5.\n" in run("check", "-v", spec('use.law.spec = "law.toml"')).out


def test_the_range_that_was_tried_is_stated(spec, run):
    assert "every value of age (1 to 10)." in run("check", "-v", spec(CHECKS)).out
    assert json.loads(run("check", "-v", spec(CHECKS), "--json").out)["ranges"] == {"age": [1, 10]}
