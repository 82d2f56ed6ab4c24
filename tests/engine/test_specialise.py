"""Formulas specialised to a plan: how they read, and that they still give the spec's values."""

import numpy as np
import pytest

from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.loading import load_program
from rulesengine.engine.specialise.formulas import specialise
from rulesengine.engine.specialise.known import Known
from rulesengine.model.types import Kind

PLAN = """
[input]
age = { type = "integer", min = 20, max = 60 }
t = { type = "integer", min = 0, max = 10 }
[parameter]
state = "WA"
i = "4%"
years = "lifetime"
extra = 0
[band.fee]
on = "extra"
rows = [{ from = 0, formula = "age / 2" }, { from = 1, value = 9 }]
[rule]
x = "life(mortality(42), age)"
benefit = "if t < years then 1000 else 0"
same_age = "age"
future = "insurance(x, i, at = t, until = min(years, years), amount = yearly(k: benefit(t = k))) + extra"
fund = "if t == 0 then 0 else fund(t = t - 1) + extra + 5"
bonus = "if extra > 0 then age * extra else 0"
earlier = "sum(k in 0..t: k * t)"
"""


@pytest.fixture
def specialised(spec):
    program = load_program(spec(PLAN))

    def specialised(text, held=None, keep=(), write_out=()):
        known, formula = (
            Known(Calculation(program), read_policies(program, held or {})),
            program.formula(text),
        )
        found = specialise(
            [formula], known, lambda item: item.name in keep, lambda item: item.name in write_out
        )
        return [each.text for each in found.values()]

    return specialised


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("if state == 'NY' then age else 1% * 1000 + 1 * t", {}, "10 + t"),
        ("state == 'WA' and age > 30 and extra == 0", {}, "age > 30"),
        ("(same_age + extra - t) * 2 - (age - t)", {}, "(age - t) * 2 - (age - t)"),
        ("age / (1 + i) + 1 / (1 + i)", {}, "age / 1.04 + 1 / 1.04"),
        ("age / (1 + i) + min(i, 5%)", {"keep": ["i"]}, "age / (1 + i) + min(i, 5%)"),
        ("age * (extra - 2)", {}, "age * (-2)"),
        ("min(years, age)", {}, "age"),
        ("if age < 99 then t else error('Too old.')", {}, "t"),
        ("if age > 40 then t else age + t", {"held": {"age": 35}}, "35 + t"),
        ("if age > 40 then t else age + t", {"held": {"age": [20, 40]}}, "age + t"),
        ("if age > 40 then t else age + t", {"held": {"age": [20, 41]}}, "if age > 40 then t else age + t"),
        ("fee + 9", {"write_out": ["fee"]}, "age / 2 + 9"),
        (
            "future(t = 0)",
            {"write_out": ["future"]},
            "1000 * insurance(x, 4%, at = 0, until = lifetime)",
        ),
        ("fund(age = 30)", {"write_out": ["fund"]}, "fund"),
        (
            "sum(k in 1..t: earlier(t = k))",
            {"write_out": ["earlier"]},
            "sum(k in 1..t: sum(k1 in 0..k: k1 * k))",
        ),
    ],
)
def test_as_it_reads(specialised, text, options, expected):
    assert specialised(text, **options)[-1] == expected


def test_a_constant_that_a_call_changes_is_not_folded_in_the_rule_that_it_calls(specialised):
    assert specialised("bonus + t") == ["t"]
    assert specialised("bonus(extra = t)") == [
        "0",
        "if extra > 0 then age * extra else 0",
        "bonus(extra = t)",
    ]


@pytest.mark.parametrize("write_out", [False, True])
@pytest.mark.parametrize("name", ["whole-life", "final-expense", "endowment", "survivorship"])
def test_a_products_values_are_unchanged(name, write_out):
    program = load_program(f"products/{name}")
    calculation = Calculation(program)
    policies = read_policies(program, {**program.file.document.specimen, "duration": list(range(12))})
    targets = [program.item("cash_value")]
    found = specialise(targets, Known(calculation, policies), write_out=lambda item: write_out)
    numbers = {item: formula for item, formula in found.items() if item.type.kind is Kind.NUMBER}
    assert targets[0] in numbers
    for item, formula in numbers.items():
        np.testing.assert_allclose(
            *calculation.evaluate(policies, [formula, item]), atol=1e-9, err_msg=item.path
        )
