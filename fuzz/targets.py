"""What is fuzzed. Each target takes any bytes and a scratch folder; only RulesEngineError may come out."""

import io
import math
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from rulesengine.actuarial.mortality.table_file import table_from_file
from rulesengine.analysis.check.run import run_checks
from rulesengine.analysis.examples import run_examples
from rulesengine.diagnostics import RulesEngineError, gathered_warnings
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.loading import load_program
from rulesengine.engine.program import empty_program
from rulesengine.model.constants import shown
from rulesengine.policy_files.rating import rate
from rulesengine.policy_files.read.mapping import overridden, read_mapping
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.run import Run

# The limits on work are cut, so that a run goes on faults and not on long, lawful sums.
SMALL_LIMITS = {
    "rulesengine.analysis.domain.grid.MAX_CELLS": 30_000,
    "rulesengine.engine.runtime.evaluator.MAX_RECURSION": 300,
    "rulesengine.engine.runtime.evaluator.MAX_STEPS": 100_000,
    "rulesengine.engine.nodes.totals.MAX_TERMS": 3_000,
    "rulesengine.engine.nodes.totals.MAX_NESTED_TERMS": 30_000,
}
WORKSHEET = "xl/worksheets/sheet1.xml"

_INPUTS = """format = 1
input.age = { type = "integer", min = 0, max = 99 }
input.sex = { values = ["male", "female"] }
[table.rate]
file = "table"
"""
_LAYOUTS = (
    'by = ["age"]',
    'by = ["age", "sex"]\nacross = "sex"',
    'by = ["age", "sex"]\ncolumns = ["rate", { name = "from", default = 0 }]\ndates = "dmy"',
)
_PLAN = """format = 1
input.age = { type = "integer", min = 0, max = 99 }
input.duration = { type = "integer", min = 0, max = "99 - age", default = 0 }
input.sex = { values = ["male", "female"], codes = { male = 1, female = 2 }, default = "male" }
input.smoker = { values = ["nonsmoker", "smoker"], default = "smoker" }
input.face = { type = "money", default = 1 }
input.issued = { type = "date", default = 2020-01-01 }
rule.result = "face / (age - 50) + duration + year(issued) + (if sex == 'male' then 1 else 0)"
"""
_GRIDS = (
    'by = ["age", "duration"]\nzero = ""',
    'by = ["age", "sex"]\nno_rate = "-"\nskip = "x"',
    'by = ["age", "sex", "smoker"]',
    'by = ["age", "sex", "smoker"]\nacross = ["sex", "smoker"]',
)
_READINGS = (
    Reading(),
    Reading(optional=["face", "sex"], dates="excel"),
    Reading(dates="mdy", years_from=1950, separator="||"),
    Reading(widths="age=2,sex=1,face=6,issued=7", dates="cyymmdd"),
    Reading(formulas={"age": "age_nearest([born], [issued])", "face": "1000 / [units]"}),
)
EXTRACT = "born,issued,age,units,sex\n06151980,2016-01-15,35,10,M\n1980-06-15,1970-01-01,50,0,\n"


def formula(data: bytes, folder: Path) -> None:
    """As `rulesengine calc` does."""
    program = empty_program()
    written = program.formula(data.decode("utf-8", "surrogateescape"))
    (value,) = Calculation(program).quote(Policies({}), [written])
    assert not (isinstance(value, float) and (math.isnan(value) or value == -math.inf)), value
    shown(value)


def spec(data: bytes, folder: Path) -> None:
    """Load it, then run its examples and its checks."""
    (folder / "spec.toml").write_bytes(data)
    calculation = Calculation(load_program(folder / "spec.toml"))
    run_examples(calculation)
    for result in run_checks(calculation).results:
        result.failures(3)


def table(data: bytes, folder: Path) -> None:
    """As a spec's rate table or as a mortality file; its length picks the way."""
    (folder / "table").write_bytes(_packed(data, folder) if data.startswith(b"<worksheet") else data)
    if (way := len(data) % (len(_LAYOUTS) + 2)) < len(_LAYOUTS):
        load_program(folder / "spec.toml", text=_INPUTS + _LAYOUTS[way])
    else:
        rates = table_from_file(folder / "table", select=bool(way % 2)).rates
        assert (np.isnan(rates) | ((rates >= 0) & (rates <= 1))).all()


def mortality(data: bytes, folder: Path) -> None:
    """A sheet of death rates, below a line that holds the arguments of mortality_file."""
    line, _, sheet = data.partition(b"\n")
    (folder / "table").write_bytes(_packed(sheet, folder) if sheet.startswith(b"<worksheet") else sheet)
    program = empty_program()
    written = program.formula(f"mortality_file('table', {line.decode('utf-8', 'replace')})")
    Calculation(program).quote(Policies({}), [written])
    for loaded in program.tables.loaded:
        assert (np.isnan(loaded.rates) | ((loaded.rates >= 0) & (loaded.rates <= 1))).all()


def grid(data: bytes, folder: Path) -> None:
    """As a rate grid, in each layout. Any that takes it must give a rate or a refusal."""
    (folder / "table").write_bytes(_packed(data, folder) if data.startswith(b"<worksheet") else data)
    refusals = []
    for layout in _GRIDS:
        try:
            program = load_program(
                folder / "spec.toml", text=f'{_PLAN}[table.rate]\nfile = "table"\n{layout}'
            )
            policy = read_policies(program, {"age": 40, "duration": 2})
            Calculation(program).quote(policy, [program.target("rate")])
        except RulesEngineError as error:
            refusals.append(error)
    if len(refusals) == len(_GRIDS):
        raise RulesEngineError(*(fault for error in refusals for fault in error.diagnostics))


def policies(data: bytes, folder: Path) -> None:
    """As a policy file; its length picks the options."""
    content = _packed(data, folder) if data.startswith(b"<worksheet") else data
    _rate(content, _READINGS[len(data) % len(_READINGS)], folder)


def mapping(data: bytes, folder: Path) -> None:
    """As the mapping of an extract."""
    (folder / "mapping.toml").write_bytes(data)
    _rate(EXTRACT.encode(), overridden(read_mapping(folder / "mapping.toml"), Reading()), folder)


def _rate(content: bytes, reading: Reading, folder: Path) -> None:
    (folder / "policies").write_bytes(content)
    calculation = Calculation(load_program(folder / "spec.toml", text=_PLAN))
    rate(Run(calculation, folder / "policies", reading, folder / "out.csv", folder / "bad.csv"), ["result"])


def _packed(worksheet: bytes, folder: Path) -> bytes:
    """A changed byte only breaks a zip's checksum, so the worksheet is changed first and packed after."""
    packed = io.BytesIO()
    with zipfile.ZipFile(folder / "rates.xlsx") as book, zipfile.ZipFile(packed, "w") as archive:
        for name in book.namelist():
            archive.writestr(name, worksheet if name == WORKSHEET else book.read(name))
    return packed.getvalue()


TARGETS: dict[str, Callable[[bytes, Path], None]] = {
    target.__name__: target for target in (formula, spec, table, mortality, grid, policies, mapping)
}


def attempt(target: str, data: bytes, folder: Path) -> bool:
    """Whether the input was accepted. A refusal must be fit to print."""
    try:
        with gathered_warnings() as warnings:
            TARGETS[target](data, folder)
        assert all(warning.printed("warning") for warning in warnings)
    except RulesEngineError as error:
        assert error.diagnostics and all(fault.message for fault in error.diagnostics)
        str(error)
        return False
    return True
