"""Two values are proved to agree for every amount, or a policy is found in which they differ."""

import json

import pytest

from rulesengine.analysis.diff import compare

FACE = """
input.face = { type = "money", min = 10_000, max = 5_000_000 }
input.sex = { values = ["male", "female"] }
rule.rate = "if sex == 'male' then 12.37 else 9.81"
"""


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("round(face / 1000 * rate + 60, 2)", "round(60 + rate * face * 0.001, 2)"),
        ("min(face * 1.25, 50_000)", "if face < 40_000 then face + face / 4 else 50_000"),
        ("face * (rate + 60 / face)", "face * rate + 60"),
        ("if face > 99_999.99 then 'large' else 'small'", "if face / 2 < 50_000 then 'small' else 'large'"),
    ],
)
def test_two_rules_are_proved_the_same(run, spec, ours, theirs):
    path = spec(f'{FACE}rule.ours = "{ours}"\nrule.theirs = "{theirs}"')
    outcome = run("diff", path, "ours", "theirs")
    assert outcome.code == 0
    assert "Proved for every face." in outcome.out


def test_a_difference_at_one_cent_is_found(run, spec):
    path = spec(FACE + 'rule.ours = "min(1, (100 * (face - 765_432.1))^2)"')
    found = json.loads(run("diff", path, "ours", "1 + 0 * face", "--json").out)
    assert (found["same"], found["proved"]) == (False, False)
    assert found["values"][0]["rise"]["inputs"]["face"] == 765_432.1


def test_two_specs(run, spec):
    old = spec(FACE + 'rule.premium = "round(face / 1000 * rate, 2)"', "old.toml")
    new = spec(
        FACE.replace('"male", "female"', '"female", "male"') + 'rule.premium = "round(rate * face / 1000, 2)"'
    )
    found = json.loads(run("diff", old, new, "premium", "--json").out)
    assert (found["same"], found["proved"], found["values"][0]["proved"]) == (True, True, True)


def test_limits_that_differ_between_the_samples_stop_the_proof(run, spec):
    loan = 'input.loan = {{ type = "money", min = 0, max = "{}" }}\nrule.net = "face - loan"'
    old = spec(FACE + loan.format("min(5000, 5000 * (face - 765_432)^2)"), "old.toml")
    found = json.loads(run("diff", old, spec(FACE + loan.format("5000")), "net", "--json").out)
    assert not found["proved"]


def test_agreement_at_samples_is_not_called_a_proof(run, spec, monkeypatch):
    monkeypatch.setattr(compare, "BUDGET", 500_000)
    outcome = run("diff", spec(FACE), "integral(t in 0..1: face * t)", "face / 2")
    assert outcome.code == 0
    assert "has no bound" in outcome.out
    assert "Only sampled: face" in outcome.out
