"""Fassel's figures, and each size method in a small product on 2017 CSO, against plain arithmetic."""

import json
from decimal import ROUND_HALF_UP, Decimal

import pytest
from plain_actuary import annuity, death_rates, insurance

import rulesengine

PRODUCT = """
    [input]
    issue_age = { type = "integer", min = 20, max = 70, default = 40 }
    face = { type = "money", min = 25_000, max = 2_000_000 }
    duration = { type = "integer", min = 0, max = 20, default = 0 }
    [parameter]
    interest = "4%"
    smallest_face = 25_000
    pivot = 100_000
    policy_expense = 110
    policy_fee = 30
    middle_size = 160_000
    [band.size_charge]
    on = "face"
    rows = [{ from = 25_000, value = 1.1 }, { from = 100_000, value = 0 }, { from = 500_000, value = -0.4 }]
    [band.average_size]
    on = "face"
    rows = [
      { from = 25_000, value = 50_000 },
      { from = 100_000, formula = "middle_size" },
      { from = 500_000, value = 800_000 },
    ]
    [band.business]
    on = "face"
    rows = [{ from = 25_000, value = 40e6 }, { from = 100_000, value = 100e6 }, { from = 500_000, value = 60e6 }]
    [rule]
    insured = "life(mortality('2017 CSO', sex = 'male', select = false), issue_age)"
    base_rate = "round(1200 * insurance(insured, interest) / annuity_due(insured, interest), 2)"
    rate = "base_rate + size_charge"
    premium = "round(face / 1000 * rate + policy_fee, 2)"
    next_step = "next_band_start(size_charge)"
"""
FACES = [25_000, 100_000, 500_000]
CHARGES, SIZES, SHARES = [1.1, 0, -0.4], [50, 160, 800], [0.2, 0.5, 0.3]
PAPERS = ["fassel", "fassel-patterns", "fassel-randall", "fassel-waugh", "fassel-feay"]


def base_rate(age):
    rates = death_rates(3287, age, select=False)
    return round(insurance(rates, 0.04, [1200] * len(rates)) / annuity(rates, 0.04, [1] * len(rates)), 2)


@pytest.fixture
def using(spec):
    return lambda method, bindings="": spec(
        f'{PRODUCT}    [use.m]\n    spec = "methods/{method}"\n    with = {{ {bindings} }}\n'
    )


def value(path, name, **inputs):
    return list(rulesengine.load(path).evaluate({"face": FACES, **inputs}, f"m.{name}")[f"m.{name}"])


def failed(run, path, *options):
    report = json.loads(run("check", path, "--json", *options).out)
    return [check["name"] for check in report["checks"] if check["status"] in ("failed", "warning")]


@pytest.mark.parametrize("paper", PAPERS)
def test_the_paper_agrees_and_passes_its_checks(run, paper):
    assert run("test", f"papers/{paper}").code == 0
    assert failed(run, f"papers/{paper}") == []


def test_fee_discount_and_modified_fee(using):
    path, a = using("policy-size", "inverse_expense = 500, full_fee_from = 50_000"), base_rate(40)
    assert value(path, "fee_premium") == pytest.approx([25 * a + 130, 100 * a + 115, 500 * a + 111])
    assert value(path, "rate") == pytest.approx([a + 5.2, a + 1.15, a + 0.22])
    assert value(path, "departure") == [4.05, 0, -0.93]
    assert value(path, "modified_fee_premium") == pytest.approx([25 * a + 55, 100 * a + 110, 500 * a + 110])


def test_expense_analysis(using):
    path = using(
        "policy-expense",
        "handling = 2e6, salaries_and_rent = 8e6, loan_expense = 3e5, field_expense = 1e6, paid_up_expense = 1e5, "
        'officers_share = "15%", selection_share = "25%", paying_policies = 60_000, new_policies = 5_000',
    )
    names = ("residue", "invariant", "variant", "policy_expense", "first_year_expense")
    assert [value(path, name)[0] for name in names] == pytest.approx([11.2e6, 1.2e6, 10e6, 125, 500])


def test_steps_recover_what_the_fee_does_not(run, using):
    path = using("size-bands", "expense_charged = 0.8")
    assert value(path, "supported_step") == pytest.approx([80 / 50 - 80 / 160, 80 / 160 - 80 / 800, 0])
    assert value(path, "step") == pytest.approx([1.1, 0.4, 0])
    assert value(path, "size_credit") == pytest.approx([0, 0, 0.4])
    assert failed(run, path) == []


def test_a_fee_that_is_waived_counts_as_a_credit(using):
    path = using("size-bands", 'expense_charged = 0.8, policy_fee = "if face < 500_000 then 30 else 0"')
    assert value(path, "size_credit")[2] == pytest.approx(0.4 + 30 / 500)
    assert value(path, "supported_step")[1] == round(80 / 160 - 110 / 800, 2)


def test_a_step_beyond_the_saving_fails(run, using):
    path = using("size-bands", "expense_charged = 0.8")
    assert failed(run, path, "--set", "policy_expense=109") == ["m.step_supported"]
    rounded = using("size-bands", "expense_charged = 0.8, step_rounding = 0.01")
    assert failed(run, rounded, "--set", "policy_expense=109") == []


def test_a_band_that_expense_does_not_support_stops_no_filing(run):
    policy = "issue_age=35", "sex=male", "smoker=smoker", "plan=life-pay"
    outcome = run("check", "-v", "products/whole-life", *policy, "--set", "policy_expense=10")
    assert outcome.code == 0 and "WARNING bands.step_supported" in outcome.out


def test_an_average_outside_its_band_fails(run, using):
    path = using("size-bands", "expense_charged = 0.8")
    assert "m.average_in_band" in failed(run, path, "--set", "middle_size=99_999")


def test_chapman_finds_the_low_premium_that_cannot_bear_the_credit(run, using):
    outcome = run("check", using("size-bands", 'expense_charged = "4% * base_rate"'), "--json")
    (check,) = (check for check in json.loads(outcome.out)["checks"] if check["status"] == "warning")
    assert check["name"] == "m.credit_within_expense"
    ages = {age for age in range(20, 71) if 0.04 * base_rate(age) < 0.4}
    assert {failure["inputs"]["issue_age"] for failure in check["failures"]} == ages != set()


@pytest.mark.parametrize("fee", [0, 30])
def test_the_pivotal_rate_keeps_revenue(using, fee):
    path = using("size-pivotal-rate", f'customary_rate = "base_rate", new_fee = {fee}')
    pivotal = value(path, "pivotal_rate")[0]
    bands = zip(SHARES, CHARGES, SIZES, strict=True)
    assert sum(w * (pivotal + u + fee / s) for w, u, s in bands) == pytest.approx(base_rate(40))
    assert value(path, "rate") == [round(pivotal + u, 2) for u in CHARGES]


def test_waughs_margin(run, using):
    path = using("size-margin", "assumed_size = 200_000")
    bands = zip(SHARES, CHARGES, SIZES, strict=True)
    assert value(path, "margin")[0] == round(sum(w * (80 / 200 + u - 80 / s) for w, u, s in bands), 2) == -0.1
    assert failed(run, path) == ["m.expense_covered"]
    assert failed(run, using("size-margin", "assumed_size = 200_000, rate_increase = 0.1")) == []


@pytest.mark.parametrize(
    ("bindings", "name", "expected"),
    [
        ("", "departure", [1.1, 0, -0.4]),
        ('payment = "single"', "departure", [4.4, 0, -1.6]),
        ('payment = "paid-up"', "departure", [0, 0, 0]),
        ("rider = true", "departure", [0.55, 0, -0.2]),
        ("decreasing = true", "departure", [1.1, 1.1, 0]),
        ("decreasing = true, rider = true", "departure", [0.55, 0.55, 0]),
        ('percent_expense = "10%"', "dividend_credit", [-0.99, 0, 0.36]),
    ],
)
def test_other_plans(using, bindings, name, expected):
    assert value(using("size-plans", bindings), name) == pytest.approx(expected)


def test_an_understated_age_at_a_band_edge(using):
    paid, rate = 100 * base_rate(40), base_rate(42)
    after_death = using("size-misstated-age", "true_age = 42")
    assert value(after_death, "bought")[1] == round(1000 * paid / (rate + 1.1), 2)
    assert value(after_death, "corrected_face")[1] == round(1000 * paid / rate, 2)
    assert value(after_death, "underpayment")[1] == 0
    alive = using("size-misstated-age", "true_age = 42, died = false")
    assert value(alive, "corrected_face", face=[100_000, 200_000]) == [100_000, round(2000 * paid / rate, 2)]
    assert value(alive, "underpayment", face=[100_000, 200_000]) == pytest.approx([100 * rate - paid, 0])


def test_an_overstated_age_can_reach_the_next_band(using):
    paid = round(95 * (base_rate(40) + 1.1), 2)
    got = value(using("size-misstated-age", "true_age = 39"), "corrected_face", face=95_000)
    assert got == [round(1000 * paid / base_rate(39), 2)]


def test_the_right_age_changes_nothing_even_just_below_a_step(using):
    assert value(using("size-misstated-age", "true_age = 40"), "corrected_face", face=99_000) == [99_000]


def test_misstated_age_needs_the_fee_that_the_premium_has(run, using):
    assert failed(run, using("size-misstated-age", "true_age = 42")) == []
    assert failed(run, using("size-misstated-age", "true_age = 42, policy_fee = 0")) == ["m.rate_and_fee"]


def test_combining(using):
    path = using("size-combining", "other_face = 50_000")
    assert value(path, "saving") == pytest.approx([30, 30 + 50 * 1.1, 30 + 50 * 1.5])
    assert value(path, "company_gain") == pytest.approx([80, 25, 5])


def test_feays_savings_with_lapses(using):
    path = using(
        "size-savings",
        'issue_expense = 400, yearly_expense = 45, premium_years = 20, lapse_rate = "if duration < 2 then 12% else 4%"',
    )
    staying = [0.88 ** min(k, 2) * 0.96 ** max(k - 2, 0) for k in range(20)]
    b = 400 / annuity(death_rates(3287, 40, select=False), 0.04, staying) + 45
    assert value(path, "saving") == pytest.approx([b / 50 - b / size for size in SIZES])


def test_bands_by_premium(using):
    path = using(
        "premium-bands",
        'basic_premium = "face / 1000 * base_rate", average_premium = "20 * average_size / 1000"',
    )
    rate = Decimal(str(base_rate(40)))
    expected = [rate * f / 1000 * (1 + Decimal(110) / (20 * s)) for f, s in zip(FACES, SIZES, strict=True)]
    assert value(path, "premium") == pytest.approx(
        [float(x.quantize(Decimal("0.01"), ROUND_HALF_UP)) for x in expected], abs=1e-9
    )
