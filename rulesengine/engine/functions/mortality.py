"""Mortality tables."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from rulesengine.actuarial.mortality.choices import LAYOUTS, Choices
from rulesengine.actuarial.mortality.families import (
    AGE_BASES,
    FAMILY_NAMES,
    SEXES,
    SMOKER_CLASSES,
    named_table,
)
from rulesengine.actuarial.mortality.makeham import makeham_table
from rulesengine.actuarial.mortality.soa import soa_table
from rulesengine.actuarial.mortality.table import MortalityTable
from rulesengine.diagnostics import Diagnostic, choose_from, refusal, warn
from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import whole
from rulesengine.engine.functions.declaration import (
    FLAG,
    NUMBER,
    TEXT,
    Function,
    Param,
    Site,
    for_each_distinct,
)
from rulesengine.engine.nodes.arithmetic import Apply, Operation
from rulesengine.engine.nodes.node import Node
from rulesengine.model.types import Array, Kind

_BY_NAME = "The 1980 CSO gets its select factors by name: mortality('1980 CSO', sex = ..., select = true)."
_UNITS = (1, 10, 100, 1000, 10_000, 100_000, 1_000_000)
_CHOICES = (
    Param("column", TEXT, optional=True),
    Param("sex", TEXT, optional=True, words=SEXES),
    Param("smoker", TEXT, optional=True, words=SMOKER_CLASSES),
    Param("sheet", TEXT, optional=True),
    Param("where", TEXT, optional=True),
    Param("per", optional=True),
    Param("layout", TEXT, optional=True, words=LAYOUTS),
    Param("living", FLAG, optional=True),
)


def _as_asked(table: MortalityTable, select: bool | float, more: str = "") -> MortalityTable:
    if select is True and not table.is_select:
        message = f"select = true was asked of {table.name}, which has no select rates. Its ultimate rates are used."
        warn(Diagnostic("table-not-select", message, hint=f"Leave out select = true. {more}".strip()))
    return table


def _mortality(stores: Stores, tables: Array, *options: Array) -> Array:
    by_number = tables.dtype.kind == "f"

    def load(table: int, sex: int, smoker: int, age_basis: int, select: bool | float) -> MortalityTable:
        named = {"sex": sex, "smoker": smoker, "age_basis": age_basis}
        words = {name: stores.words.text(code) for name, code in named.items() if code >= 0}
        if not by_number:
            selected = None if select < 0 else bool(select)
            return named_table(stores.words.text(table), words.pop("sex", None), select=selected, **words)
        if words:
            message = f"Table {table} is given by number, so '{next(iter(words))}' cannot choose it."
            raise refusal(
                "bad-argument", message, hint="Leave that out, or name the table, as in '2017 CSO'."
            )
        return _as_asked(soa_table(table, bool(select)), select, _BY_NAME)

    columns = [whole(tables, "A table's number"), *options]
    return for_each_distinct(columns, lambda *key: stores.tables.code((by_number, key), lambda: load(*key)))


def _choices(stores: Stores, values: Sequence[Any]) -> Choices:
    given: dict[str, Any] = {}
    for param, value in zip(_CHOICES, values, strict=True):
        if value != -1:
            given[param.name] = value = stores.words.text(value) if param.kinds == TEXT else value
            if param.words and value not in param.words:
                message = f"'{param.name}' of mortality_file cannot be {value!r}."
                raise refusal("bad-argument", message, hint=choose_from(value, param.words))
    if given.get("per", 1) not in _UNITS:
        hint = "Give 1 for plain rates, 100 for percentages, 1000, or another power of ten."
        raise refusal("bad-argument", f"Death rates cannot be per {given['per']:g}.", hint=hint)
    return Choices(**given)


@cache
def _from_folder(folder: Path) -> Operation:
    def evaluate(stores: Stores, *columns: Array) -> Array:
        from rulesengine.actuarial.mortality.table_file import table_from_file

        def code(name: int, select: bool | float, *chosen: object) -> int:
            path, choices = stores.access.file(stores.words.text(name), folder), _choices(stores, chosen)
            return stores.tables.code(
                (path, select, choices),
                lambda: _as_asked(table_from_file(path, bool(select), choices), select),
            )

        return for_each_distinct(columns, code)

    return Operation("mortality_file", evaluate, heavy=True)


def _mortality_file(site: Site) -> Node:
    return site.graph.make(Apply, _from_folder(site.folder), *site.arguments)


def _makeham(stores: Stores, *columns: Array) -> Array:
    return for_each_distinct(columns, lambda *law: stores.tables.code(law, lambda: makeham_table(*law)))


FUNCTIONS = (
    Function(
        "mortality",
        (
            Param("table", NUMBER + TEXT, words=FAMILY_NAMES),
            Param("sex", TEXT, optional=True, words=SEXES),
            Param("smoker", TEXT, optional=True, words=SMOKER_CLASSES),
            Param("age_basis", TEXT, optional=True, words=AGE_BASES),
            Param("select", FLAG, optional=True),
        ),
        Kind.MORTALITY,
        "A Society of Actuaries table, by number or by name. By name, it is the composite table at age nearest "
        "birthday unless smoker or age_basis says otherwise. Select rates are used where the table has them, "
        "unless select = false; on '1980 CSO', select = true applies the ten-year select factors.",
        "mortality('1980 CSO', sex = 'male') == mortality(42)",
        Operation("mortality", _mortality, heavy=True),
    ),
    Function(
        "mortality_file",
        (Param("file", TEXT, file=True), Param("select", FLAG, "true", optional=True), *_CHOICES),
        Kind.MORTALITY,
        "Your own table, from a file beside the spec: XTbML, the SOA's CSV export, or a sheet of ages and rates. "
        "In a sheet, column, sex, smoker, sheet and where (as in 'Year = 2020') choose the rates; per gives their "
        "unit; layout says what a row of a select grid is; and living = true says that they are numbers living.",
        "",
        _mortality_file,
    ),
    Function(
        "makeham",
        (Param("A"), Param("B"), Param("c")),
        Kind.MORTALITY,
        "The table whose force of mortality at age x is A + B c^x, closed at 130.",
        "round(death_rate(life(makeham(0.00022, 2.7e-6, 1.124), 60), 1), 6) == 0.003398",
        Operation("makeham", _makeham, heavy=True),
    ),
)
