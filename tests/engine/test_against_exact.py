"""The fast evaluator, held against exact arithmetic."""

import os
from contextlib import suppress
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from random import Random

import numpy as np
import pytest
from engine import exact

import rulesengine
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.loading import load_program
from rulesengine.engine.specialise.formulas import specialise
from rulesengine.engine.specialise.known import Known

SPECS = int(os.environ.get("GENERATED_SPECS", "150"))


def policies(random):
    amounts = [
        *exact.NUMBERS[:16],
        "-0.125",
        "-2.5",
        *(f"{random.randrange(-9999, 99999) / 1000}" for _ in range(8)),
    ]
    return [
        {
            "n": random.randrange(7),
            "sex": random.choice(["male", "female"]),
            "x": exact.fraction(random.choice(amounts)),
        }
        for _ in range(30)
    ]


def columns(rows):
    return {
        "n": [row["n"] for row in rows],
        "sex": [row["sex"] for row in rows],
        "x": [float(row["x"]) for row in rows],
    }


@pytest.mark.parametrize("batch", range(10))
def test_generated_formulas(spec, batch):
    compared = refused = 0
    for seed in range(batch, SPECS, 10):
        random = Random(seed)
        rules = exact.rules(random)
        loaded, rows = rulesengine.load(spec(exact.spec_text(rules))), policies(random)
        for name, tree in rules.items():
            sound, unsound = [], []
            for row in rows:
                reference = exact.Exact(rules)
                try:
                    sound.append((row, float(reference.rule(name, row)), float(reference.largest)))
                except exact.NoValue:
                    unsound.append(row)
                except exact.ProvesNothing:
                    pass
            got = loaded.evaluate(columns([row for row, _, _ in sound]), [name])[name]
            for value, (row, expected, largest) in zip(got, sound, strict=True):
                # What is rounded must be the very float that its decimal is read as.
                slack = 0 if tree[0].startswith(("round", "band")) else 1e-11 * largest
                assert abs(value - expected) <= slack, (seed, name, row)
            for row in unsound[:2]:
                with pytest.raises(rulesengine.RulesEngineError):
                    loaded.evaluate(columns([*(good for good, _, _ in sound), row]), [name])
            compared, refused = compared + len(sound), refused + len(unsound)
    assert compared > 1000
    assert refused > 0


@pytest.mark.parametrize(
    ("function", "mode"), [("round", ROUND_HALF_UP), ("round_up", ROUND_UP), ("round_down", ROUND_DOWN)]
)
def test_no_premium_is_a_cent_out(spec, function, mode):
    random = np.random.default_rng(7)
    faces, cents = random.integers(20, 10_000, 100_000) * 500, random.integers(50, 20_000, 100_000)
    text = f"""
        [input]
        face = {{ type = "money" }}
        rate = {{ type = "number" }}
        [rule]
        premium = "{function}((face / 1000 * (rate - 0.35) + 60) * 0.515, 2)"
    """
    got = rulesengine.load(spec(text)).evaluate({"face": faces, "rate": cents / 100}, ["premium"])["premium"]
    unrounded = (
        (Decimal(face) / 1000 * (Decimal(rate) / 100 - Decimal("0.35")) + 60) * Decimal("0.515")
        for face, rate in zip(faces.tolist(), cents.tolist(), strict=True)
    )
    assert got.tolist() == [float(value.quantize(Decimal("0.01"), mode)) for value in unrounded]


def test_specialised_formulas_as_printed(spec):
    """The printed text is read again as a spec of its own, so its brackets and counters must be right too."""
    compared = 0
    for seed in range(SPECS // 3):
        random = Random(seed)
        rules = exact.rules(random)
        program, rows = load_program(spec(exact.spec_text(rules))), policies(random)
        held = {name: rows[0][name] for name in random.sample(["n", "sex", "x"], random.randrange(3))}
        rows = [row | held for row in rows]
        known = Known(
            Calculation(program), read_policies(program, {name: columns(rows)[name] for name in held})
        )
        written_out = random.sample(sorted(rules), 3)
        found = specialise(
            [program.item("r4")], known, write_out=lambda item, names=written_out: item.name in names
        )
        texts = {item.name: formula.text for item, formula in found.items()}
        shown = rules | {name: ("name", text) for name, text in texts.items()}
        printed = rulesengine.load(spec(exact.spec_text(shown), "printed.toml"))
        for row in rows[:10]:
            reference = exact.Exact(rules)
            with suppress(exact.NoValue, exact.ProvesNothing):
                expected = float(reference.rule("r4", row))
                (value,) = printed.evaluate(columns([row]), ["r4"])["r4"]
                assert abs(value - expected) <= 1e-11 * float(reference.largest), (seed, row)
                compared += 1
    assert compared > 200
