"""Sections 7702 and 7702A, held against plain sums."""

from datetime import date

import pytest
from law.policy_forms import with_usual
from plain_actuary import annuity, death_rates, insurance

import rulesengine

PRODUCT = """
    [input]
    issue_age = {{ type = "integer", default = 45 }}
    issue_date = {{ type = "date", default = 2021-06-01 }}
    duration = {{ type = "integer", default = 0 }}
    interest = {{ type = "number", default = "3%" }}
    face = {{ type = "money", default = 100_000 }}
    [use.law]
    spec = "law/section-{section}"
    [rule]
    insured = "life(mortality(3287, select = false), issue_age)"
    cash_value = "0"
    {rules}
"""
RATES = death_rates(3287, 45, select=False)


@pytest.fixture
def value(spec):
    def value(name, rules="", section="7702", **inputs):
        rules = with_usual(rules, premium_years="lifetime", policy_fee=0)
        product = rulesengine.load(spec(PRODUCT.format(section=section, rules=rules)))
        return list(product.evaluate(inputs, f"law.{name}")[f"law.{name}"])

    return value


def single_premium(interest, amount=1000):
    return insurance(RATES, interest, [amount] * 55, amount)


@pytest.mark.parametrize(
    ("issued", "guaranteed", "level", "single"),
    [
        (date(1985, 1, 1), 0.03, 0.04, 0.06),
        (date(2020, 12, 31), 0.045, 0.045, 0.06),
        (date(2021, 1, 1), 0.01, 0.02, 0.04),
        (date(2021, 12, 31), 0.045, 0.045, 0.045),
    ],
)
def test_interest_is_the_greater_of_the_minimum_and_the_guarantee(value, issued, guaranteed, level, single):
    given = {"issue_date": issued, "interest": guaranteed}
    yearly = single_premium(level) / annuity(RATES, level, [1] * 55)
    assert value("net_single_premium", **given) == pytest.approx([single_premium(level)])
    limits = [max(single_premium(single), min(t + 1, 55) * yearly) for t in range(60)]
    assert value("guideline_limitation", duration=range(60), **given) == pytest.approx(limits)


@pytest.mark.parametrize("issued", [date(1984, 12, 31), date(2028, 1, 1)])
@pytest.mark.parametrize(
    ("section", "name"), [("7702", "net_single_premium"), ("7702a", "seven_pay_premium")]
)
def test_a_year_that_is_not_on_record_asks_for_the_rate(value, issued, section, name):
    rules = 'gross_premium = "20"\n'
    with pytest.raises(rulesengine.RulesEngineError, match="insurance_interest_rate"):
        value(name, rules, section, issue_date=issued)
    given = value(name, rules + 'insurance_interest_rate = "3.25%"', section, issue_date=issued)
    years = 7 if section == "7702a" else 1
    assert given == pytest.approx([single_premium(0.0325) / annuity(RATES, 0.0325, [1] * years)])


def test_a_guarantee_of_four_percent_needs_no_rate(value):
    got = value("net_single_premium", issue_date=date(2030, 1, 1), interest=0.04)
    assert got == pytest.approx([single_premium(0.04)])


@pytest.mark.parametrize(
    ("rules", "t", "benefits", "endowment"),
    [
        ('death_benefit = "1000 + 50 * duration"', 4, [1200] * 51, 1200),
        (
            'death_benefit = "if duration < 10 then 1000 else if duration < 20 then 600 else 900"',
            4,
            [1000] * 6 + [600] * 45,
            600,
        ),
        (
            'death_benefit = "if duration < 10 then 1000 else if duration < 20 then 600 else 900"',
            25,
            [900] * 30,
            900,
        ),
        ('benefit_years = "20"\nendowment = "1500"', 4, [1000] * 46, 1000),
        ('benefit_years = "52"\nendowment = "400"', 4, [1000] * 48, 400),
        ('benefit_years = "20"', 4, [1000] * 46, 0),
        ("", 60, [], 1000),
    ],
)
def test_the_computational_rules(value, rules, t, benefits, endowment):
    expected = insurance(RATES[t:], 0.03, benefits, endowment)
    assert value("net_single_premium", rules, duration=t) == pytest.approx([expected])


def test_claims_at_the_moment_of_death(value):
    deaths = insurance(RATES, 0.03, [1000] * 55)
    expected = single_premium(0.03) + deaths * (0.03 / 0.0295588022415444 - 1)  # i / ln(1 + i)
    assert value("net_single_premium", 'immediate_claims = "true"') == pytest.approx([expected])


def test_the_corridor_at_every_age(value):
    percent = [250] * 41
    for years, end in (
        (5, 215),
        (5, 185),
        (5, 150),
        (5, 130),
        (5, 120),
        (5, 115),
        (5, 105),
        (15, 105),
        (5, 100),
        (5, 100),
    ):
        start = percent[-1]
        percent += [start + (end - start) * (k + 1) / years for k in range(years)]
    got = value("applicable_percentage", issue_age=0, duration=range(101))
    assert got == pytest.approx([p / 100 for p in percent])


@pytest.mark.parametrize(
    ("rules", "face", "amount", "extra"),
    [
        ("", 10_000.01, 1000, 0),
        ("", 10_000, 1000, 7.5),
        ('earlier_insurance = "1"', 10_000, 1000, 0),
        ('premium_years = "6"', 10_000, 1000, 0),
        ('death_benefit = "if duration < 7 then 1000 else 400"', 50_000, 1000, 0),
        ('death_benefit = "if duration < 6 then 1000 else 400"', 50_000, 400, 0),
        (
            'death_benefit = "if duration < 30 then 1000 else 400"\npaid_at_second_death = "true"',
            50_000,
            400,
            0,
        ),
        ('death_benefit = "if duration < 2 then 500 else 1000"', 20_000, 500, 3.75),
    ],
)
def test_the_seven_pay_premium(value, rules, face, amount, extra):
    expected = single_premium(0.03, amount) / annuity(RATES, 0.03, [1] * 7) + extra
    got = value("seven_pay_premium", f'gross_premium = "20"\n{rules}', "7702a", face=face)
    assert got == pytest.approx([expected])


def test_a_falling_premium_loses_the_small_contract_allowance(value):
    assert value(
        "small_contract", 'gross_premium = "if duration < 6 then 20 else 19"', "7702a", face=5000
    ) == [False]


def test_the_examples(run):
    assert run("test", "law/section-7702", "law/insurance-interest-rate").out.endswith("3 passed, 0 failed\n")
