"""Failures that lie well inside a sampled range, where its two ends agree."""

import json

import pytest

FACE = 'input.face = { type = "money", min = 10_000, max = 1_000_000 }\n'
ISSUED = 'input.issued = { type = "date", min = 2026-01-01, max = 2030-01-01 }\n'
AGE = 'input.age = { type = "integer", min = 18, max = "oldest" }\n'
FUND = """input.month = { type = "integer", min = 0, max = 12 }
rule.charge = "if face / 2 >= 25_000 and face / 2 < 30_000 then 500 else 0"
rule.fund = "if month == 0 then 0 else fund(month = month - 1) + 10 - (if month == 1 then charge else 0)"
"""
STEPS = "rows = [{ from = 0, value = 70 }, { from = 50_000, value = 85 }, { from = 50_100, value = 65 }] }\n"


@pytest.mark.parametrize(
    ("text", "require", "name", "low", "high"),
    [
        (FACE + AGE + 'band.oldest = { on = "face", ' + STEPS, "age <= 80", "face", 50_000, 50_099.99),
        (FACE + AGE + 'band.oldest = { on = "face / 2", ' + STEPS, "age <= 80", "face", 100_000, 100_199.99),
        (FACE + FUND, "month < 12 or fund >= 0", "face", 50_000, 59_999.99),
        (FACE + FUND, "fund(month = 12) >= 0", "face", 50_000, 59_999.99),
        (FACE, "abs(face - 250_000) >= 5", "face", 249_995.01, 250_004.99),
        (FACE, "(face - 250_000)^2 >= 20_000^2", "face", 230_000.01, 269_999.99),
        (ISSUED, "month(issued) != 7 or year(issued) != 2027", "issued", "2027-07-01", "2027-07-31"),
        (ISSUED, "day(issued) != 13 or issued > date(2026, 1, 31)", "issued", "2026-01-13", "2026-01-13"),
        (FACE, "face / 1000 + 100_000_000 / face >= 700", "face", 200_000, 500_000),
        (
            FACE + 'input.rider = { type = "money", min = 0, max = 1_000_000 }\n',
            "not (rider >= 0.4 * face and rider <= 0.5 * face and face + rider > 3e5 and face + rider < 6e5)",
            "face",
            200_000,
            430_000,
        ),
        ('input.face = { type = "money", min = 1000 }\n', "face / 1000 <= 500", "face", 500_000.01, 1e12),
    ],
)
def test_it_is_found(run, spec, text, require, name, low, high):
    outcome = run("check", spec(f'{text}check.it.require = "{require}"'), "--json")
    assert outcome.code == 1
    assert low <= json.loads(outcome.out)["checks"][0]["worst"]["inputs"][name] <= high


def test_a_whole_number_that_follows_an_amount_is_proved_at_every_value(run, spec):
    units = 'input.units = { type = "integer", min = "face / 1000", max = "face / 1000" }\n'
    out = run("check", "-v", spec(FACE + units + 'check.it.require = "units > 0"')).out
    assert "Proved for every units" in out
    assert (
        "face = 500,000.00, units = 500"
        in run("check", spec(FACE + units + 'check.it.require = "units != 500"')).out
    )
    assert "every value" not in out


def test_conditions_that_flicker_with_rounding_are_not_followed_for_ever(run, spec):
    errors = " + ".join(f"max(0, round(face * 0.0{n}17, 2) - face * 0.0{n}17)" for n in (1, 2, 3, 4))
    outcome = run("check", spec(FACE + f'check.it.require = "{errors} <= 0.02"'), "--json")
    assert outcome.code == 0
    assert json.loads(outcome.out)["cells"] < 1000
