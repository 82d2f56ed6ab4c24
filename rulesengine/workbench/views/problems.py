"""Faults, tied to the field, cell and characters where the page shows them."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from rulesengine.diagnostics import Diagnostic, Place
from rulesengine.spec.positions import KeyPath, Source, Span
from rulesengine.workbench.edit.edits import Refused
from rulesengine.workbench.edit.forms import SHORT_FORMS, Form
from rulesengine.workbench.edit.grids import column_of
from rulesengine.workbench.edit.toml_text import find


@dataclass
class Problem:
    code: str
    message: str
    hint: str = ""
    notes: list[str] = field(default_factory=list)
    where: str = ""  # file, line and column
    spot: tuple[int, int, int] | None = None  # line, column and length, if it is in this spec's text
    path: KeyPath | None = None  # of a field, a grid or else a form
    cell: tuple[int, int | None] | None = None  # row and column of that grid
    span: Span | None = None  # characters of that field
    edit: int | None = None  # which edit was refused, and so is not in the text


def problem(fault: Diagnostic) -> Problem:
    return Problem(fault.code, fault.message, fault.hint, list(fault.notes), str(fault.place or ""))


def refusal_problem(refused: Refused) -> Problem:
    found = problem(refused.diagnostic)
    found.path, found.cell, found.edit = refused.edit.path, refused.cell, refused.number
    return found


def _paths(data: Any, path: KeyPath = ()) -> Iterator[KeyPath]:
    steps = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for step in steps:
        yield (*path, step)
        yield from _paths(data[step], (*path, step))


def _start(place: Place) -> tuple[int, int]:
    return place.line, place.column


def _span(source: Source, path: KeyPath, text: str, place: Place) -> Span | None:
    def index(column: int) -> int:
        return bisect_left(
            range(len(text)), (place.line, column), key=lambda n: _start(source.value(path, (n, n)))
        )

    if _start(place) < _start(source.value(path)):
        return None
    return index(place.column), index(place.column + place.length)


def _tie(found: Problem, path: KeyPath, span: Span | None, forms: list[Form]) -> None:
    if len(path) == 2 and path[0] in SHORT_FORMS:
        path = (*path, SHORT_FORMS[str(path[0])])
    for form in forms:
        for each in (*form.fields, *form.more):
            if path[: len(each.path)] == each.path:
                found.path, found.span = each.path, span if path == each.path else None
                return
        if form.grid and path[:3] == form.grid.path and len(path) > 3:
            column = column_of(form.grid, path[4]) if len(path) > 4 else None
            found.path, found.cell = form.grid.path, (int(path[3]), column)
            return
        if path[: len(form.path)] == form.path:
            found.path = form.path


def placed(
    faults: Iterable[Diagnostic], source: Source, data: dict[str, Any], forms: list[Form]
) -> list[Problem]:
    """`data` is the bare TOML of `source`, or empty if it could not be read."""
    problems, starts = [], None
    for fault in faults:
        problems.append(found := problem(fault))
        if not (place := fault.place) or place.file != source.name:
            continue
        found.spot = place.line, place.column, place.length
        starts = starts or [(_start(source.key(path)), len(path), path) for path in _paths(data)]
        if before := [start for start in starts if start[0] <= _start(place)]:
            path = max(before, key=lambda start: start[:2])[2]
            text = find(data, path)
            _tie(found, path, _span(source, path, text, place) if isinstance(text, str) else None, forms)
    return problems
