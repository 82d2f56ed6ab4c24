"""Seeded specs whose amounts are few enough to try every cent, and the trial of the prover against that.

Run this file with a count, or a range of seeds:  python tests/analysis/generated_specs.py 10000
"""

import sys
from collections import Counter
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

from rulesengine.analysis.check.proof import prove
from rulesengine.analysis.domain.grid import Domain, varied
from rulesengine.analysis.domain.ranges import RangedDomain
from rulesengine.cli.options import open_spec
from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.bounds.walk import Budget, OverBudget
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.partial import attempt
from rulesengine.model.types import Kind

BUDGET = 3_000_000
NUMBERS = ("0.5", "2", "3", "0.01", "1.005", "0.07", "12", "1000", "0.085", "1.04", "0.1", "7.5", "0", "1")
LIFE = "life(makeham(0.00022, 2.7e-6, 1.124), 60 + age)"
FIRST_DAY = 19_723  # 2024-01-01


class Writer:
    def __init__(self, seed):
        self.random = random = Random(seed)
        self.second = random.choice(["", "", "", "money", "capped", "date"])
        cents = random.randint(20, 60) if self.second else random.randint(200, 2500)
        first = random.choice([-cents // 2, 0, 1, 100, 99_900, 1_000_000, 499_999_000])
        self.step = 1 if self.second else random.choice([1, 1, 1, 5, 100, 25_000])  # in cents
        self.faces = (first // self.step + np.arange(cents + 1)) * self.step / 100
        self.others = np.arange(31) / 100 + (self.faces[0] if self.second == "capped" else 2)
        self.others = FIRST_DAY + 45 + np.arange(31) if self.second == "date" else self.others.round(2)
        self.names, self.counters = ["face", "face", "face", "age"], []
        self.names += {"": [], "date": ["days"]}.get(self.second, ["other", "other"])

    def text(self):
        step = f", step = {self.step / 100}" if self.step > 1 else ""
        lines = [
            "format = 1",
            'input.age = { type = "integer", min = 0, max = 1 }',
            'input.month = { type = "integer", min = 0, max = 6 }',
            f'input.face = {{ type = "money", min = {self.faces[0]}, max = {self.faces[-1]}{step} }}',
        ]
        if self.second == "date":
            lines.append('input.other = { type = "date", min = 2024-02-15, max = 2024-03-16 }')
            days = [
                "other - date(2024, 3, 1)",
                "day(other)",
                "month(other)",
                "age_nearest(date(1980, 9, 3), other)",
            ]
            days += ["add_months(other, 1) - other", "day(other + 20)", "year(add_months(other, 10)) - 2024"]
            lines.append(f'rule.days = "{self.pick(*days)}"')
        elif self.second:
            most = f'"min(face, {self.others[-1]})"' if self.second == "capped" else self.others[-1]
            lines.append(f'input.other = {{ type = "money", min = {self.others[0]}, max = {most} }}')
        on, scale = self.pick(("face", 1), ("face", 1), ("face / 2", 0.5), ("round(face * 3, 1)", 3))
        edges = sorted({round(float(self.face()) * scale, 3) for _ in range(3)})
        rows = [
            f"{{ {self.pick('from', 'above')} = {edge}, value = {self.pick(*NUMBERS)} }}" for edge in edges
        ]
        lines.append(
            f'band.rate = {{ on = "{on}", rows = [{{ from = -1e9, value = 4 }}, {", ".join(rows)}] }}'
        )
        self.names.append("rate")
        for name in ("a", "b"):
            lines.append(f'rule.{name} = "{self.number(2)}"')
            self.names += [name, name]
        if self.random.random() < 0.3:
            start, step = self.number(1), self.number(1)
            before = "fund(month = month - 1)"
            grown = self.pick(
                f"round({before} * 1.004 + {step}, 2)",
                f"max(0, {before} - 0.01 * max(0, face - {before})) + {step}",
                f"{before} + (if month == 2 then {step} else 1)",
                f"if {before} > {self.number(1)} then {before} / 2 else {before} + {step}",
            )
            lines.append(f'rule.fund = "if month == 0 then {start} else {grown}"')
            self.names += [f"fund(month = {self.random.randint(1, 6)})"] * 8
        lines.append(f'rule.x = "{self.number(3)}"')
        return "\n".join(lines)

    def pick(self, *choices):
        return self.random.choice(choices)

    def face(self):
        return f"{self.pick(*self.faces):.2f}"

    def flag(self, depth):
        operator = self.pick("<", "<=", ">", ">=", ">=", "==", "!=")
        simple = self.pick(
            f"face {operator} {self.face()}", f"{self.number(depth)} {operator} {self.number(depth)}"
        )
        return self.pick(
            simple, simple, f"not ({simple})", f"{simple} {self.pick('and', 'or')} face > {self.face()}"
        )

    def rounding(self, x):
        places = self.pick(0, 1, 2, 2, 2, 3)
        return self.pick(
            *(f"{name}({x}, {places})" for name in ("round", "round", "round_up", "round_down")),
            self.pick(
                f"floor({x})", f"ceiling({x})", f"round_to({x}, 0.25)", f"round_to({x}, 0.05, ties = 'down')"
            ),
        )

    def counted(self, depth):
        self.counters.append(counter := f"k{self.random.randrange(10**6)}")
        body = (
            f"{self.number(depth)} {self.pick('+', '*', '-')} {self.pick(counter, f'({counter} - 2)', '1')}"
        )
        self.counters.pop()
        return counter, body

    def number(self, depth):
        if depth <= 0:
            return self.pick(*self.names, *self.counters, self.pick(*NUMBERS), f"(face - {self.face()})")

        def x():
            return self.number(depth - self.pick(1, 1, 2))

        def total():
            counter, body = self.counted(depth - 1)
            if self.random.random() < 0.1:
                found = f"{counter} == 3 or {body} > {x()}"
                return f"{self.pick('least', 'greatest')}({counter} in 1..5: {found})"
            kind = self.pick("sum", "sum", "maximum", "minimum", "product")
            if self.random.random() < 0.2:
                return f"(if {self.pick('all', 'any')}({counter} in 1..3: {body} > {x()}) then 1 else 2)"
            return f"{kind}({counter} in 1..2 + age: {body})"

        def present_value():
            counter, body = self.counted(depth - 1)
            amount = self.pick(f"yearly({counter}: {body})", x())
            return (
                f"{self.pick('insurance', 'annuity_due')}({LIFE}, 4%, at = age, until = 4, amount = {amount})"
            )

        return self.pick(
            lambda: f"({x()} + {x()})",
            lambda: f"({x()} - {x()})",
            lambda: f"({x()} * {x()})",
            lambda: self.pick(
                f"mod({x()}, 0.07)", f"({x()} * face)", f"(1000 * {self.rounding(x())} / face)"
            ),
            lambda: f"({x()} * {self.pick(*NUMBERS)})",
            lambda: f"({x()} / {self.pick('face', '1000', '3', f'(abs({x()}) + 1)', x())})",
            lambda: self.rounding(x()),
            lambda: self.rounding(x()),
            lambda: f"{self.pick('min', 'max')}({x()}, {x()})",
            lambda: f"(if {self.flag(depth - 1)} then {x()} else {x()})",
            lambda: self.pick(
                "abs({})", "sqrt(abs({}))", "ln(abs({}) + 1)", "({})^2", "({})^3", "(0 - {})"
            ).format(x()),
            lambda: self.pick("exp(min({}, 3))", "1.04^min({}, 9)", "(abs({}) + 1)^0.5", "sqrt({})").format(
                x()
            ),
            lambda: (
                f"rate(face = {self.pick('face + 0.07', '2 * face', self.face())})"
                if "rate" in self.names
                else x()
            ),
            lambda: (
                f"a(face = {self.pick('face + 0.01', 'round(face, 1)', x())})" if "a" in self.names else x()
            ),
            lambda: self.pick(total, total, present_value)(),
        )()

    def claims(self, values):
        """Most are on a knife's edge: just true, or false of a single value."""
        levels = np.unique(values.round(6))
        claims = [
            f"{self.rounding('x')} {self.pick('>=', '<=', '>', '==')} {self.pick('x', 'x', self.rounding('x'))}"
        ]
        claims += [
            self.pick(
                "max(x, a) >= x",
                "max(0, round_up(x, 2) - b) >= max(0, x - b)",
                "x * 3 / 3 == x",
                self.flag(1),
            )
        ]
        claims += [
            f"not ({self.flag(1)}) or x {self.pick('>=', '<', '!=')} {self.pick('a', 'b', 'x - 0.01')}"
        ]
        if self.second:
            one, other = self.number(1), self.number(1)
            given, wanted = (f"{one} {self.pick('<', '<=', '>', '>=', '==', '!=')} {other}" for _ in range(2))
            claims += [
                f"not ({given}{self.pick('', f' and {self.flag(0)}')}) or {wanted}{self.pick('', ' + 0.01', ' - 0.01')}"
            ]
            otherwise = self.pick(0, "x", f"{other} - {one}")
            claims += [f"(if {given} then {one} - {other} else {otherwise}) {self.pick('>=', '<=', '>')} 0"]
        if len(levels) and np.abs(levels).max() < 1e12:
            claims += [f"x {self.pick('>=', '>')} {self.pick(values.min(), *levels[:2]):.12f}"]
            claims += [f"x {self.pick('<=', '<')} {self.pick(values.max(), *levels[-2:]):.12f}"]
            claims += [
                f"x != {self.pick(*values):.12f}",
                f"x < {levels[-1] + 0.01 + np.ptp(levels) / 50:.6f}",
            ]
        return self.random.sample(claims, 3)

    def every_policy(self, program):
        names = {"age": [0, 1], "face": self.faces} | ({"other": self.others} if self.second else {})
        columns = dict(zip(names, map(np.array, zip(*product(*names.values()), strict=True)), strict=True))
        cells = Policies(
            {program.inputs[name]: column for name, column in columns.items()}, len(columns["age"])
        )
        return (
            cells.rows(np.flatnonzero(columns["other"] <= columns["face"]))
            if self.second == "capped"
            else cells
        )


@dataclass
class Trial:
    outcomes: Counter
    unsound: list


def _escapes(calculation, node, cells, values, failed):
    """Whether some value is outside the bounds of its box, before or after the boxes are cut."""
    domain = RangedDomain(Domain(calculation, [node]), Budget(10 * BUDGET))
    for ranges in domain.boxes():
        for item in [*domain.spacings, None]:
            reading = domain.reading(ranges)
            bound = domain.bounder.bound(node, reading)
            inside = np.ones((cells.size, ranges.size), np.bool_) & ~reading.boxes.doubtful
            for symbol, low in ranges.cells.columns.items():
                column = cells.columns[symbol][:, None]
                inside &= (low <= column) & (column <= ranges.highs.get(symbol, low))
            with np.errstate(all="ignore"):
                low, high = reading.boxes.range(bound.form)
                slack = bound.error + 1e-12 * bound.size + 1e-11
                within = (low - slack <= values[:, None]) & (values[:, None] <= high + slack)
            if (inside & (failed[:, None] | ~within)).any():
                return True
            ranges = domain.cut(ranges, item, 9) if item else ranges
    return False


def trial(seed, folder):
    writer, path = Writer(seed), Path(folder) / "generated.toml"
    path.write_text(writer.text(), encoding="utf-8")
    calculation = open_spec(str(path), None, None)
    program, found = calculation.program, Trial(Counter(), [])
    cells = writer.every_policy(program)

    def compiled(text):
        return calculation.compiler.compile(program.formula(text), varied(program))

    values, failed = attempt(calculation, cells, compiled("x"), Kind.NUMBER)
    if _escapes(calculation, compiled("x"), cells, values, failed):
        found.unsound.append((seed, "x leaves its bounds"))
    for text in writer.claims(values[~failed]):
        claim = compiled(text)
        holds, faulty = attempt(calculation, cells, claim, Kind.FLAG)
        true = bool(holds.all() and not faulty.any())
        proof = prove(Domain(calculation, [claim]), claim, BUDGET)
        verdict = "proved" if proof.proved else "refuted" if proof.counterexamples else "not shown"
        found.outcomes[true, verdict] += 1
        if verdict == ("refuted" if true else "proved"):
            found.unsound.append((seed, text))
    return found


if __name__ == "__main__":
    outcomes = Counter()
    with TemporaryDirectory() as folder:
        for seed in range(*map(int, sys.argv[1:])):
            try:
                result = trial(seed, folder)
            except (RulesEngineError, OverBudget) as error:
                print("SKIPPED", seed, str(error)[:200], flush=True)
                continue
            outcomes += result.outcomes
            for fault in result.unsound:
                print("UNSOUND", *fault, flush=True)
    for (true, verdict), count in sorted(outcomes.items()):
        print(f"{count:,} {'true' if true else 'false'} claims: {verdict}")
