"""What `check` tries, and what it reports."""

import json
from pathlib import Path

import pytest

FIRST = Path(__file__).parents[1] / "examples" / "first-product.toml"
BANDED = """
    [input]
    age = { type = "integer", min = 20, max = 22 }
    face = { type = "money", min = 1000, max = 1_000_000 }
    issued = { type = "date", min = 2020-03-01, max = 2024-06-30 }
    [band]
    charge = { on = "face", rows = [{ from = 0, value = 3 }, { above = 250_000, value = 2 }] }
    tier.on = "premium"
    tier.rows = [{ from = 0, value = 0 }, { from = 11_000, value = 1 }, { from = 11_001, value = 0 }]
    [table]
    rate = { by = ["calendar"], rows = [[2020, 4], [2021, 4], [2022, 3], [2023, 4], [2024, 4]] }
    [rule]
    premium = "face / 1000 * (age + charge)"
    calendar = "year(issued)"
    [check.it]
"""


def report(run, path, *more):
    outcome = run("check", path, "--json", *more)
    return outcome.code, json.loads(outcome.out)


def test_the_first_product(run):
    assert run("test", FIRST).out.endswith("\n2 passed, 0 failed\n")
    code, found = report(run, FIRST)
    assert (code, found["checks"][0]["status"]) == (0, "passed")
    assert found["cells"] == 2 * sum(100 - age + 1 for age in range(18, 81))


def test_one_cent_in_one_cell_is_caught(run, tmp_path):
    cell = "issue_age == 35 and sex == 'male' and duration == 10"
    short = f"round_up(law.minimum_cash_value, 2) - (if {cell} then 0.01 else 0)"
    path = tmp_path / "short.toml"
    path.write_text(FIRST.read_text("utf-8").replace("round_up(law.minimum_cash_value, 2)", short), "utf-8")
    code, found = report(run, path)
    (check,) = found["checks"]
    assert (code, check["failing"], check["cite"]) == (1, 1, "RCW 48.76.030")
    assert check["worst"]["inputs"] == {"issue_age": 35, "sex": "male", "duration": 10}
    assert check["worst"]["values"]["cash_value"] == 61.18
    assert 61.18 < check["worst"]["values"]["law.minimum_cash_value"] < 61.19


def test_both_sides_of_a_band_edge(run, spec):
    _, found = report(run, spec(BANDED + 'require = "charge > 0"'))
    assert {1000, 249_999.99, 250_000, 250_000.01, 1_000_000} == set(found["sampled"]["face"])


@pytest.mark.parametrize(
    ("require", "worst"),
    [
        ("tier == 0", {"age": 20, "face": 500_000}),  # a band on a rule of the amount
        ("premium(face = face + 0.01) >= premium", {"age": 20, "face": 250_000}),
        ("charge(face = 2 * face) == charge", {"face": 250_000}),
        ("face != 123_456.78", {"face": 123_456.78}),
        ("rate == 4", {"issued": "2022-01-01"}),  # a table on the year of a date
    ],
)
def test_a_failure_between_the_limits_is_found(run, spec, require, worst):
    code, found = report(run, spec(BANDED + f'require = "{require}"'))
    assert code == 1
    assert any(worst == cell["inputs"] for cell in found["checks"][0]["failures"])


def test_a_check_that_never_applies_has_not_passed(run, spec):
    path = spec(BANDED + 'require = "1 / 0 > 1"\nwhen = "age > 30"')
    code, found = report(run, path)
    assert (code, found["checks"][0]["status"]) == (0, "not applicable")
    assert "passed" not in run("check", path).out


def test_a_warning_stops_nothing(run, spec):
    code, found = report(run, spec(BANDED + 'require = "age < 21"\nseverity = "warning"'))
    assert (code, found["checks"][0]["status"], found["checks"][0]["failing"]) == (0, "warning", 2)


def test_the_margin_is_the_smallest_of_any_clause(run, spec):
    _, found = report(run, spec(BANDED + 'require = "age >= 15 and age <= 22.25"'))
    assert found["checks"][0]["smallest_margin"] == 0.25


def test_a_cell_without_a_value_is_bad_input(run, spec):
    outcome = run("check", spec(BANDED + 'require = "1 / (age - 21) < 5"'))
    assert outcome.code == 2
    assert "age = 21" in outcome.err


def test_an_input_without_limits_must_be_held(run, spec):
    path = spec('input.t = { type = "integer", min = 0, default = 0 }\ncheck.it.require = "t < 5"')
    assert "'min' and 'max'" in run("check", path).err
    assert (run("check", path, "t=4").code, run("check", path, "t=5").code) == (0, 1)


def test_a_large_grid_is_tried_whole(run, spec):
    path = spec("""
        [input]
        a = { type = "integer", min = 1, max = 200 }
        b = { type = "integer", min = "a", max = 200 }
        c = { type = "integer", min = 1, max = 100 }
        [check.it]
        require = "a + b + c < 500"
    """)
    _, found = report(run, path)
    assert (found["cells"], found["checks"][0]["failing"]) == (200 * 201 // 2 * 100, 1)


def test_what_was_assumed_or_switched_off_is_reported(run, spec):
    spec(
        'input.x = { type = "number", default = 1 }\nparameter.most = 5\ncheck.it.require = "x <= most"',
        "law.toml",
    )
    path = spec("""
        use.strict = { spec = "law", with = { most = 9 } }
        use.off = { spec = "law", with = { x = 99 }, checks = false }
    """)
    code, found = report(run, path)
    assert (code, found["defaults"], found["left_out"]) == (0, {"strict.x": "1"}, ["off.it"])
    assert found["replaced"] == {"strict.most": "9"}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [("25_000_000", "25_000_001"), ("0 / 0", "25_000_001"), ("1.004", "1.00"), ("true", "false")],
)
def test_an_example_that_differs_fails(run, spec, formula, expected):
    outcome = run("test", spec(f'rule.x = "{formula}"\n[[example]]\nexpect = {{ x = {expected} }}'))
    assert outcome.code == 1
    assert outcome.out.endswith("0 passed, 1 failed\n")


def test_tolerances_and_misprints(run, spec):
    examples = [
        "expect = { x = 0.3 }",
        "expect = { x = 0.29 }\ntolerance = 0.01",
        "expect = { x = 0.6 }\ngiven = { p = 0.4 }\nmisprints = { x = 0.9 }",
        "expect = { x = 0.28 }\ntolerance = 0.01",
        "expect = { x = 0.3 }\nmisprints = { x = 0.31 }\ntolerance = 0.01",
    ]
    path = spec(
        'parameter.p = 0.1\nrule.x = "p + 0.2"\n' + "".join(f"[[example]]\n{each}\n" for each in examples)
    )
    out = run("test", path).out
    assert out.endswith("3 passed, 2 failed\n")
    assert "example 4 FAILED" in out
    assert "example 5 FAILED" in out


def test_the_range_that_was_tried_is_reported(run):
    assert report(run, FIRST)[1]["ranges"] == {"issue_age": [18, 80], "duration": [0, 82]}


def test_one_check_without_a_value_does_not_hide_the_others(run, spec):
    outcome = run(
        "check", "-v", spec(BANDED + 'require = "1 / (age - 21) < 5"\n[check.young]\nrequire = "age < 22"')
    )
    assert outcome.code == 2
    assert "FAILED  young" in outcome.out
    assert "UNTRIED it" in outcome.out


def test_what_no_check_reads_is_named_and_tried(run, spec):
    _, found = report(
        run,
        spec(
            BANDED.replace("[2022, 3], ", "").replace("[rule]", '[rule]\nuse = "rate"')
            + 'require = "tier < 9"'
        ),
    )
    assert found["unchecked"] == ["use"]
    assert ["no row for calendar = 2022" in gap for gap in found["gaps"]] == [True]


def test_a_check_can_be_explained_by_its_name(run):
    assert "61.19" in run("explain", FIRST, "meets_minimum", "issue_age=35", "sex=male", "duration=10").out


def test_a_held_input_keeps_to_a_limit_that_is_a_formula(run):
    code, found = report(run, FIRST, "duration=81")
    assert (code, found["cells"]) == (0, 2 * len([18, 19]))
    refused = run("check", FIRST, "duration=83")
    assert refused.code == 2
    assert "duration is 83, above its limit" in refused.err


def test_a_limit_beyond_the_largest_whole_number(spec, run):
    path = spec('input.n = { type = "integer", min = 40, max = 1e19 }\ncheck.it.require = "n >= 40"')
    outcome = run("check", "-v", path)
    assert outcome.code == 0
    assert f"{2**53 - 1:,}"[:-1] in outcome.out  # it is printed to 15 digits


def test_an_endless_recursion_is_not_tried_again_at_every_amount(spec, run, monkeypatch):
    monkeypatch.setattr("rulesengine.engine.runtime.evaluator.MAX_RECURSION", 300)
    monkeypatch.setattr("rulesengine.engine.partial.MOST_TRIES", 3)
    path = spec("""
        input.face = { type = "money", min = 1, max = 1000 }
        input.t = { type = "integer", min = 1, max = 9 }
        rule.fund = "if t == 0 then face else fund(t = t + 1)"
        check.it.require = "fund > 0"
    """)
    assert "[endless-recursion]" in run("check", path).err
