"""Mortality tables."""

from functools import cache
from pathlib import Path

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
from rulesengine.diagnostics import refusal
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
        return soa_table(table, bool(select))

    columns = [whole(tables, "A table's number"), *options]
    return for_each_distinct(columns, lambda *key: stores.tables.code((by_number, key), lambda: load(*key)))


@cache
def _from_folder(folder: Path) -> Operation:
    def evaluate(stores: Stores, *columns: Array) -> Array:
        from rulesengine.actuarial.mortality.table_file import table_from_file

        def code(name: int, select: bool) -> int:
            path = stores.access.file(stores.words.text(name), folder)
            return stores.tables.code((path, select), lambda: table_from_file(path, select))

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
        (Param("file", TEXT, file=True), Param("select", FLAG, "true")),
        Kind.MORTALITY,
        "Your own table, from a file beside the spec: XTbML, the SOA's CSV export, or a sheet of ages and rates.",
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
