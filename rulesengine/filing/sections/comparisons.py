"""Examples as tables of the source's figures beside the computed ones."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from rulesengine.analysis.examples import ExampleResult, Figure
from rulesengine.engine import Program
from rulesengine.filing.schedules.axes import label_of
from rulesengine.filing.schedules.headings import PAGE_WIDTH, key_text, needed_width
from rulesengine.filing.schedules.precision import Precision, precision, printed
from rulesengine.filing.sections.grids import Grid, Heading, Printed, shared_out
from rulesengine.model.constants import Constant, constant, shown
from rulesengine.model.types import MONEY, PER_THOUSAND, PERCENT

_MISPRINT, _DISAGREES = "†", "✗"


def _is_grouped(value: Decimal | float, unit: str) -> bool:
    return unit in (MONEY, PER_THOUSAND) or abs(float(value)) >= 10_000


def _as_written(value: Constant, unit: str) -> str:
    if not isinstance(value, Decimal) or not value.is_finite():
        return printed(value) if isinstance(value, bool) else shown(value)
    return (
        f"{value.scaleb(2):f}%"
        if unit == PERCENT
        else f"{value:,f}"
        if _is_grouped(value, unit)
        else f"{value:f}"
    )


def _pair(figure: Figure) -> list[str]:
    """The source's figure, then ours, to two more places where it has them."""
    unit, got = figure.target.type.unit, figure.got
    source = _as_written(figure.expected if figure.misprint is None else figure.misprint, unit)
    computed = printed(got, unit)
    if isinstance(got, float):
        places, values = len(source.rstrip("%").partition(".")[2]), np.array([got])
        found = precision(values, PERCENT * (unit == PERCENT), rounded=places + 2 * (unit == PERCENT))
        most = places + 2 + (figure.misprint is not None)
        places = most if found.shortened else min(found.places, most)
        computed = Precision(places, found.percent, _is_grouped(got, unit), shortened=True).texts(values)[0]
    return [_MISPRINT * (figure.misprint is not None) + source, _DISAGREES * (not figure.agrees) + computed]


def _given(program: Program, result: ExampleResult, name: str) -> str:
    value = result.example.given.get(name)
    if value is None:
        return "–"
    meant = constant(value)
    return meant if isinstance(meant, str) and "(" in meant else key_text(meant, program.item(name).type.unit)


def _grids(
    labels: list[str], keys: list[list[str]], results: Sequence[ExampleResult], source: str
) -> list[Grid]:
    names = list(dict.fromkeys(figure.name for result in results for figure in result.figures))
    found = [{figure.name: figure for figure in result.figures} for result in results]
    heads = [Heading(source), Heading("Computed")]
    room = PAGE_WIDTH - sum(needed_width(column, label) for label, *column in zip(labels, *keys, strict=True))
    full = sum(map(len, found)) / (len(names) * len(results))
    if len(results) == 1 or full < 0.5 or room < 45:
        rows = [
            [*(key if n == 0 else [""] * len(key)), label_of(figure.target), *_pair(figure)]
            for key, result in zip(keys, results, strict=True)
            for n, figure in enumerate(result.figures)
        ]
        return [
            Grid("", [[*map(Heading, labels), Heading("Figure"), *heads]], rows, len(labels) + 1, wordy=True)
        ]
    titles = [label_of(next(each[name] for each in found if name in each).target) for name in names]
    pairs = [[_pair(each[name]) if name in each else ["", ""] for each in found] for name in names]
    widths = [2 * needed_width([text for pair in column for text in pair], "Computed") for column in pairs]
    grids = []
    for part in shared_out(widths, room):
        top = [*(Heading(label, rows=2) for label in labels), *(Heading(titles[n], 2) for n in part)]
        rows = [[*key, *(text for n in part for text in pairs[n][row])] for row, key in enumerate(keys)]
        grids.append(
            Grid("", [top, heads * len(part)], [row for row in rows if any(row[len(labels) :])], len(labels))
        )
    return grids


def _notes(results: Sequence[ExampleResult], keys: list[str]) -> list[str]:
    examples = [result.example for result in results]
    notes = [
        f"Source: {source.rstrip('.')}." for source in dict.fromkeys(e.source for e in examples) if source
    ]
    slack = [value for e in examples if isinstance(value := constant(e.tolerance), Decimal)]
    if most := max(slack):
        size = shown(most, PERCENT * ("%" in str(examples[slack.index(most)].tolerance)))
        notes.append(f"Tolerance: {'' if min(slack) == most else 'at most '}{size}.")
    for note in dict.fromkeys(e.note for e in examples if e.note):
        whose = [(key, e) for key, e in zip(keys, examples, strict=True) if e.note == note]
        mark = f"{_MISPRINT} " * all(e.misprints for _, e in whose)
        notes.append(f"{mark}{whose[0][0]}: {note}" if len(whose) == 1 and whose[0][0] else mark + note)
    if any(e.misprints for e in examples):
        notes.append(f"{_MISPRINT} marks a misprint in the source.")
    if not all(result.passed for result in results):
        notes.append(f"{_DISAGREES} marks a figure that DOES NOT AGREE.")
    notes += [
        f"Example {r.number} COULD NOT BE WORKED OUT: {fault.message}" for r in results for fault in r.faults
    ]
    return notes


def comparisons(program: Program, results: Sequence[ExampleResult], source: str) -> list[Printed]:
    """Examples with one title form one table. `source` heads the figures that they expect."""
    groups: dict[str, list[ExampleResult]] = {}
    for result in results:
        groups.setdefault(result.example.title or "Examples", []).append(result)
    tables = []
    for title, group in groups.items():
        names = dict.fromkeys(name for result in group for name in result.example.given)
        texts = {name: [_given(program, result, name) for result in group] for name in names}
        varying = [name for name in names if len(set(texts[name])) > 1]
        labels = [program.item(name).label for name in varying]
        keys = [[texts[name][row] for name in varying] for row in range(len(group))]
        common = "; ".join(f"{program.item(n).label}: {texts[n][0]}" for n in names if n not in varying)
        worked = [row for row, result in enumerate(group) if result.figures]
        grids = (
            _grids(labels, [keys[r] for r in worked], [group[r] for r in worked], source) if worked else []
        )
        where = [
            ", ".join(f"{label} {text}" for label, text in zip(labels, key, strict=True)) for key in keys
        ]
        tables.append(Printed(title, title, [f"{common}."] * bool(common) + _notes(group, where), grids))
    return tables
