"""The rows of a band or a table as a grid of typed cells, and back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import Any

from rulesengine.diagnostics import Diagnostic, RulesEngineError, refusal
from rulesengine.spec.positions import KeyPath
from rulesengine.workbench.edit.cell_text import Takes, as_toml, as_typed, takes_like
from rulesengine.workbench.edit.toml_text import SpecText, find

_REMARKS = {"label": "Label", "cite": "Citation", "note": "Note"}
_SIGNS = {">": "above", "=": "formula"}  # what starts a band's edge that is left out, and its formula

Row = dict[str | int, str]  # values as TOML writes them, by key or by position


@dataclass
class Column:
    label: str
    takes: Takes
    choices: list[str] = field(default_factory=list)
    optional: bool = False
    sign: str = ""  # may stand before a value: see _SIGNS


@dataclass
class Grid:
    path: KeyPath
    columns: list[Column]
    rows: list[list[str]]
    keys: int  # how many of the columns tell one row from another


class BadCell(Exception):
    def __init__(self, row: int, column: int, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic.message)
        self.row, self.column, self.diagnostic = row, column, diagnostic


def label_of(data: dict[str, Any], name: str) -> str:
    labels = (find(data, (section, name, "label")) for section in ("input", "rule", "band", "table"))
    words = name.replace("_", " ")
    return str(next(filter(None, labels), words[:1].upper() + words[1:]))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def band_grid(data: dict[str, Any], name: str) -> Grid | None:
    rows = find(data, ("band", name, "rows"))
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        return None

    def cell(row: dict[str, Any], usual: str, sign: str) -> str:
        return sign + as_typed(row[_SIGNS[sign]]) if _SIGNS[sign] in row else as_typed(row.get(usual))

    edges = takes_like([row.get("from", row.get("above")) for row in rows])
    on = str(find(data, ("band", name, "on")))
    columns = [
        Column(f"{label_of(data, on)} from" if on.isidentifier() else "From", _numeric(edges), sign=">"),
        Column("Value", takes_like([row.get("value") for row in rows]), sign="="),
        *(Column(label, "text", optional=True) for label in _REMARKS.values()),
    ]
    cells = [
        [cell(row, "from", ">"), cell(row, "value", "="), *(as_typed(row.get(key)) for key in _REMARKS)]
        for row in rows
    ]
    return Grid(("band", name, "rows"), columns, cells, 1)


def _numeric(takes: Takes) -> Takes:
    return takes if takes in ("number", "percent", "date") else "value"


def table_grid(data: dict[str, Any], name: str) -> Grid | None:
    rows, keys = find(data, ("table", name, "rows")), _listed(find(data, ("table", name, "by")))
    values = _listed(find(data, ("table", name, "columns"))) or ["value"]
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return None
    labels = [
        str(find(each, ("label",)) or label_of(data, str(find(each, ("name",)) or each)))
        for each in (*keys, *values)
    ]
    labels += ["?"] * (max(map(len, rows), default=0) - len(labels))
    columns = [Column(label, takes_like([find(row, (n,)) for row in rows])) for n, label in enumerate(labels)]
    for column, key in zip(columns, keys, strict=False):
        choices = _listed(find(data, ("input", str(key), "values")))
        if choices and takes_like(choices) == "text":
            column.takes, column.choices = "text", choices
    cells = [[as_typed(find(row, (n,))) for n in range(len(labels))] for row in rows]
    return Grid(("table", name, "rows"), columns, cells, len(keys) or len(labels))


def _cell(grid: Grid, index: int, typed: str) -> Row:
    column = grid.columns[index]
    if column.optional and not typed.strip():
        return {}
    if column.sign and typed.lstrip().startswith(column.sign):
        takes: Takes = "formula" if column.sign == "=" else column.takes
        return {_SIGNS[column.sign]: as_toml(typed.lstrip()[1:], takes)}
    return {_slots(grid, index)[0]: as_toml(typed, column.takes, column.choices)}


def _slots(grid: Grid, index: int) -> Sequence[str | int]:
    """The keys, or the position, that a column stands for."""
    if grid.path[0] == "table":
        return [index]
    return [("from", "above"), ("value", "formula"), *((key,) for key in _REMARKS)][index]


def column_of(grid: Grid, slot: str | int) -> int | None:
    return next((index for index in range(len(grid.columns)) if slot in _slots(grid, index)), None)


def _pairs(grid: Grid, rows: list[list[str]]) -> Iterator[tuple[int | None, int | None]]:
    """Old and new rows, matched by their keys, so that each comment stays with its row."""
    old, new = ([tuple(row[: grid.keys]) for row in each] for each in (grid.rows, rows))
    for _, start, end, first, last in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        for step in range(max(end - start, last - first)):
            yield start + step if start + step < end else None, first + step if first + step < last else None


def _written(grid: Grid, typed: list[list[str]], row: int, column: int) -> Row:
    try:
        return _cell(grid, column, typed[row][column])
    except RulesEngineError as error:
        raise BadCell(row, column, error.diagnostics[0]) from None


def _insert_row(spec: SpecText, grid: Grid, at: int, cells: list[Row]) -> None:
    row = {str(slot): value for cell in cells for slot, value in cell.items()}
    spec.insert(grid.path, at, list(row.values()) if grid.path[0] == "table" else row)


def _change_cell(spec: SpecText, row: KeyPath, slots: Sequence[str | int], written: Row) -> None:
    """A cell has one of its slots, such as `from` or `above`, and loses the other."""
    for slot in slots:
        if slot in written:
            spec.set((*row, slot), written[slot])
        else:
            spec.remove((*row, slot))


def write_grid(spec: SpecText, grid: Grid, typed: list[list[str]]) -> None:
    """Rows that are wholly blank are passed over. Raises BadCell, counting those rows too."""
    filled = [number for number, row in enumerate(typed) if any(map(str.strip, row))]
    if not filled or any(len(row) != len(grid.columns) for row in typed):
        raise refusal("bad-table", f"This needs at least one row of {len(grid.columns)} cells.")
    at, columns = 0, range(len(grid.columns))
    for old, new in _pairs(grid, [typed[number] for number in filled]):
        if new is None:
            spec.remove((*grid.path, at))
            continue
        row = filled[new]
        if old is None:
            _insert_row(spec, grid, at, [_written(grid, typed, row, column) for column in columns])
        else:
            for column in (n for n in columns if typed[row][n] != grid.rows[old][n]):
                _change_cell(spec, (*grid.path, at), _slots(grid, column), _written(grid, typed, row, column))
        at += 1
