"""Generated formulas that land on a tie or an edge. LibreOffice must get what decimal arithmetic gets."""

import random
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

CENT = Decimal("0.01")
# Each form, with the step that it rounds to and Python's name for its rule.
ROUNDINGS = [
    ("round({}, 2)", CENT, ROUND_HALF_UP),
    ("round({})", Decimal(1), ROUND_HALF_UP),
    ("round({}, 4)", Decimal("0.0001"), ROUND_HALF_UP),
    ("round_up({}, 2)", CENT, ROUND_UP),
    ("round_down({}, 2)", CENT, ROUND_DOWN),
    ("floor({})", Decimal(1), ROUND_FLOOR),
    ("ceiling({})", Decimal(1), ROUND_CEILING),
    ("round_to({}, 0.05)", Decimal("0.05"), ROUND_HALF_UP),
    ("round_to({}, 0.01, ties = 'down')", CENT, ROUND_HALF_DOWN),
]


def generated(chance):
    """A share of a small difference between two large amounts: a tie or an edge, or a millionth to one side."""
    form, step, rule = chance.choice(ROUNDINGS)
    value = step * chance.randint(-4000, 4000) / 2 + chance.choice([0, 0, 0, 1, -1]) * Decimal("0.000001")
    share = Decimal(chance.choice(["0.1", "0.25", "0.5", "0.04", "2"]))
    net = CENT * chance.randint(1, 10 ** chance.randint(3, 10))
    worked = f"({net + value / share:f} - {net}) * {share}"
    if chance.random() < 0.15:
        edge = step * round(value / step)
        return f"if {worked} >= {edge:f} then 1 else 0", Decimal(value >= edge)
    return form.format(worked), (value / step).to_integral_value(rule) * step


def test_rounding_is_that_of_decimal_arithmetic(spec, workbook, recalculate):
    chance = random.Random(14)
    cases = [
        ("round((1024.10 - 1023.15) * 10%, 2)", Decimal("0.10")),
        ("round(0.1234567849 * 1, 8)", Decimal("0.12345678")),
        *(generated(chance) for _ in range(400)),
    ]
    # Each reads a parameter that can be changed, so that none is settled before the workbook is written.
    rules = [f'r{n} = "{formula.replace(") * ", ") * one * ")}"' for n, (formula, _) in enumerate(cases)]
    path = spec("\n".join(["[parameter]", "one = 1", "[rule]", *rules]))
    book = CalamineWorkbook.from_filelike(BytesIO(recalculate({path: (workbook(path), {})})[path]))
    rows = {row[4]: row for row in book.get_sheet_by_name("Specimen").to_python()}
    assert {rows[f"r{n}"][2] for n in range(len(cases))} == {"Live formula"}
    wrong = [
        (formula, expected, rows[f"r{n}"][1])
        for n, (formula, expected) in enumerate(cases)
        if rows[f"r{n}"][1] != pytest.approx(float(expected), rel=0, abs=1e-10)
    ]
    assert wrong == []
