"""Frasier's figures, and second to die beyond them, held against a plain roll of the three states."""

import pytest
from plain_actuary import alive, annuity, crvm_premiums, death_rates, insurance, policy_value, second_death

import rulesengine

PRODUCT = """
    [input]
    duration = {{ type = "integer" }}
    alive = {{ values = ["both", "first only", "second only"], default = "both" }}
    [use.pair]
    spec = "methods/second-to-die"
    [rule]
    first_life = "life(mortality(3293), 70, rating = 175%)"
    second_life = "life(mortality(3292), 58)"
    interest = "4.5%"
    valuation_interest = "3.5%"
    {rules}
"""
FIRST, SECOND = death_rates(3293, 70, rating=1.75), death_rates(3292, 58)
PAIR = second_death(FIRST, SECOND)
BENEFITS = [1000] * len(PAIR)
YEARS = range(1, 31)


@pytest.fixture
def value(spec):
    def value(name, rules="", duration=YEARS, **inputs):
        product = rulesengine.load(spec(PRODUCT.format(rules=rules)))
        return product.evaluate({"duration": duration, **inputs}, f"pair.{name}")[f"pair.{name}"]

    return value


def remaining(who, t):
    """The death rates from anniversary t, knowing who is alive then."""
    return {"both": second_death(FIRST[t:], SECOND[t:]), "first only": FIRST[t:], "second only": SECOND[t:]}[
        who
    ]


def worth(who, t, interest, premiums):
    return policy_value(remaining(who, t), interest, 0, BENEFITS, premiums[t:])


def adjusted_premiums(paying):
    benefits, ones = insurance(PAIR, 0.045, BENEFITS), annuity(PAIR, 0.045, [1] * paying)
    return [(benefits + 10 + 1.25 * min(benefits / ones, 40)) / ones] * paying


def test_the_printed_figures_and_the_conclusions(run):
    assert run("test", "papers/frasier", "methods/second-to-die").out.endswith("14 passed, 0 failed\n")
    assert "4 passed" in run("check", "papers/frasier").out


def test_the_totals_part_on_other_mortality(run):
    outcome = run("check", "-v", "papers/frasier", "--set", "experience_rating=99%")
    assert outcome.code == 1
    assert "FAILED  totals_equal" in outcome.out


@pytest.mark.parametrize("paying", [1, 10, len(PAIR)])
def test_method_two_on_unlike_select_and_rated_lives(value, paying):
    rules = f'premium_years = "{paying}"'
    cash = [max(0, policy_value(PAIR, 0.045, t, BENEFITS, adjusted_premiums(paying))) for t in YEARS]
    net = crvm_premiums(PAIR, 0.035, BENEFITS, [1] * paying)[0]
    reserves = [max(0, policy_value(PAIR, 0.035, t, BENEFITS, net)) for t in YEARS]
    assert value("method_2_cash_value", rules) == pytest.approx(cash, abs=1e-7)
    assert value("method_2_reserve", rules) == pytest.approx(reserves, abs=1e-7)


@pytest.mark.parametrize("who", ["both", "first only", "second only"])
@pytest.mark.parametrize("paying", [1, 10, len(PAIR)])
def test_method_one_and_its_jump(value, paying, who):
    rules, new = f'premium_years = "{paying}"', remaining("both", 1)
    if paying == len(PAIR):
        net = [insurance(new, 0.035, BENEFITS) / annuity(new, 0.035, [1] * paying)] * paying
    else:
        net = crvm_premiums(PAIR, 0.035, BENEFITS, [1] * paying)[0]
    for name, interest, premiums in ("cash_value", 0.045, adjusted_premiums(paying)), ("reserve", 0.035, net):
        after = [max(0, worth(who, t, interest, premiums)) for t in YEARS]
        jump = [a - max(0, worth("both", t, interest, premiums)) for a, t in zip(after, YEARS, strict=True)]
        assert value(f"method_1_{name}", rules, alive=who) == pytest.approx(after, abs=1e-7)
        assert value(f"{name}_jump", rules, alive=who) == pytest.approx(jump, abs=1e-7)


def test_the_block_totals_agree_until_the_last_life_ends(value):
    years = range(len(PAIR) + 1)
    total = value("method_2_total_value", duration=years)
    assert value("method_1_total_value", duration=years) == pytest.approx(total, abs=1e-6)
    assert value("in_force", duration=years) == pytest.approx([1000 * p for p in alive(PAIR)], abs=1e-9)


def test_a_block_on_other_mortality(value):
    rules = """
        first_experience = "life(mortality(3293), 70)"
        second_experience = "life(mortality(3292), 58, rating = 60%)"
    """
    first, second = death_rates(3293, 70), death_rates(3292, 58, rating=0.6)
    net = crvm_premiums(PAIR, 0.035, BENEFITS, [1] * len(PAIR))[0]
    both, only_first, only_second, rows = 1000, 0, 0, []
    for t, (a, b) in enumerate(zip(first[:30], second, strict=False)):
        counts = {"both": both, "first only": only_first, "second only": only_second}
        rows.append(
            {
                "double_deaths": both * a * b,
                "first_deaths": both * (a * (1 - b) + b * (1 - a)),
                "survivor_deaths": only_first * a + only_second * b,
                "method_1_total_value": sum(
                    n * worth(who, t, 0.045, adjusted_premiums(len(PAIR))) for who, n in counts.items()
                ),
                "method_2_total_reserve": sum(counts.values())
                * max(0, policy_value(PAIR, 0.035, t, BENEFITS, net)),
            }
        )
        only_first, only_second = (only_first + both * b) * (1 - a), (only_second + both * a) * (1 - b)
        both *= (1 - a) * (1 - b)
    for name in rows[0]:
        assert value(name, rules, duration=range(30)) == pytest.approx([row[name] for row in rows], abs=1e-6)


EQUAL_AGE = """
    [input]
    issue_age = { type = "integer" }
    second_age = { type = "integer" }
    [use.equal]
    spec = "methods/joint-equivalent-age"
    [rule]
    interest = "3.5%"
    insured = "last_survivor(life(mortality(42), issue_age), life(mortality(36), second_age))"
    equal_pair = "insured(second_age = issue_age)"
"""


def test_the_joint_equivalent_age(spec):
    def premium(x, y):
        rates = second_death(death_rates(42, x), death_rates(36, y))
        return insurance(rates, 0.035, [1] * 100) / annuity(rates, 0.035, [1] * 100)

    pairs = [(20, 20), (45, 45), (90, 90), (60, 50), (50, 60), (85, 30), (66, 65)]
    nearest = [
        min(range(20, 91), key=lambda z, pair=pair: abs(premium(z, z) - premium(*pair))) for pair in pairs
    ]
    columns = dict(zip(["issue_age", "second_age"], zip(*pairs, strict=True), strict=True))
    got = rulesengine.load(spec(EQUAL_AGE)).evaluate(columns, "equal.equivalent_age")
    assert list(got["equal.equivalent_age"]) == nearest


def test_an_equivalent_age_outside_the_search_is_refused(spec):
    with pytest.raises(rulesengine.RulesEngineError, match="outside the ages searched"):
        rulesengine.load(spec(EQUAL_AGE)).evaluate(
            {"issue_age": 19, "second_age": 20}, "equal.equivalent_age"
        )
