"""VM-02's rules on the form of the table, in each plan and state, and for each life and charge."""

import pytest
from law.stated_terms import outcome, product, report

MET = ("met", set())
SEXES = {"sex": ["male", "female"]}
CLASSES = {"smoker": ["nonsmoker", "smoker"]}
BLEND = {"table_form": "unisex", "male_share": "50%"}
PAIR = {"second_age": [55], "second_sex": ["female"]}


@pytest.mark.parametrize(
    ("inputs", "form", "dearer", "check"),
    [
        (SEXES, "composite", "sex == 'male'", "rates_by_sex"),
        (CLASSES, "smoker distinct", "smoker == 'smoker'", "rates_by_smoker"),
    ],
)
class TestRatesThatDifferOnlyElsewhere:
    def test_in_another_state(self, spec, inputs, form, dearer, check):
        rate = f"if state == 'TX' or {dearer} then 20 else 17"
        found = report(product(spec, inputs=inputs, table_form=form, rate=rate, states=["WA", "TX"]))
        assert [(each.check.name, each.states) for each in found.results if each.failing] == [
            (check, ("TX",))
        ]

    def test_in_another_plan(self, spec, inputs, form, dearer, check):
        terms = {"inputs": inputs | {"plan": [10, 20]}, "table_form": form, "premium_years": "plan"}
        rate = f"if plan == 10 or {dearer} then 30 else 17"
        assert outcome(product(spec, **terms, rate=rate)) == ("failed", {check})
        assert outcome(product(spec, **terms, rate=f"(if {dearer} then 600 else 500) / plan")) == MET

    def test_once_premiums_have_ended(self, spec, inputs, form, dearer, check):
        rate = f"if duration < 10 or {dearer} then 30 else 17"
        path = product(spec, inputs=inputs, table_form=form, premium_years=10, rate=rate)
        assert outcome(path) == ("failed", {check})

    def test_at_another_age_of_a_plan_paid_up_at_65(self, spec, inputs, form, dearer, check):
        rate = f"if issue_age == 20 or {dearer} then 30 else 17"
        terms = {"table_form": form, "premium_years": "65 - issue_age", "rate": rate}
        assert outcome(product(spec, inputs=inputs | {"issue_age": [20, 35]}, **terms)) == MET


def test_a_fee_by_sex_is_a_charge_by_sex(spec):
    fee = "if sex == 'male' then 60 else 30"
    assert outcome(product(spec, inputs=SEXES, policy_fee=fee)) == MET
    assert outcome(product(spec, inputs=SEXES, policy_fee=fee, **BLEND)) == ("failed", {"one_rate_for_both"})


@pytest.mark.parametrize(
    "terms",
    [
        {"waiver_premium": "if sex == 'male' then 20 else 30"},
        {"modal_premium": "if sex == 'male' then premium else 0.8 * premium"},
    ],
)
def test_other_charges_by_sex_leave_a_blend_open(spec, terms):
    assert outcome(product(spec, inputs=SEXES, **BLEND, **terms)) == ("not shown", {"other_charges_for_both"})


def test_a_blend_on_a_sheet_with_equal_columns_is_proved(spec):
    inputs = SEXES | {"face": {"type": "money", "min": 10_000, "max": 100_000}}
    sheet = '[table.rates]\nby = "sex"\nrows = [["male", 12], ["female", 12]]'
    terms = {"rate": "rates", "waiver_premium": "round(10% * base_premium, 2)", "policy_fee": 60}
    assert outcome(product(spec, inputs=inputs, more=sheet, **BLEND, **terms)) == MET


def test_the_second_life_counts(spec):
    by_sex = {
        "inputs": PAIR | {"second_sex": SEXES["sex"]},
        "rate": "if second_sex == 'male' then 30 else 20",
    }
    assert outcome(product(spec, pays_at="second death", **by_sex)) == MET
    blended = product(spec, pays_at="second death", **by_sex, **BLEND)
    assert "one_rate_for_second_life" in outcome(blended)[1] and outcome(blended)[0] == "failed"
    inputs = PAIR | CLASSES | {"second_smoker": CLASSES["smoker"]}
    rate = "if second_smoker == 'smoker' then 30 else 20"
    path = product(spec, inputs=inputs, pays_at="second death", table_form="smoker distinct", rate=rate)
    assert outcome(path) == MET


def test_a_spouses_rider_with_values_is_a_policy_of_its_own(spec):
    rider = {"rider_face": 50_000, "rider_years": 40, "rider_benefit": 1000, "rider_insures": "spouse"}
    rider |= {"rider_cash_value": "round_up(rider.minimum_cash_value, 2)"}
    rider |= {"rider_paid_up": "round_up(rider.minimum_paid_up, 2)"}
    inputs = {"spouse_age": [40], "spouse_sex": SEXES["sex"]}
    assert outcome(product(spec, inputs=inputs, **BLEND, **rider, rider_rate=9)) == MET
    path = product(spec, inputs=inputs, **BLEND, **rider, rider_rate="if spouse_sex == 'male' then 9 else 6")
    assert outcome(path) == ("failed", {"one_rate_for_spouses"})
    assert outcome(product(spec, inputs=inputs, **rider, rider_rate=9)) == (
        "not shown",
        {"rider_rates_by_sex"},
    )
    inputs = CLASSES | {"spouse_age": [40], "spouse_sex": ["male"], "spouse_smoker": CLASSES["smoker"]}
    terms = {"table_form": "smoker distinct", "rate": "if smoker == 'smoker' then 14 else 12"}
    path = product(spec, inputs=inputs, **terms, **rider, rider_rate=9)
    assert outcome(path) == ("not shown", {"rider_rates_by_smoker"})


@pytest.mark.parametrize(
    ("life", "message"),
    [
        ("insured(table_form = 'smoker distinct')", "'table_form' holds for the whole product"),
        ("insured(smoker = 'smoker')", "'insured' does not depend on 'smoker'"),
    ],
)
def test_another_table_for_extended_term_is_never_ignored(spec, run, life, message):
    done = run("check", product(spec, extended_term="minimum", extended_term_life=life))
    assert done.code == 2 and message in done.err
    hinted = "life(mortality('2017 CSO', sex = sex, smoker = 'smoker', select = false), issue_age)"
    path = product(spec, extended_term="minimum", extended_term_life=hinted)
    assert outcome(path) == ("failed", {"extended_term_table"})
