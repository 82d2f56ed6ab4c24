"""The rows of a table that is kept in a file, on one worksheet or several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from rulesengine.diagnostics import Place, RulesEngineError, choose_from, refusal
from rulesengine.model.constants import Constant, constant
from rulesengine.model.items import InputItem, Scope
from rulesengine.model.types import Kind
from rulesengine.sheets.cells import MAX_CELLS, fold, too_many_cells
from rulesengine.sheets.rate_table import RateTable, read_rate_table
from rulesengine.sheets.reader import read_sheet
from rulesengine.spec import model
from rulesengine.spec.entry import Scalar
from rulesengine.spec.positions import Origin


@dataclass(frozen=True)
class _Page:
    """What one worksheet, or a CSV file, holds."""

    read: RateTable
    present: list[str]  # the headings that have cells in it
    rows: list[tuple[Constant, ...]]


class FileRows:
    def __init__(
        self, entry: model.Table, path: Path, scope: Scope, headings: list[str], origin: Origin
    ) -> None:
        _check_sheets(entry, origin / "sheets")
        self._headings, self._pages = headings, list[_Page]()
        self.rows: list[tuple[Constant, ...]] = []
        for sheet, keys in entry.sheets.items() or [(entry.sheet, {})]:
            self._pages.append(_page(entry.model_copy(update={"sheet": sheet}), keys, path, scope, headings))
            self.rows += self._pages[-1].rows
            if len(self.rows) > MAX_CELLS:
                raise too_many_cells(str(path))
        self.has_blanks = any(page.read.has_blanks for page in self._pages)

    def place(self, row: int, index: int) -> Place:
        read, row, column = self._cell(row, index)
        return read.place(row, column or 0)

    def address(self, row: int, index: int) -> str:
        """Empty for a value that is not in the file."""
        read, row, column = self._cell(row, index)
        return "" if column is None else read.address(row, column)

    def _cell(self, row: int, index: int) -> tuple[RateTable, int, int | None]:
        for page in self._pages:
            if row < len(page.rows):
                break
            row -= len(page.rows)
        heading = self._headings[index]
        return page.read, row, page.present.index(heading) if heading in page.present else None


def _check_sheets(entry: model.Table, origin: Origin) -> None:
    if entry.sheets and entry.sheet is not None:
        raise refusal(
            "bad-setting", "There are both `sheet` and `sheets`.", origin.key(), "Keep one of them."
        )
    for sheet, keys in entry.sheets.items():
        for key in keys:
            if key not in entry.by:
                hint = choose_from(key, entry.by) if entry.by else "List the keys in `by`."
                raise refusal("bad-setting", f"'{key}' is not a key.", (origin / sheet / key).key(), hint)


def _absent_columns(entry: model.Table, path: Path) -> dict[str, Constant]:
    """The defaults of columns that the file lacks. One whose header is nearly there is not taken as absent."""
    defaults = {
        column.name: constant(column.default) for column in entry.columns or () if column.default is not None
    }
    if not defaults:
        return {}
    sheet = read_sheet(path, entry.sheet)
    titles = {
        name: fold(entry.headers.get(name, name))
        for name in (*entry.by, *(c.name for c in entry.columns or ()))
    }
    header = {fold(str(cell)) for cell in sheet.rows[sheet.find_header(titles.values())].cells}
    spare = header - set(titles.values())
    absent = (name for name in defaults if titles[name] not in header)
    return {
        name: defaults[name] for name in absent if not get_close_matches(titles[name], spare, cutoff=0.85)
    }


def _page(
    entry: model.Table, keys: Mapping[str, Scalar], path: Path, scope: Scope, headings: Sequence[str]
) -> _Page:
    choices = {
        name: key
        for name in headings
        if isinstance(key := scope.find(name), InputItem) and key.kind is Kind.TEXT
    }
    by = [name for name in entry.by if name not in keys]
    try:
        fixed = _absent_columns(entry, path)
        fixed |= {name: str(value) if name in choices else constant(value) for name, value in keys.items()}
        present = [name for name in headings if name not in fixed]
        read = read_rate_table(
            path,
            by=by,
            columns=present[len(by) :] if entry.columns else None,
            across=entry.across,
            sheet=entry.sheet,
            headers={name: title for name, title in entry.headers.items() if name not in fixed},
            decimal=entry.decimal,
            dates=entry.dates,
            text=[name for name in present if name in choices],
            zero=entry.zero,
        )
    except RulesEngineError as error:
        if (fault := error.diagnostics[0]).code != "several-sheets" or not by:
            raise
        cure = (
            f"""To read them all, say what each holds: sheets = {{ "NAME" = {{ {by[0]} = "..." }}, ... }}."""
        )
        raise RulesEngineError(replace(fault, hint=f"{fault.hint} {cure}")) from None

    def column(name: str) -> list[Constant]:
        if name in fixed:
            cells = [fixed[name]] * len(read.rows)
        else:
            index = present.index(name)
            cells = [row[index] for row in read.rows]
        if name not in choices:
            return [constant(cell) if isinstance(cell, str) else cell for cell in cells]
        # A file may say "MALE" for the spec's "male".
        spelt = {fold(str(word)): word for word in choices[name].values}
        meant = {
            cell: spelt.get(fold(str(cell)), cell) for cell in set(cells).difference(choices[name].values)
        }
        return [meant.get(cell, cell) for cell in cells]

    return _Page(read, present, list(zip(*map(column, headings), strict=True)))
