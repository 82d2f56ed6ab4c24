"""Each check of the law catches a product that is broken in just that way.

A case in broken/ names the checks that it fails, and a setting that mends it, in its opening comments.
"""

import re
import tomllib
from pathlib import Path

import pytest

from rulesengine.analysis.check.run import run_checks
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program

LAW = Path(__file__).parents[2] / "specs" / "law"
# The checks of the model law and of the states have their cases in test_checks_of_terms.py and test_states.py.
OLDER_LAW = [
    path for path in LAW.rglob("*.toml") if path.parent.name not in ("model", "states", "departures")
]
CASES = sorted((Path(__file__).parent / "broken").glob("*.toml"))


def stated(case, heading):
    return re.findall(rf"^# {heading}: (.+)$", case.read_text(encoding="utf-8"), re.MULTILINE)


def failures(case, settings=None):
    results = run_checks(Calculation(load_program(case, settings))).results
    return {f"law/{r.check.scope.file.path.stem} {r.check.name}" for r in results if r.failing}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_a_broken_product_fails_only_its_own_check_until_mended(case):
    assert failures(case) == set(stated(case, "Fails")) != set()
    assert failures(case, dict(setting.split("=") for setting in stated(case, "Mended by"))) == set()


def test_every_check_has_a_broken_product():
    checks = {
        f"law/{path.stem} {name}"
        for path in OLDER_LAW
        for name in tomllib.loads(path.read_text(encoding="utf-8")).get("check", {})
    }
    assert checks == {check for case in CASES for check in stated(case, "Fails")}


def test_every_check_of_state_law_cites_each_state():
    cited = {
        name: {part.split()[0] for part in check["cite"].split("; ")} & {"WA", "NY", "DC"}
        for path in OLDER_LAW
        if not path.stem.startswith("section-")
        for name, check in tomllib.loads(path.read_text(encoding="utf-8")).get("check", {}).items()
    }
    # New York's statute is silent on the worth of a paid-up addition.
    assert {name: states for name, states in cited.items() if len(states) < 3} == {
        "worth_dividend": {"WA", "DC"}
    }


@pytest.mark.parametrize(
    ("state", "cite"),
    [("NY", "NY Ins. Law 4221(c)(1)"), ("DC", "DC Code 31-4705.02(b)(1)"), ("WA", "WA RCW 48.76.030(1)")],
)
def test_a_product_is_shown_its_own_states_section(run, state, cite):
    outcome = run("check", "-v", "products/tabled-values", "issue_age=35", "--set", f"state={state}")
    assert f"law.meets_minimum  ({cite})" in outcome.out


def test_one_cent_in_one_cell_is_located(run):
    outcome = run("check", "-v", Path(__file__).parent / "broken" / "nonforfeiture-one-cent-short.toml")
    assert outcome.code == 1
    assert "fails in 1 of " in outcome.out
    assert "issue_age = 41, duration = 17" in outcome.out
    assert "RCW 48.76.030" in outcome.out
