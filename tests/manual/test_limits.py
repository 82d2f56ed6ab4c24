"""docs/limits.md gives the limits that the code has."""

import re
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/limits.md").read_text("utf-8")

ROWS = {
    "Characters in a spec": "spec.reading.MAX_CHARACTERS",
    "Characters in all the specs": "model.size_limits.MAX_CHARACTERS",
    "Uses,": "model.size_limits.MAX_USES",
    "Depth of uses": "model.size_limits.MAX_USE_DEPTH",
    "Depth of TOML": "spec.reading.MAX_NESTING",
    "Characters in a formula": "language.parser.MAX_LENGTH",
    "Depth of a formula": "language.parser.MAX_DEPTH",
    "Power of ten": "language.literals.LARGEST_EXPONENT",
    "Terms in one range": "engine.nodes.totals.MAX_TERMS",
    "Terms in ranges": "engine.nodes.totals.MAX_NESTED_TERMS",
    "Depth of a recursion": "engine.runtime.evaluator.MAX_RECURSION",
    "Operations": "engine.compile.graph.MAX_NODES",
    "Steps to work out": "engine.runtime.evaluator.MAX_STEPS",
    "Working values": "engine.runtime.evaluator._MOST_BYTES",
    "Combinations": "analysis.domain.grid.MAX_CELLS",
    "Values of an integer": "analysis.domain.grid.MAX_EVERY_VALUE",
    "Budget of one": "analysis.check.proof.BUDGET",
    "Failing cells": "analysis.check.requirement.MAX_LISTED",
    "Cells in a schedule": "filing.schedules.cells.MOST_CELLS",
    "Levels that `explain`": "analysis.explain.outline.MAX_DEPTH",
    "Steps that `explain`": "analysis.explain.outline.MAX_STEPS",
    "Size of a spec": "sheets.decoding.MAX_FILE_BYTES",
    "Cells in a rate table": "sheets.cells.MAX_CELLS",
    "Cells in all": "model.size_limits.MAX_TABLE_CELLS",
    "What a workbook": "sheets.workbook.MAX_EXPANDED_BYTES",
    "Faults listed": "sheets.faults.MAX_FAULTS",
    "Size of a mortality file": "actuarial.mortality.table_file.MAX_TABLE_BYTES",
    "Age in": "actuarial.mortality.death_rates.OLDEST_AGE",
    "Columns of a mortality": "actuarial.mortality.sheet.outline.MOST_COLUMNS",
    "Titles and": "actuarial.mortality.sheet.outline.MOST_REMARKS",
    "Characters in a cell": "sheets.delimited.MAX_CELL_CHARACTERS",
}
SENTENCES = {
    "the first {} are printed": "cli.main._MOST_FAULTS",
    "no further after {} faults": "engine.loading.MAX_FAULTS",
}


def value(constant):
    module, _, name = constant.rpartition(".")
    return getattr(import_module(f"rulesengine.{module}"), name)


def printed(constant):
    number = value(constant)
    if constant.endswith("BYTES"):
        return f"{number >> 20 if number % 2**20 == 0 else number // 10**6} MB"
    return f"{number:,}"


def test_each_figure_is_the_codes():
    rows = re.findall(r"^\| (.+) \| (\d.*) \|$", PAGE, re.MULTILINE)
    found = {next((start for start in ROWS if what.startswith(start)), what): limit for what, limit in rows}
    assert found == {start: printed(constant) for start, constant in ROWS.items()}
    for sentence, constant in SENTENCES.items():
        assert sentence.format(printed(constant)) in PAGE


def test_no_limit_is_left_out():
    package = ROOT / "rulesengine"
    declared = {
        ".".join((*path.relative_to(package).with_suffix("").parts, name))
        for path in package.rglob("*.py")
        if "policy_files" not in path.parts  # policy files have a page of their own
        for name in re.findall(r"^(MAX_\w+) =", path.read_text("utf-8"), re.MULTILINE)
    }
    assert declared
    assert declared - {*ROWS.values(), *SENTENCES.values()} == set()
