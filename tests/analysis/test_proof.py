"""Checks are proved for every amount and date, refuted with a policy, or said to be not shown."""

import json

import pytest

from rulesengine.analysis.check import trial, workload
from rulesengine.analysis.check.proof import prove
from rulesengine.cli import check_progress

POLICY = """
input.face = { type = "money", min = 10_000, max = 5_000_000 }
input.age = { type = "integer", min = 30, max = 60 }
band.rate = { on = "face", rows = [{ from = 0, value = 12.37 }, { from = 250_000, value = 11.9 }] }
rule.insured = "life(mortality(3287, select = false), age)"
rule.premium = "round(face / 1000 * (rate + age / 7) + 60, 2)"
rule.per_thousand = "rate + 1000 * 60 / face"
rule.paid = "1000 * 12 * round(premium * 0.0875, 2) / face"
rule.deficiency = "annuity_due(insured, 4%, amount = yearly(k: max(0, 13 + k / 10 - per_thousand)))"
"""
LOAN = 'input.loan = { type = "money", min = 0, max = "0.9 * face" }\n'
RIDER = 'input.rider = { type = "money", min = 0, max = 1_000_000 }\n'
DATES = 'input.issued = { type = "date", min = 2020-01-01, max = 2059-12-31 }\n'


@pytest.fixture
def check(run, spec):
    def check(require, inputs="", *options):
        outcome = run("check", spec(f'{POLICY}{inputs}check.it.require = "{require}"'), "--json", *options)
        return json.loads(outcome.out)

    return check


@pytest.mark.parametrize(
    ("require", "inputs"),
    [
        ("round_up(per_thousand, 2) >= per_thousand", ""),
        ("round_up(deficiency, 2) >= deficiency", ""),
        ("round_down(face / 3, 2) <= face / 3", ""),
        ("1000 * round_up(face / 1000 * rate, 2) / face >= rate", ""),
        ("max(premium, 500) >= premium", ""),
        ("round(face * rate / 1000, 2) == round(face / 1000 * rate, 2)", ""),
        ("round(face * 0.01000001, 2) >= round(face * 0.01, 2)", ""),
        ("round(face, 2) == face", ""),
        ("round_up(debt * 1.035, 2) >= debt * 1.035", 'input.debt = { type = "money", min = 0 }\n'),
        ("sum(k in 1..7: paid * k) <= 28 * 28.3", ""),
        ("deficiency(face = 5_000_000) >= deficiency", ""),
        ("solve(i in 0%..50%: 1000 * insurance(insured, i) == rate * 10) > 0", ""),
        ("least(k in 1..2000: k * premium >= face) <= 62", ""),
        ("max(0, round_up(per_thousand, 2) * face - rider) >= 0", RIDER),
        ("max(0, round_up(rate / 7, 2) - rider) >= max(0, rate / 7 - rider)", RIDER),
        ("face - loan >= face / 10", LOAN),
        ("(if rider > face then rider - face else 0) >= 0", RIDER),
        ("rider > face / 2 or age < 40 or 2 * rider <= face", RIDER),
        ("age_nearest(date(1990, 3, 1), issued) >= age_last(date(1990, 3, 1), issued)", DATES),
        ("add_months(issued, 12) - issued >= 365", DATES),
    ],
)
def test_proved(check, require, inputs):
    found = check(require, inputs)
    assert (found["verdict"], found["checks"][0]["proved"]) == ("met", True)


@pytest.mark.parametrize(
    ("require", "inputs", "breaks"),
    [
        ("round(face * 0.012, 2) >= face * 0.012", "", lambda at: round(at["face"] * 100) * 12 % 1000 < 500),
        ("round(face / 7, 2) != 123_456.78", "", lambda at: abs(at["face"] - 864_197.46) < 0.035),
        ("(face - 777_777)^2 + (rider - 333_333)^2 > 4", RIDER, lambda at: abs(at["rider"] - 333_333) <= 2),
        ("(issued - date(2041, 5, 6))^2 > 0", DATES, lambda at: at["issued"] == "2041-05-06"),
    ],
)
def test_refuted_with_a_policy(check, require, inputs, breaks):
    found = check(require, inputs)
    assert (found["verdict"], found["checks"][0]["proved"]) == ("failed", False)
    assert breaks(found["checks"][0]["worst"]["inputs"])


def test_a_cash_value_that_is_short_between_two_faces(run, spec):
    text = """
    input.face = { type = "money", min = 10_000, max = 100_000 }
    rule.dollars = "round_down(face / 1000 * 68)"
    check.enough.require = "1000 * dollars / face >= 67.99"
    """
    assert run("check", spec(text), "face=10000").code == 0
    assert run("check", spec(text), "face=100000").code == 0
    assert run("check", spec(text)).code == 1


def test_a_policy_with_no_value_between_the_samples_is_reported(run, spec):
    outcome = run("check", spec(POLICY + 'check.it.require = "(1 / (face - 654_321.09))^2 >= 0"'))
    assert outcome.code == 2
    assert "face = 654,321.09" in outcome.err


def test_a_fund_that_is_rounded_each_month(check):
    fund = """input.month = { type = "integer", min = 0, max = 24 }
    rule.fund = "if month == 0 then premium else round(fund(month = month - 1) * 1.003 - face / 4000, 2)"
    """
    assert check("fund > 0", fund)["checks"][0]["proved"]
    assert check("round(fund(month = 24), 0) != 54_321 or age != 45", fund)["verdict"] == "failed"


def test_an_operation_with_no_bound_is_not_shown(check, monkeypatch):
    monkeypatch.setattr(trial, "prove", lambda domain, flag: prove(domain, flag, 1_000_000))
    found = check("integral(t in 0..1: face * t) > 0", "", "age=40")
    assert (found["verdict"], found["checks"][0]["proved"]) == ("not shown", False)
    assert "integral(t in 0..1: face * t) has no bound" in found["open_points"][0]["text"]


def test_a_step_lets_every_amount_be_tried(run, spec):
    text = 'input.face = { type = "money", min = 10_000, max = 500_000, step = 1000 }\n'
    outcome = run("check", spec(text + 'check.it.require = "integral(t in 0..1: face * t) > 0"'), "--strict")
    assert outcome.code == 0


def test_a_check_that_applies_only_between_the_samples_is_not_called_inapplicable(run, spec):
    text = 'check.it = { when = "(face - 765_432)^2 < 9", require = "premium > 0" }'
    assert json.loads(run("check", spec(POLICY + text), "--json").out)["checks"][0]["status"] == "passed"


RIDERS = """
input.rating = { type = "integer", min = 0, max = 16 }
input.children = { type = "integer", min = 0, max = 25 }
input.extra = { type = "integer", min = 0, max = 50 }
input.years = { type = "integer", min = 0, max = 20 }
rule.total = "premium * (1 + rating / 4) + 5.5 * children + (if years > 2 then extra * face / 1000 else 0)"
"""


def test_whole_numbers_that_multiply_the_cells_are_proved_as_ranges(check):
    found = check("total >= premium", RIDERS)
    assert found["checks"][0]["proved"]
    assert found["cells"] < 1000
    worst = check("total != premium * 2.75 + 5.5 * 13 or face != 20_000 or years != 1", RIDERS)["checks"][0][
        "worst"
    ]
    assert (worst["inputs"]["rating"], worst["inputs"]["children"]) == (7, 13)


def test_every_cell_is_tried_where_ranges_settle_nothing(check, monkeypatch):
    monkeypatch.setattr(workload, "MANY", 100)
    monkeypatch.setattr(trial, "prove", lambda domain, flag: prove(domain, flag, 1000))
    found = check("rating * children != 7 * 13", RIDERS)
    assert (found["checks"][0]["tried"], found["checks"][0]["failing"]) == (17 * 26, 2)


def test_a_large_check_that_fails_is_still_tried_at_its_hidden_edges(check, monkeypatch):
    monkeypatch.setattr(trial, "MANY_WITH_AMOUNTS", 10)
    found = check("face / 2 < 100_000 or face / 2 > 110_000 or age != 40")["checks"][0]
    assert {failure["inputs"]["face"] for failure in found["failures"]} == {200_000, 220_000}


def test_a_large_check_says_so_at_once(run, spec, monkeypatch):
    monkeypatch.setattr(check_progress, "LARGE", 400)
    outcome = run("check", spec(POLICY + RIDERS + 'check.wide.require = "rating + children >= 0"'))
    assert (
        "About 440 cells to try. wide has the most, from children (26 values) and rating (17 values)."
        in outcome.err
    )
