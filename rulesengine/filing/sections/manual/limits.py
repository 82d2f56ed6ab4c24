"""The limits that go by class, as figures, for the rate manual of a spec without [product]."""

from collections.abc import Iterator

from rulesengine.engine import Calculation
from rulesengine.filing.schedules.roles import clock_of
from rulesengine.filing.sections.grids import Grid, Heading, Printed
from rulesengine.filing.sections.math import Notation
from rulesengine.filing.sections.memorandum.terms import Terms


def limit_tables(calculation: Calculation, notation: Notation) -> Iterator[Printed]:
    program, terms = calculation.program, Terms(calculation, notation)
    for item in program.inputs.values():
        for word, limit in (("Lowest", item.minimum), ("Highest", item.maximum)):
            if limit is None or limit.constant is not None or item is clock_of(program):
                continue
            if len(cases := terms.cases(limit, item.type.unit)) > 1:
                grid = Grid(
                    "", [[Heading("Policies"), Heading(word)]], [list(case) for case in cases], 1, True
                )
                yield Printed(item.name, f"{item.label}: the {word.lower()} allowed", [], [grid])
