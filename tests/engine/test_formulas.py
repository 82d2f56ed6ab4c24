"""The formula language. Most cases are faults that users reported in similar tools."""

import datetime
import math

import pytest

import rulesengine
from rulesengine.engine.functions.registry import FUNCTIONS


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        ("round(4.55, 1)", "4.6"),
        ("round(1.005, 2)", "1.01"),
        ("round(-0.125, 2)", "-0.13"),
        ("round(-0.001, 2)", "0"),
        ("round(1250, -2)", "1300"),
        ("round(1000000.005 - 1000000, 2)", "0.01"),
        ("round(1.00499999999, 2)", "1"),
        ("round(min(1.0049999, 999_999_999), 2)", "1"),
        ("min(100.0000001, 999_999_999) <= 100", "false"),
        ("round(max(1000000.005 - 1000000, 0), 2)", "0.01"),
        ("round(minimum(k in 0..1: 1.0049999 + k * 999_999_999), 2)", "1"),
        ("round(maximum(k in 0..1: 1000000.005 - 1000000 - k), 2)", "0.01"),
        ("round(product(k in 1..1: 100000.7 - 100000) * 5%, 2)", "0.04"),
        ("round(solve(p in 0..1000: 100000 + p * 2 == 100000.01), 2)", "0.01"),
        ("round(solve(p in 0..1000: 100000 + p * 2 == 100000.0099999), 2)", "0"),
        ("round_up(integral(u in -1..1: u^3 + u * 0.1), 2)", "0"),
        ("round_to(0.03625, 0.25%, ties = 'up')", "0.0375"),
        ("round_to(0.03625, 0.25%, ties = 'down')", "0.035"),
        ("round_to(125% * 4.5%, 0.25%)", "0.0575"),
        ("round_up(1.1 * 3, 1)", "3.3"),
        ("round_up(1.00000000001, 2)", "1.01"),
        ("round_up(0.1 + 0.2 - 0.3, 2)", "0"),
        ("round_down(4.35 * 100)", "435"),
        ("25_000_001 - 25_000_000", "1"),
        ("25_000_001 == 25_000_000", "false"),
        ("1e12 + 0.01 > 1e12", "true"),
        ("0.1 + 0.2 == 0.3", "true"),
        ("0.1 + 0.2 > 0.3", "false"),
        ("100.1 - 100", "0.1"),
        ("1 / 3", "0.333333333333333"),
        ("-2 + 1", "-1"),
        ("(-2) ^ 2 + -(2 ^ 2) + 2 ^ -1", "0.5"),
        ("10 - 4 - 3 + 12 / 3 / 2 * 5", "13"),
        ("true or false and false", "true"),
        ("not 1 > 2", "true"),
        ("'b' not in ['a', 'c']", "true"),
        ("if 0 > 0 then 1 / 0 else 0 # no warning", "0"),
        ("false and 1 / 0 > 1", "false"),
        ("min(lifetime - 1, 20)", "20"),
        ("lifetime", "lifetime"),
        ("2 × 3 − 1", "5"),
        ("date(2024, 2, 28) + 2", "2024-03-01"),
        ("max(date(1989, 1, 1), date(1988, 1, 1))", "1989-01-01"),
        ("age_last(date(2000, 2, 29), date(2021, 2, 28))", "20"),
        ("age_nearest(date(1990, 6, 15), date(2024, 12, 14))", "34"),
        # In 2023 this birthday is on 1 March, so six months are complete on 1 September.
        ("age_nearest(date(1980, 2, 29), date(2023, 8, 29))", "43"),
        ("age_nearest(date(1980, 2, 29), date(2023, 8, 31))", "43"),
        ("age_nearest(date(1980, 2, 29), date(2023, 9, 1))", "44"),
        ("age_nearest(date(1980, 2, 29), date(2024, 8, 28))", "44"),
        ("age_nearest(date(1980, 2, 29), date(2024, 8, 29))", "45"),
        ("age_nearest(date(1980, 3, 1), date(2023, 8, 29))", "43"),
        ("age_last(date(1980, 2, 29), date(2023, 2, 28))", "42"),
        ("mod(-1, 12)", "11"),
        ("mod(1, -12)", "-11"),
        ("mod(0.3, 0.1)", "0"),
        ("mod(5.5, 2)", "1.5"),
        ("sum(k in 1..100: k)", "5050"),
        ("sum(k in 1..0: 1 / 0) + product(k in 1..0: 0)", "1"),
        ("product(k in 1..10: k)", "3628800"),
        ("sum(i in 1..4: sum(j in 1..i: j))", "20"),
        ("maximum(k in 1..9: k * (9 - k)) - minimum(k in 1..3: k)", "19"),
        ("all(k in 1..3: k > 1) or not any(k in 1..3: k > 2)", "false"),
        ("integral(u in 0..3: u ^ 2)", "9"),
        ("integral(u in 0..2: if u < 0.7 then 1 else 0) < 0.70000000001", "true"),
        ("solve(p in 0..1000: p == 10 + 40% * min(p, 40))", "16.6666666666667"),
    ],
)
def test_calc(run, formula, printed):
    assert run("calc", formula).out == f"{printed}\n"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("integral(u in 0..40: exp(-0.05 * u))", (1 - math.exp(-2)) / 0.05),
        ("integral(u in 1..0: sqrt(u))", -2 / 3),
        ("solve(j in 0..1: 1000 * (1 + j) ^ 10 == 2000)", 2**0.1 - 1),
    ],
)
def test_to_twelve_digits(run, formula, expected):
    assert float(run("calc", formula).out) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("-2^2", "brackets"),
        ("2^3^2", "brackets"),
        ("1 order 2", "'order' was not expected"),
        ("1 < 2 < 3", "chained"),
        ("1,000 + 1", "1_000"),
        ("max(1,000, 2)", "1_000"),
        ("=1+1", "does not start with ="),
        ("(1 + 2", "closing bracket"),
        ("if(true, 1, 2)", "if a then b else c"),
        ("__import__('os')", "no function"),
        ("ROUND(1.5)", "Did you mean 'round'"),
        ("1 / 0", "divided by zero"),
        ("1 / (0.1 + 0.2 - 0.3)", "divided by zero"),
        ("ln(0)", "no value"),
        ("(-8) ^ 0.5", "no value"),
        ("exp(1000)", "too large"),
        ("lifetime * 0", "lifetime"),
        ("1 - lifetime", "lifetime"),
        ("1 + true", "if ... then 1 else 0"),
        ("date(2025, 2, 29)", "not a day"),
        ("sum(k in 1..2.5: k)", "whole number"),
        ("sum(k in 1..1e9: k)", "terms"),
        ("minimum(k in 1..0: k)", "empty range"),
        ("solve(p in 0..1: p == 2)", "do not cross"),
        ("solve(p in 0..9: round(p) == 2.5)", "never equal"),
        ("integral(u in 0..1: 1 / u)", "does not settle"),
        ("yearly(k: k)", "only be the amount"),
        ("insurance(life(mortality(42), 35), 4.5)", "4.5%"),
        ("insurance(life(mortality(42), 35), 9 / 2)", "4.5%"),
    ],
)
def test_calc_refuses(run, formula, said):
    outcome = run("calc", formula)
    assert (outcome.code, outcome.out) == (2, "")
    assert said in outcome.err


@pytest.mark.parametrize("name", [name for name, function in FUNCTIONS.items() if function.example])
def test_the_example_of_each_function_is_true(run, name):
    assert run("calc", FUNCTIONS[name].example).out == "true\n"


def evaluate(path, name, **columns):
    return rulesengine.load(path).evaluate(columns, [name])[name].tolist()


def test_a_band_above_an_edge(spec):
    path = spec("""
        input.face = { type = "money" }
        band.discount = { on = "face", rows = [{ from = 0, value = 0 }, { above = 250_000, value = 1 }] }
        band.noisy = { on = "face * 1.1 / 1.1", rows = [{ from = 0, value = 0 }, { from = 7.7, value = 1 }] }
    """)
    assert evaluate(path, "discount", face=[249_999.99, 250_000, 250_000.01]) == [0, 0, 1]
    assert evaluate(path, "band_start(discount)", face=[5, 300_000]) == [0, 250_000.01]
    assert evaluate(path, "next_band_start(discount)", face=[5, 300_000]) == [250_000.01, math.inf]
    assert evaluate(path, "noisy", face=[7.69, 7.7]) == [0, 1]
    with pytest.raises(rulesengine.RulesEngineError, match="starts from 0"):
        evaluate(path, "discount", face=-0.01)


def test_a_later_dated_row_moves_no_earlier_value(spec):
    text = """
        input.issued = { type = "date" }
        band.rate = { on = "issued", rows = [{ from = 2020-01-01, value = "4%" }, { from = 2027-01-01, value = "3%" }] }
    """
    days = [datetime.date(2026, 1, 1) + datetime.timedelta(days) for days in range(1097)]
    later = text.replace("}] }", '}, { from = 2029-01-01, value = "2%" }] }')
    assert evaluate(spec(text), "rate", issued=days) == [0.04] * 365 + [0.03] * 732
    assert evaluate(spec(later), "rate", issued=days) == [0.04] * 365 + [0.03] * 731 + [0.02]


@pytest.mark.parametrize("age", [2, -1, 91, 35.5])
def test_a_table_never_gives_another_row(spec, age):
    path = spec(f"""
        input.age = {{ type = "number" }}
        table.rate = {{ by = ["age"], rows = {[[age, age * 2] for age in range(18, 91)]} }}
    """)
    assert evaluate(path, "rate", age=[18, 35, 90]) == [36, 70, 180]
    with pytest.raises(rulesengine.RulesEngineError, match=f"no row for age = {age}"):
        evaluate(path, "rate", age=[35, age])


def test_only_a_branch_that_is_taken_can_fail(spec):
    path = spec("""
        input = { x = { type = "number" }, n = { type = "integer" } }
        rule = { guarded = "if n > 0 then x / n else 0", share = "x / n" }
    """)
    assert evaluate(path, "guarded", x=6, n=[2, 0, 3]) == [3, 0, 2]
    with pytest.raises(rulesengine.RulesEngineError, match=r"(?s)in share.*x = 6, n = 0.*row 1"):
        evaluate(path, "share", x=6, n=[2, 0, 3])


RECURSIONS = """
    [input]
    t = { type = "integer" }
    deposit = { type = "number", default = 100 }
    [rule]
    count = "if t == 0 then 0 else count(t = t - 1) + 1"
    fund = "if t == 0 then 0 else (fund(t = t - 1) + deposit) * 1.05"
    needed = "if t == 30 then 1000 else needed(t = t + 1) / 1.05"
    fibonacci = "if t < 2 then t else fibonacci(t = t - 1) + fibonacci(t = t - 2)"
    even = "t == 0 or odd(t = t - 1)"
    odd = "t != 0 and even(t = t - 1)"
    doubling = "1 + sum(k in 0..t - 1: doubling(t = k))"
    target = "solve(p in 0..1000: fund(deposit = p) == 1000)"
    stuck = "stuck(t = t) + 1"
"""


def test_recursion(spec):
    path, years = spec(RECURSIONS), [3, 30, 0, 3, 17]
    accumulated = [1.05 * (1.05**t - 1) / 0.05 for t in years]
    assert evaluate(path, "count", t=[5000, 2]) == [5000, 2]
    assert evaluate(path, "fund", t=years, deposit=[1, 2, 3, 4, 5]) == pytest.approx(
        [(n + 1) * each for n, each in enumerate(accumulated)], rel=1e-13
    )
    assert evaluate(path, "needed", t=years) == pytest.approx(
        [1000 / 1.05 ** (30 - t) for t in years], rel=1e-13
    )
    assert evaluate(path, "fibonacci", t=[70, 10]) == [190_392_490_709_135, 55]
    assert evaluate(path, "even", t=years) == [False, True, True, False, False]
    assert evaluate(path, "doubling", t=[40, 5]) == [2**40, 2**5]
    assert evaluate(path, "target", t=[3, 30]) == pytest.approx(
        [1000 / each for each in accumulated[:2]], rel=1e-12
    )
    with pytest.raises(rulesengine.RulesEngineError, match="needs its own value"):
        evaluate(path, "stuck", t=1)


def test_a_long_chain_of_rules(spec):
    chain = "\n".join(f'r{n} = "r{n + 1} + 1"' for n in range(3000))
    assert evaluate(spec(f'input.r3000 = {{ type = "number" }}\n[rule]\n{chain}'), "r0", r3000=[0.5]) == [
        3000.5
    ]


def test_totals_over_a_file(spec, tmp_path):
    (tmp_path / "block.csv").write_text("Sex;Face;count\nMALE;1000,5;2\nfemale;3000;1\n", encoding="utf-8")
    (tmp_path / "other.csv").write_text("sex,face\nmale,10\n", encoding="utf-8")
    path = spec("""
        input = { sex = { values = ["male", "female"] }, face = { type = "money" } }
        table.block = { file = "block.csv", columns = ["sex", "face", { name = "count", default = 1 }] }
        [rule]
        premium = "face * (if sex == 'male' then 2 else 1)"
        total = "sum(p in block: p.count * premium(sex = p.sex, face = p.face))"
        last = "maximum(p in block: p)"
    """)
    assert (evaluate(path, "total"), evaluate(path, "last")) == ([7002], [2])
    assert rulesengine.load(path, set={"block": tmp_path / "other.csv"}).evaluate({}, "total")["total"] == 20
    outer = spec(
        'use.inner = { spec = "spec", with = { block = "other.csv", face = 0, sex = "male" } }', "outer.toml"
    )
    assert evaluate(outer, "inner.total") == [20]


def test_choices_that_look_like_numbers(spec):
    path = spec("""
        input.plan = { values = ["10", "lifetime", "WL"], default = "10" }
        table.years = { by = ["plan"], rows = [["10", 10], ["lifetime", "lifetime"], ["WL", 100]] }
    """)
    assert evaluate(path, "years", plan=["wl", 10, "lifetime"]) == [100, 10, math.inf]
    assert evaluate(path, "years") == [10]


def test_a_value_that_is_passed_in_a_call_rounds_as_if_written_in_place(spec):
    product = rulesengine.load(spec('input.x.type = "money"\nrule.share = "round(x * 5%, 2)"'))
    name = "share(x = x - 100_000)"
    assert product.evaluate({"x": [100_000.70, 100_000.6999999]}, [name])[name].tolist() == [0.04, 0.03]


def test_a_table_is_not_replaced_by_nothing(spec, run):
    path = spec('input.age.type = "integer"\ntable.t = { by = "age", rows = [[1, 2]] }\nrule.x = "t"')
    refused = run("quote", path, "age=1", "--set", "t=")
    assert (refused.code, refused.out) == (2, "")
    assert "to replace table 't' has no name" in refused.err


def test_a_choice_between_a_parameter_and_a_text_can_be_any_text(spec, run):
    path = spec("""
        parameter.home = "CA"
        rule.state = "if 1 < 2 then home else 'NY'"
        rule.x = "state == 'CA'"
    """)
    assert run("quote", path, "--show", "x").out.split() == ["x", "true"]


def test_a_rate_without_its_percent_sign_is_one_fault(spec, run):
    path = spec("""
        parameter.interest = { value = 4.5, unit = "percent" }
        rule.a = "insurance(life(mortality(42), 35), interest)"
        rule.b = "annuity_due(life(mortality(42), 35), interest)"
    """)
    assert run("quote", path).err.count("[percent-sign]") == 1
