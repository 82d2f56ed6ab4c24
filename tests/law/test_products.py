import random
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest
from law.policy_forms import failed, results
from law.products_by_hand import PRODUCTS

from rulesengine import load

FOLDER = Path(__file__).parents[2] / "specs" / "products"
SEXES, CLASSES = ["male", "female"], ["nonsmoker", "smoker"]
MODES = ["annual", "semiannual", "quarterly", "monthly"]
CHOICES = {
    "whole-life": {
        "issue_age": range(18, 81),
        "smoker": CLASSES,
        "plan": ["life-pay", "20-pay"],
        "face": [10_000, 49_999, 50_000, 99_999, 100_000, 249_999, 250_000, 1_234_567],
    },
    "endowment": {"issue_age": range(18, 56), "plan": ["20-year", "at-65"], "face": range(10_000, 10**6)},
    "participating-whole-life": {"issue_age": range(18, 76), "face": range(25_000, 10**6), "debt": [0, 50]},
    "level-term": {"issue_age": range(18, 31), "smoker": CLASSES, "term": [10, 20, 30], "face": [123_456]},
    "final-expense": {"issue_age": range(50, 86), "face": range(2_000, 25_001)},
}


def random_policy(name, chance):
    policy = {
        key: chance.choice(values) for key, values in (CHOICES[name] | {"sex": SEXES, "mode": MODES}).items()
    }
    years = {"20-year": 20, "at-65": 65 - policy["issue_age"]}.get(
        policy.get("plan"), 120 - policy["issue_age"]
    )
    return (
        policy
        if name == "level-term"
        else policy | {"duration": chance.randint(1, chance.choice([5, years]))}
    )


@pytest.mark.parametrize("name", CHOICES)
def test_random_policies_agree_to_the_cent_with_a_separate_calculation(name):
    chance = random.Random(name)
    policies = [random_policy(name, chance) for _ in range(150)]
    expected = [PRODUCTS[name](**policy) for policy in policies]
    columns = {key: [policy[key] for policy in policies] for key in policies[0]}
    for rule, values in load(f"products/{name}").evaluate(columns, list(expected[0])).items():
        wanted = [each[rule] if rule == "exemption" else float(each[rule]) for each in expected]
        # A total of cents is not rounded again, so it may carry the noise of binary addition.
        found = values.round(9) if rule in ("additions", "surrender_value", "rate") else values
        assert found.tolist() == wanted, rule


@pytest.mark.parametrize("name", PRODUCTS)
def test_examples_come_from_the_separate_calculation_and_agree(run, name):
    examples = tomllib.loads((FOLDER / f"{name}.toml").read_text("utf-8"), parse_float=Decimal)["example"]
    assert [each["expect"] for each in examples] == [PRODUCTS[name](**each["given"]) for each in examples]
    assert run("test", f"products/{name}").code == 0


@pytest.mark.parametrize("name", [*PRODUCTS, "renewable-term"])
def test_every_check_is_proved(name):
    assert [check for check, result in results(f"products/{name}").items() if not result.proved] == []


@pytest.mark.parametrize("name", ["level-term", "tabled-values"])
def test_products_without_cash_values_or_without_premiums_build(run, tmp_path, name):
    assert run("build", f"products/{name}", "-o", tmp_path / "out").code == 0
    assert (tmp_path / "out" / "memorandum.pdf").stat().st_size > 0


@pytest.mark.parametrize("state", ["NY", "DC"])
def test_the_endowment_complies_in_the_other_states(state):
    assert failed("products/endowment", {"state": state}) == set()


def test_lowering_whole_life_values_fails_the_minimum():
    assert "meets_minimum" in failed("products/whole-life", {"cash_value_share": "99.99%"})


def test_whole_life_is_quoted_from_five_inputs(run):
    policy = {"issue_age": 35, "sex": "male", "smoker": "nonsmoker", "plan": "life-pay", "face": 100_000}
    outcome = run("quote", "products/whole-life", *(f"{name}={value}" for name, value in policy.items()))
    assert outcome.code == 0
    assert str(PRODUCTS["whole-life"](**policy, duration=1)["premium"]) in outcome.out.replace(",", "")
