"""Products drawn from the whole space of terms, against the statute worked in plain Python."""

import os
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random

import pytest
from law.stated_terms import VALUES, product, report
from law.terms_by_hand import Terms, cents_up
from plain_actuary import death_rates, second_death

from rulesengine import load

SEEDS = range(int(os.environ.get("PRODUCTS_TO_DRAW", 40)))
FACE, FEE = 25_000, 60
# The Society of Actuaries' numbers for the 2017 CSO: male and female at age nearest, then at age last.
SEXED = {
    "composite": (3287, 3288, 3289, 3290),
    "nonsmoker": (3291, 3292, 3295, 3296),
    "smoker": (3293, 3294, 3297, 3298),
}
FIRST_BLEND = {"composite": 3277, "nonsmoker": 3319, "smoker": 3329}
SHARES = ["20%", "40%", "50%", "60%", "80%"]


@dataclass
class Drawn:
    kind: str
    inputs: dict
    terms: dict
    by_hand: Terms
    oldest: int


def draw_lives(chance, inputs, terms):
    """The death rates of the insured, and the age by which maturity is counted."""
    form = chance.choice(["composite", "smoker distinct", "unisex", "unisex smoker distinct"])
    last, select, share = chance.random() < 0.5, chance.random() < 0.3, chance.randrange(5)
    terms |= {"table_form": form, "age_basis": "last" if last else "nearest", "select": select}
    terms |= {"male_share": SHARES[share]} if "unisex" in form else {}
    rating = 1
    if chance.random() < 0.25:
        terms |= {
            "rating": "150%",
            "rating_extra": "rate / 2",
            "rated_values": chance.choice(["standard", "rated"]),
        }
        rating = 1.5 if terms["rated_values"] == "rated" else 1

    def one(prefix, age, rating):
        sex, smoker = chance.choice(["male", "female"]), chance.choice(["nonsmoker", "smoker"])
        inputs.update({f"{prefix}sex": [sex], f"{prefix}smoker": [smoker], f"{prefix or 'issue_'}age": [age]})
        own = smoker if "smoker" in form else "composite"
        number = (
            FIRST_BLEND[own] + share + 5 * last
            if "unisex" in form
            else SEXED[own][2 * last + (sex == "female")]
        )
        return death_rates(number, age, rating, select)

    age = chance.randint(18 if "smoker" in form else 0, 65)
    rates = one("", age, rating)
    if rating > 1 or chance.random() < 0.8:
        return rates, age, age
    other = chance.randint(25, 65)
    second = one("second_", other, 1)
    terms["pays_at"] = chance.choice(["first death", "second death"])
    if terms["pays_at"] == "second death":
        return second_death(rates, second), min(age, other), max(age, other)
    return (
        [1 - (1 - a) * (1 - b) for a, b in zip(rates, second, strict=False)],
        max(age, other),
        max(age, other),
    )


def draw_period(chance, kind, terms, age, table_years):
    """The years of insurance, the years of premiums, and the endowment as a share of the last benefit."""
    if kind == "term":
        level, renewal = chance.choice([10, 20, 30]), chance.choice(["none", "yearly", "level"])
        years = level if renewal == "none" else max(level, chance.choice([70, 95]) - age)
        terms |= {
            "level_years": level,
            "renewal": renewal,
            "expiry_age": age + years,
            "guarantee_years": "lifetime",
        }
        return years, years, 0
    years, endows = table_years, 0
    if kind == "endowment":
        years, endows = chance.randint(5, 34), chance.choice([0.5, 1])
        terms |= {"benefit_years": years, "guarantee_years": "lifetime"}
    elif chance.random() < 0.3:
        years, endows, terms["endowment_age"] = 100 - age, 1, 100
    paying = chance.choice([1, 10, 20, years])
    terms["premium_years"] = "lifetime" if paying == years else paying
    return years, min(paying, years), endows


def draw(seed):
    chance = Random(seed)
    kind = chance.choice(["whole life", "whole life", "endowment", "term", "term"])
    inputs, terms = {"face": [FACE]}, {"states": [chance.choice(["WA", "NY", "MD", "TX"])]}
    rates, age, oldest = draw_lives(chance, inputs, terms)
    years, paying, endows = draw_period(chance, kind, terms, age, len(rates))
    first, step, later = chance.choice([(1000, 1, 1000), (1000, 1, 1000), (300, 2, 1000), (1000, 4, 5000)])
    benefits = [first if k < step else later for k in range(years)]
    terms["death_benefit"] = f"if duration < {step} then {first} else {later}"
    change, rise = terms.get("level_years", 5), chance.choice([1, 1, 2, 15])
    # A rate that is written by class keeps a smoker distinct table lawful.
    terms["rate"] = (
        f"(if duration < {change} then 6 else {6 * rise}) + (if smoker in ['smoker', 'nonsmoker'] then 0 else 1)"
    )
    terms |= {"policy_fee": FEE, "fee_excluded": chance.random() < 0.5}
    fee = 0 if terms["fee_excluded"] else 1000 * FEE / FACE
    premiums = [(6 if k < change else 6 * rise) + fee for k in range(paying)]
    interest, immediate = chance.choice([2, 3.25, 4.5, 4.5, 4.75]), chance.random() < 0.5
    terms |= {"interest": f"{interest}%", "claims": "immediate" if immediate else "year end"}
    if chance.random() < 0.3:
        terms["flat_extra"] = "if duration < 3 then 5 else 0"
    by_hand = Terms(rates, interest / 100, benefits, premiums, endows * benefits[-1], immediate)
    if kind == "endowment":
        terms["endowment"] = by_hand.endowment
    if kind != "term" or chance.random() < 0.3:
        by_hand = replace(by_hand, level_paid_up=chance.random() < 0.5)
        terms |= VALUES | {"paid_up_plan": "level" if by_hand.level_paid_up else "in proportion"}
        terms["extended_term"] = "minimum"
    return Drawn(kind, inputs, terms, by_hand, oldest)


def exempt_as_level_term(drawn):
    terms, by_hand, (state,) = drawn.terms, drawn.by_hand, drawn.terms["states"]
    longest, before = (30, 81) if state == "NY" else (20, 71)
    level = terms["level_years"]
    renews = set(range(level, by_hand.years, 1 if terms["renewal"] == "yearly" else level))
    changes = {k for k, (a, b) in enumerate(pairwise(by_hand.premiums), 1) if a != b}
    return (
        level <= longest
        and drawn.oldest + by_hand.years < before
        and len(set(by_hand.benefits)) == 1
        and changes <= renews
        and not (renews and state in ("MD", "TX"))
    )


def verdict_by_hand(drawn):
    """In 2026 the highest interest rate for a guarantee of over 20 years is 4.5%."""
    by_hand = drawn.by_hand
    has_values = "paid_up" in drawn.terms and any(by_hand.minimum(t) > 0 for t in range(1, by_hand.years))
    # New York has a regulation on term whose premiums rise, which is not on file.
    rising = drawn.kind == "term" and len(set(by_hand.premiums)) > 1
    lawful = "not shown" if rising and drawn.terms["states"] == ["NY"] else "met"
    if drawn.kind == "term" and not has_values:
        if exempt_as_level_term(drawn):
            return lawful
        if by_hand.greatest_value > (15 if drawn.terms["states"] == ["MD"] else 25):
            return "failed"
    return lawful if by_hand.interest <= 0.045 else "failed"


@pytest.mark.parametrize("seed", SEEDS)
def test_minimums_and_verdict(spec, seed):
    drawn = draw(seed)
    by_hand, path = drawn.by_hand, product(spec, drawn.kind, inputs=drawn.inputs, **drawn.terms)
    policy = {name: values[0] for name, values in drawn.inputs.items()}
    years = list(range(1, by_hand.years))
    minimums = [by_hand.minimum(t) for t in years]
    found = load(path).evaluate(policy | {"duration": years}, ["minimum_cash_value"])
    assert found["minimum_cash_value"] == pytest.approx(minimums, abs=1e-7)
    assert report(path).verdict == verdict_by_hand(drawn)
    if "paid_up" not in drawn.terms or not any(minimums):
        return

    chance = Random(seed)
    if due := [t for t in years[: len(by_hand.premiums) - 1] if by_hand.minimum(t) > 0]:
        t, names = chance.choice(due), ["cash_value", "paid_up", "extended_term_years", "extended_term_days"]
        cash = cents_up(by_hand.minimum(t))
        expected = [cash, cents_up(by_hand.paid_up(t, cash)), *by_hand.extended_term(t, cash)]
        assert [
            column[0] for column in load(path).evaluate(policy | {"duration": t}, names).values()
        ] == expected

    t = chance.choice([t for t in years if by_hand.minimum(t) > 0.02])
    short = f"if duration == {t} then {cents_up(by_hand.minimum(t)) - 0.01:.2f} else {VALUES['cash_value']}"
    # While premiums are due, Texas allows a lower value that is at least the reserve. That is left open.
    left_open = drawn.terms["states"] == ["TX"] and t < len(by_hand.premiums)
    assert [
        (each.status, each.failing, each.closest.inputs.get(each.check.scope.items["duration"]))
        for each in report(path, cash_value=short).results
        if each.check.name.startswith("meets_minimum") and each.failing
    ] == [("not shown" if left_open else "failed", 1, t)]
