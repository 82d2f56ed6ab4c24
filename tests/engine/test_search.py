"""`greatest` and `least`, against trying each number in turn."""

import random

import numpy as np
import pytest

import rulesengine

INPUTS = """
[input]
low = { type = "integer" }
high = { type = "integer" }
a = { type = "integer" }
b = { type = "integer" }
"""


def test_any_condition_gives_what_trying_each_number_gives(spec):
    holds = "n == a or n == b or n - 37 * floor(n / 37) == a"
    rules = f'[rule]\ntop = "greatest(n in low..high: {holds})"\nbottom = "least(n in low..high: {holds})"'
    chance = random.Random(12)
    ranges = [(low := chance.randint(-50, 50), low + chance.randint(0, 300)) for _ in range(2000)]
    cases = [(low, high, chance.randint(-80, 200), chance.randint(low, high)) for low, high in ranges]
    found = rulesengine.load(spec(INPUTS + rules)).evaluate(
        dict(zip(("low", "high", "a", "b"), np.array(cases).T, strict=True))
    )
    sound = [[n for n in range(low, high + 1) if n in (a, b) or n % 37 == a] for low, high, a, b in cases]
    assert found["top"].tolist() == [max(each) for each in sound]
    assert found["bottom"].tolist() == [min(each) for each in sound]


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        ("greatest(n in 0..40: 0.1 * n <= 0.3)", "3"),
        ("least(n in 5..5: true)", "5"),
        ("greatest(n in 0..5: 12 / n >= 6)", "2"),
        ("least(n in 0..900: 12 / (500 - n) >= 12)", "499"),
        ("least(n in 1..1_000_000: n ^ 2 > 5e11)", "707107"),
        ("greatest(n in 1..30: least(m in 1..n: m * m >= n) == 4)", "16"),
    ],
)
def test_a_number_past_the_answer_cannot_fail(run, formula, printed):
    assert run("calc", formula).out == f"{printed}\n"


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("greatest(n in 0..40: n < 0)", "holds for no n from 0 to 40"),
        ("least(n in 1..0: true)", "empty range"),
        ("least(n in 0..5: 12 / n <= 6)", "divided by zero"),
        ("least(n in 0..5: n)", "needs true or false"),
        ("least(n in 0..lifetime: n > 3)", "lifetime"),
        ("greatest(1, 2)", "greatest(n in"),
    ],
)
def test_refused(run, formula, said):
    outcome = run("calc", formula)
    assert outcome.code == 2
    assert said in outcome.err


def test_explain_shows_the_answer_and_the_number_refused(run, spec):
    path = spec('[parameter]\nvalue = 50\n[rule]\nyears = "greatest(n in 0..40: 7 * n <= value)"')
    said = run("explain", path, "years").out
    assert "It holds at 7, and not at 8." in said
    assert "7 * 8 <= 50" in said
