"""Graded amounts on a substandard life, and cash values under paid-up benefits."""

import pytest
from law.stated_terms import outcome, product, value
from plain_actuary import death_rates, insurance

RATES = death_rates(3287, 35, select=False)
GRADED = {
    "rating": "200%",
    "rating_extra": 0,
    "rated_values": "standard",
    "standard_amount": 1000,
    "death_benefit": "round(graded_amount, 2)",
}
PAID_UP = {
    "extended_term": "minimum",
    "paid_up_cash_value": "round_up(minimum_paid_up_value, 2)",
    "extended_term_cash_value": "present value",
}


def test_graded_amounts_are_valued_as_the_standard_policy(spec):
    standard = value(product(spec), "minimum_cash_value", duration=10)
    path = product(spec, **GRADED)
    assert value(path, "death_benefit", duration=10) == 500
    assert value(path, "minimum_cash_value", duration=10) == standard
    assert outcome(path) == ("met", set())


@pytest.mark.parametrize("change", [{"death_benefit": 600}, {"rated_values": "rated"}])
def test_other_amounts_or_a_rated_table_cannot_be_so_valued(spec, change):
    assert outcome(product(spec, **GRADED | change)) == ("not shown", {"same_tabular_cost"})


def test_shares_of_the_amount_are_left_open_where_the_graded_amount_would_fail(spec):
    # Its greatest minimum is under 2.5% of 1,000, and over 2.5% of the 500 that is paid.
    term = product(spec, "term", age=36, level_years=30, **GRADED)
    assert outcome(term) == ("not shown", {"small_on_graded_amount"})
    above = "if minimum_cash_value > 0 then round(minimum_cash_value + {}, 2) else 0"
    for extra, expected in ((0.9, ("met", set())), (1.8, ("not shown", {"near_on_graded_amount"}))):
        path = product(spec, **GRADED, factor_percentage="100%", cash_value=above.format(extra))
        assert outcome(path) == expected


def test_paid_up_insurance_has_a_cash_value_of_its_single_premium(spec):
    path = product(spec, **PAID_UP)
    expected = insurance(RATES[20:], 0.04, [1000] * len(RATES[20:]))
    assert value(path, "minimum_paid_up_value", duration=20) == pytest.approx(expected)
    assert outcome(path) == ("met", set())


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"paid_up_cash_value": "round_up(minimum_paid_up_value, 2) - 0.01"}, "paid_up_meets_minimum"),
        ({"paid_up_cash_value": 0}, "paid_up_meets_minimum"),
        ({"extended_term_cash_value": "none"}, "extended_term_has_value"),
    ],
)
def test_a_paid_up_benefit_without_its_cash_value_fails(spec, change, check):
    assert outcome(product(spec, **PAID_UP | change)) == ("failed", {check})
