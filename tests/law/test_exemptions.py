import pytest
from law.nonforfeiture_by_hand import Policy
from law.policy_forms import at, form

RISING_PREMIUM = {"gross_premium": "if duration < 10 then 1 else 1.01"}


def term(spec, state, age, years, **rules):
    rules = {"endowment": 0} | rules
    return form(
        spec, state=f"'{state}'", issue_age=age, benefit_years=years, cash_value=None, paid_up=None, **rules
    )


@pytest.mark.parametrize(
    ("state", "age", "years", "rules", "exemption"),
    [
        ("WA", 50, 20, {}, "level term"),
        ("WA", 51, 20, {}, "none"),
        ("DC", 49, 21, {}, "none"),
        ("NY", 50, 30, {}, "level term"),
        ("NY", 51, 30, {}, "none"),
        ("NY", 45, 31, {}, "none"),
        ("WA", 50, 20, {"premium_years": 19}, "none"),
        ("NY", 50, 30, RISING_PREMIUM, "none"),
        ("WA", 30, 20, RISING_PREMIUM, "small values"),
        ("WA", 30, 20, {"endowment": 5}, "none"),
    ],
)
def test_level_term_at_its_limits(spec, state, age, years, rules, exemption):
    assert at(term(spec, state, age, years, **rules), 0, "law.exemption") == [exemption]


def test_the_last_age_with_small_values(spec):
    def greatest(age):
        return max(map(Policy(3287, age, "0.04", term=30).minimum, range(30)))

    last = max(age for age in range(18, 50) if greatest(age) <= 25)
    for age, exemption in ((last, "small values"), (last + 1, "none")):
        found = at(term(spec, "WA", age, 30), 0, "law.exemption", "law.exemptions.greatest_value")
        assert found == [exemption, pytest.approx(float(greatest(age)) / 1000, abs=1e-12)]


@pytest.mark.parametrize(("fall", "exemption"), [(30, "decreasing term"), (5, "none")])
@pytest.mark.parametrize("state", ["WA", "NY"])
def test_decreasing_term_is_held_against_twenty_year_term_in_every_state(spec, state, fall, exemption):
    level = Policy(3287, 45, "0.04", term=20)
    falling = Policy(3287, 45, "0.04", term=30, amount=lambda k: 1000 - fall * k)
    limit, own = ((each.benefits(0) + each.allowance) / each.annuity(0) for each in (level, falling))
    assert (own < limit) == (exemption == "decreasing term")
    path = term(spec, state, 45, 30, death_benefit=f"1000 - {fall} * duration")
    found = at(path, 7, "law.exemption", "law.level_term_premium")
    assert found == [exemption, pytest.approx(float(limit), abs=1e-9)]
