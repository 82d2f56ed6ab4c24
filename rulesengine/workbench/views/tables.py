"""A schedule as rows and columns, with the cells that differ from the saved spec's."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rulesengine.diagnostics import RulesEngineError
from rulesengine.filing.schedules.axes import key_node
from rulesengine.filing.schedules.figures import Axis, Figures
from rulesengine.filing.schedules.headings import band_range
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.model.constants import Result
from rulesengine.model.items import BandItem
from rulesengine.workbench.views.problems import Problem
from rulesengine.workbench.views.sample import Typed, differs, typed_policy
from rulesengine.workbench.views.working import Subject

MOST_CELLS = 6000

Keys = tuple[Result, ...]


@dataclass
class TableColumn:
    label: str
    subject: Subject
    here: bool  # the sample policy is in it


@dataclass
class TableRow:
    heads: list[str]
    cells: list[str] = field(default_factory=list)
    policies: list[Typed] = field(default_factory=list)  # for each cell, what it adds to the table's policy
    was: dict[int, str] = field(default_factory=dict)  # by column; "" where the saved spec has no such cell
    here: bool = False
    failing: bool = False


@dataclass
class Table:
    name: str
    title: str
    caption: str = ""
    corner: list[str] = field(default_factory=list)
    columns: list[TableColumn] = field(default_factory=list)
    rows: list[TableRow] = field(default_factory=list)
    policy: Typed = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def keys_of(axes: Sequence[Axis], record: int) -> Keys:
    return tuple(axis.keys[axis.codes[record]] for axis in axes)


def headings_of(axes: Sequence[Axis], record: int) -> list[str]:
    return [axis.headings[axis.codes[record]] for axis in axes]


def first_records(axes: Sequence[Axis], size: int) -> list[int]:
    """One for each combination of these axes' keys, in printing order."""
    firsts = {tuple(int(axis.codes[record]) for axis in axes): record for record in reversed(range(size))}
    return [firsts[codes] for codes in sorted(firsts)]


def sample_keys(axes: Sequence[Axis], policy: Specimen) -> Keys | None:
    calculation, cells, keys = policy.calculation, policy.policy, []
    try:
        for target in (calculation.program.target(axis.name) for axis in axes):
            (key,) = calculation.quote(cells, [target])
            if isinstance(target, BandItem):
                node, kind = key_node(calculation.program, target, cells.given)
                key = band_range(target, int(calculation.columns(cells, [node], [kind])[0][0]))
            keys.append(key)
    except RulesEngineError:
        return None
    return tuple(keys)


def by_keys(figures: Figures) -> dict[tuple[Keys, str], tuple[Result, str]]:
    return {
        (keys_of(figures.axes, record), series.name): (series.values[record], series.texts[record])
        for record in range(figures.size)
        for series in figures.series
    }


def held_caption(figures: Figures) -> str:
    pages = [f"{axis.label}: {axis.headings[0]}" for axis in figures.pages if len(axis.keys) == 1]
    return " · ".join([*(f"{held.label}: {held.text}" for held in figures.held), *pages])


def schedule_table(name: str, figures: Figures, saved: Figures | None, policy: Specimen) -> Table:
    words, across = policy.calculation.program.words, figures.columns
    down = [*(axis for axis in figures.pages if len(axis.keys) > 1), *figures.rows]
    table = Table(name, figures.title, held_caption(figures), [axis.label for axis in down])
    here_down, here_across = sample_keys(down, policy), sample_keys(across, policy)
    columns = [(first, series) for first in first_records(across, figures.size) for series in figures.series]
    for first, series in columns:
        lines = [line for heading in headings_of(across, first) for line in heading.split(": ", 1)]
        lines += [series.label] * (len(figures.series) > 1 or not across)
        here = keys_of(across, first) == here_across
        table.columns.append(TableColumn("\n".join(lines), Subject(series.name), here))
    if across:
        table.caption = " · ".join(
            filter(None, [table.caption, f"Across: {', '.join(a.label for a in across)}"])
        )

    records = {(keys_of(down, n), keys_of(across, n)): n for n in range(figures.size)}
    old, rows = by_keys(saved) if saved else None, first_records(down, figures.size)
    most = max(MOST_CELLS // len(columns), 1)
    table.caption += f" · Only the first {most:,} of {len(rows):,} rows are shown" * (len(rows) > most)
    table.policy = typed_policy(figures.cells.policy(0, words))
    for start in rows[:most]:
        keys = keys_of(down, start)
        table.rows.append(row := TableRow(headings_of(down, start), here=keys == here_down))
        for column, (first, series) in enumerate(columns):
            record = records.get((keys, keys_of(across, first)))
            row.cells.append("" if record is None else series.texts[record])
            inputs = {} if record is None else typed_policy(figures.cells.policy(record, words))
            row.policies.append({n: text for n, text in inputs.items() if table.policy.get(n) != text})
            if old is not None and record is not None:
                value, text = old.get((keys_of(figures.axes, record), series.name), (None, ""))
                row.was |= {column: text} if differs(value, series.values[record]) else {}
    return table
