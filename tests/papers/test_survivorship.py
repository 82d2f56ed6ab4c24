"""The survivorship product, and the second-to-die page."""

import json
import re
from pathlib import Path

import pytest
from plain_actuary import annuity, death_rates, insurance, policy_value, second_death

import rulesengine

ROOT = Path(__file__).parents[2]
PRODUCT = (ROOT / "specs/products/survivorship.toml").read_text(encoding="utf-8").removeprefix("format = 1\n")


def failed(outcome):
    return [check["name"] for check in json.loads(outcome.out)["checks"] if check["failing"]]


def test_the_examples(run):
    assert run("test", "products/survivorship").out.endswith("2 passed, 0 failed\n")


@pytest.mark.parametrize("older", [35, 85])
def test_it_complies_at_the_end_ages_with_every_partner(run, older):
    outcome = run("check", "products/survivorship", f"issue_age={older}", "--json")
    # At the oldest ages, the first reserves are below the cash values.
    assert (outcome.code, failed(outcome)) == (0, ["reserve_above_cash_value"] if older == 85 else [])


def test_a_wrong_table_is_caught(run):
    outcome = run("check", "products/survivorship", "issue_age=40", "--set", "mortality=2001 CSO", "--json")
    assert "law.permitted_table" in failed(outcome)


def test_values_at_an_equivalent_age_are_held_to_the_exact_ages(run, spec):
    equivalent = "law.minimum_cash_value(issue_age = equal.equivalent_age, second_age = equal.equivalent_age)"
    product = PRODUCT.replace("round_up(minimum_cash_value, 2)", f"round_up({equivalent}, 2)")
    product += """
        [use.equal]
        spec = "methods/joint-equivalent-age"
        with = { equal_pair = "insured(second_age = issue_age)" }
    """
    outcome = run("check", spec(product), "issue_age=60", "second_age=45", "duration=10", "--json")
    assert "law.meets_minimum" in failed(outcome)


def test_the_spec_on_the_page(spec):
    page = (ROOT / "docs/methods/second-to-die.md").read_text(encoding="utf-8")
    product = rulesengine.load(spec(re.search(r"```toml\nformat = 1\n(.*?)```", page, re.S)[1]))
    survivor = death_rates(3292, 58)
    pair = second_death(death_rates(3293, 70, rating=1.75), survivor)
    benefits, ones = insurance(pair, 0.04, [1000] * 63), annuity(pair, 0.04, [1] * 63)
    premium = (benefits + 10 + 1.25 * benefits / ones) / ones
    exact = policy_value(survivor, 0.04, 10, [1000] * 63, [premium] * 63)
    (value,) = product.evaluate({"duration": 10, "alive": "second only"}, "cash_value")["cash_value"]
    assert exact <= value < exact + 0.01
