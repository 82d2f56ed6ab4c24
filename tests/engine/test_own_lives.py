"""Lives from a company's own table or formula, blends, improvement, and the 11/24 rule."""

import re
from math import prod

import pytest

import rulesengine

MAN, WOMAN = "life(mortality(42), 40)", "life(mortality(36), 40)"
BASIS = """
[input]
issue_age = { type = "integer", min = 60, max = 61 }
duration = { type = "integer", min = 0, max = 3, default = 0 }
extra = { type = "number", min = 0, max = 10, default = 0 }

[table.study]
by = ["attained_age"]
unit = "per 1000"
rows = [[60, 100], [61, 200], [62, 400], [63, 1000]]

[table.scale]
by = ["attained_age"]
rows = [[60, 0.02], [61, 0.01], [62, 0.005], [63, 0]]

[rule]
attained_age = "issue_age + duration"
insured = "life_from(yearly(k: min(1, (study(duration = k) + extra) / 1000)), 64 - issue_age)"
improved = "life(mortality(42), issue_age, rating = yearly(k: (1 - scale(duration = min(k, 2))) ^ k))"
cost = "insurance(insured, 5%, at = duration)"
"""


def insurance(rates, interest):
    return sum(
        prod(1 - q for q in rates[:k]) * rates[k] / (1 + interest) ** (k + 1) for k in range(len(rates))
    )


@pytest.fixture
def calc(run):
    return lambda formula: float(run("calc", formula).out)


def test_each_policy_gets_its_own_life_from_a_table(spec):
    loaded = rulesengine.load(spec(BASIS))
    extras = [n / 200 for n in range(1500)]  # more lives than one pass makes
    ages = [60 + n % 2 for n in range(1500)]
    found = loaded.evaluate({"issue_age": ages, "extra": extras}, ["cost"])["cost"]
    expected = [
        insurance([min(1, q + extra / 1000) for q in (0.1, 0.2, 0.4, 1)[age - 60 :]], 0.05)
        for age, extra in zip(ages, extras, strict=True)
    ]
    assert list(found) == pytest.approx(expected, rel=1e-13)


def test_an_improvement_scale_by_attained_age(spec):
    loaded = rulesengine.load(spec(BASIS))
    rates = loaded.evaluate({"issue_age": [60, 61]}, ["death_rate(improved, 3)", "years_in_table(improved)"])
    # The 1980 CSO male has 19.19 and 21.06 per 1,000 at 62 and 63.
    assert list(rates["death_rate(improved, 3)"]) == pytest.approx([0.01919 * 0.995**2, 0.02106], rel=1e-13)
    assert list(rates["years_in_table(improved)"]) == [40, 39]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("death_rate(life(mortality(42), 40, rating = yearly(k: 0.99 ^ k)), 2)", 0.99 * 0.00329),
        ("insurance(life(mortality(42), 40, rating = yearly(k: 0.9 ^ k)), 0%)", 1),
        ("years_in_table(life(mortality(42), 40, rating = yearly(k: 20)))", 60),
        (f"death_rate(blend({MAN}, {WOMAN}, 80%), 1)", 0.8 * 0.00302 + 0.2 * 0.00242),
        (f"insurance(blend({MAN}, {WOMAN}, 0.3), 0%)", 1),
        ("years_in_table(blend(life(mortality(5), 40), life(mortality(6), 40), 50%))", 63),
        ("years_in_table(blend(life(mortality(5), 40), life(mortality(6), 40), 100%))", 60),
        (f"years_in_table(blend(life_from(1%, 5), {MAN}, 50%))", 5),
        (f"years_in_table(blend(life_from(1%, 5), {MAN}, 0%))", 60),
        ("years_in_table(life_from(yearly(k: if k == 2 then 1 else 0.5), 9))", 3),
        ("insurance(life_from(yearly(k: 0.1 * (k + 1) + 0.7 - 0.7), 10), 0%)", 1),
        ("survival(joint(life_from(10%, 5), life_from(20%, 5)), 2)", 0.72**2),
        ("survival(last_survivor(life_from(10%, 5), life_from(20%, 5)), 1)", 1 - 0.02),
        ("commutation('D', life_from(10%, 5), 25%, at = 2)", 100_000 * 0.81 / 1.25**2),
    ],
)
def test_values(calc, formula, expected):
    assert calc(formula) == pytest.approx(expected, rel=1e-12)


def test_a_grid_by_attained_age(calc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{60 + n},0.01{n},0.01{n + 2},0.01{n + 4}\n" for n in range(4))
    (tmp_path / "grid.csv").write_text(f"age,0,1,2\n{rows}")
    value = calc("insurance(life(mortality_file('grid.csv', layout = 'attained age'), 60), 0%, until = 3)")
    assert value == pytest.approx(1 - 0.990 * 0.987 * 0.984, rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("life_from(yearly(k: 0.5 * k), 4)", "policy year 4 is 1.5"),
        ("0.8 * mortality(42)", "blend their lives"),
        ("life_from(-1%, 4)", "policy year 1 is -0.01"),
        ("life_from(1%, 0)", "for 0 years"),
        ("life_from(1%, 201)", "for 201 years"),
        ("life_from(1%, 2.5)", "whole number"),
        ("life_from(1%, lifetime)", "lifetime"),
        ("insurance(life_from(1%, 5), 4%)", "a rate in policy year 6"),
        (f"insurance(blend({MAN}, life_from(1%, 5), 50%), 4%)", "a rate in policy year 6"),
        ("life(mortality(42), 40, rating = yearly(k: 150))", "15000% in policy year 1"),
        (f"blend({MAN}, {WOMAN}, 80)", "If you meant 80%"),
        (f"annuity_due({MAN}, 4%, method = '11/24')", "'woolhouse'"),
    ],
)
def test_refusals(run, formula, words):
    done = run("calc", formula)
    assert done.code == 2 and words in done.err


def test_a_fault_names_its_policy(spec):
    loaded = rulesengine.load(spec(BASIS.replace("min(1, (study(duration = k) + extra) / 1000)", "extra")))
    with pytest.raises(rulesengine.RulesEngineError, match=r"extra ?= ?7"):
        loaded.evaluate({"issue_age": [60, 60, 61], "extra": [0.5, 7, 0.25]}, ["cost"])


def test_rates_per_1000_must_be_divided(run, spec):
    path = spec(BASIS.replace("min(1, (study(duration = k) + extra) / 1000)", "study(duration = k)"))
    assert "wrong-unit" in run("quote", path, "issue_age=60").err


def test_explain_shows_the_yearly_rates(run, spec):
    done = run("explain", spec(BASIS), "insured", "issue_age=61")
    assert done.code == 0 and "0.4 for k = 1" in done.out, done.out + done.err


def test_check_finds_an_edge_inside_a_yearly_rate(run, spec):
    path = spec("""
        input.face = { type = "money", min = 1_000, max = 1_000_000 }
        rule.insured = "life_from(yearly(k: if face + k > 123_400 and face + k < 123_500 then 0.9 else 0.1), 2)"
        check.light.require = "death_rate(insured, 1) < 0.5"
    """)
    done = run("check", path)
    assert done.code == 1 and "123,4" in done.out, done.out + done.err


def test_the_law_gives_the_same_minimum_on_a_copy_of_its_table(run):
    copy = f"life_from(yearly(k: death_rate({MAN}, k + 1)), 60)"
    same, lighter = f"blend({copy}, {MAN}, 50%)", f"blend({MAN}, {WOMAN}, 50%)"
    given = ("interest=5%", "duration=10", "--show", "minimum_cash_value")
    done = [
        run("quote", "law/nonforfeiture-1980", f"insured={life}", *given)
        for life in (MAN, copy, same, lighter)
    ]
    table, *own, blended = (float(re.search(r"\d+\.\d+", each.out)[0]) for each in done)
    assert own == [table, table] and blended < table


@pytest.mark.parametrize(("per_year", "lag"), [(12, 11 / 24), (4, 3 / 8), (2, 1 / 4), (1, 0)])
def test_woolhouse(calc, per_year, lag):
    """From a deferred term's yearly annuity, and the endowments at its two ends."""
    term = f"{MAN}, 4%, at = 2, start = 5, until = 20"
    ends = calc(f"pure_endowment({MAN}, 4%, 2, 5) - pure_endowment({MAN}, 4%, 2, 20)")
    often = f"per_year = {per_year}, method = 'woolhouse'"
    due, immediate = calc(f"annuity_due({term})"), calc(f"annuity_immediate({term})")
    assert calc(f"annuity_due({term}, {often})") == pytest.approx(due - lag * ends, rel=1e-12)
    assert calc(f"annuity_immediate({term}, {often})") == pytest.approx(immediate + lag * ends, rel=1e-12)


def test_the_method_may_vary_by_policy(spec):
    path = spec(f"""
        input.method = {{ values = ["woolhouse", "uniform deaths"] }}
        rule.chosen = "annuity_due({MAN}, 4%, per_year = 12, method = method)"
        rule.usual = "annuity_due({MAN}, 4%, per_year = 12)"
        rule.annual = "annuity_due({MAN}, 4%)"
    """)
    found = rulesengine.load(path).evaluate({"method": ["uniform deaths", "woolhouse"]})
    assert list(found["chosen"]) == pytest.approx(
        [found["usual"][0], found["annual"][0] - 11 / 24], rel=1e-13
    )


@pytest.mark.parametrize(("age", "printed"), [(75, 1494), (80, 3212), (85, 4786), (90, 6249), (95, 8887)])
def test_the_11_24_rule_gives_the_veterans_cash_values(calc, age, printed):
    """38 CFR 8.33, plan V, for $10,000. The table, the premium and the maturity at 96 are inferred."""
    basis = f"life(mortality(20), {age}), 5%, until = {96 - age}"
    premiums = f"12 * 61.80 * annuity_due({basis}, per_year = 12, method = 'woolhouse')"
    assert round(calc(f"10_000 * (insurance({basis}) + pure_endowment({basis})) - {premiums}")) == printed
