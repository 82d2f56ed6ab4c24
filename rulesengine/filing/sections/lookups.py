"""A spec's own tables and bands, as it writes them."""

from collections.abc import Collection
from pathlib import PureWindowsPath

from rulesengine.filing.schedules.axes import label_of
from rulesengine.filing.schedules.headings import PAGE_WIDTH, band_range, capitalised, key_text, needed_width
from rulesengine.filing.schedules.precision import printed_constants
from rulesengine.filing.sections.basis import stated
from rulesengine.filing.sections.grids import Grid, Heading, Printed, shared_out
from rulesengine.filing.sections.math import Notation
from rulesengine.filing.sections.prose import paragraphs
from rulesengine.model.items import BandItem, Scope
from rulesengine.model.types import standard_unit
from rulesengine.reports.citations import cited

_MOST_ROWS = 150


def band_table(band: BandItem, notation: Notation, only: Collection[int] | None = None) -> Printed:
    numbers = [number for number in range(len(band.steps)) if only is None or number in only]
    steps = [band.steps[number] for number in numbers]
    constants = [step.formula.constant for step in steps]
    texts = iter(printed_constants([value for value in constants if value is not None], band.type.unit))
    sources = [(cited(step.about.cite, band.scope), step.about.note) for step in steps]
    columns: list[tuple[str, list[str]]] = [
        ("Band", [step.about.label for step in steps]),
        (label_of(band.on), [band_range(band, number) for number in numbers]),
        (
            band.label,
            [stated(s.formula, "", notation) if s.formula.constant is None else next(texts) for s in steps],
        ),
        (
            "Source",
            [f"{cite.rstrip('.')}. {note}" if cite and note else cite or note for cite, note in sources],
        ),
    ]
    columns = [(heading, cells) for heading, cells in columns if any(cells)]
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    grid = Grid("", [[Heading(heading) for heading, _ in columns]], rows, len(columns), wordy=True)
    cite = cited(band.about.cite, band.scope)
    return Printed(band.name, band.label, paragraphs(band.about.note), [grid], cite)


def _rate_grids(labels: list[str], texts: list[list[str]]) -> list[Grid]:
    """With the last key along the top, unless that would be mostly blank."""
    cells = {(row[:-2], row[-2]): row[-1] for row in zip(*texts, strict=True)}
    down, tops = list(dict.fromkeys(key for key, _ in cells)), list(dict.fromkeys(texts[-2]))
    if len(down) * len(tops) > 2 * len(cells):
        return []
    room = PAGE_WIDTH - sum(map(needed_width, texts[:-2], labels))
    return [
        Grid(
            "",
            [
                [*(Heading(label, rows=2) for label in labels[:-2]), Heading(labels[-2], len(part))],
                [Heading(tops[n]) for n in part],
            ],
            [[*key, *(cells.get((key, tops[n]), "") for n in part)] for key in down],
            len(labels) - 2,
        )
        for part in shared_out([needed_width(texts[-1], top) for top in tops], room)
    ]


def lookup_table(scope: Scope, name: str, only: Collection[int] | None = None) -> Printed:
    table, entry = scope.tables[name], scope.file.document.table[name]
    title, keys = entry.label or capitalised(name.replace("_", " ")), len(table.keys)
    notes, cite = paragraphs(entry.note), cited(entry.cite, scope)
    if file := table.replacement or entry.file:
        notes.append(f"From the file {PureWindowsPath(file).name}.")
    across = keys > 1 and len(table.headings) == keys + 1 and len(table.rows) > 20
    if len(table.rows) > _MOST_ROWS * (10 if across else 1):
        return Printed(name, title, [*notes, f"Its {len(table.rows):,} rows are not printed here."], [], cite)
    labels = [label_of(key) for key in table.keys]
    labels += [c.label or capitalised(c.name.replace("_", " ")) for c in entry.columns or ()] or [title]
    texts = [
        [key_text(value, key.type.unit) for value in table.column(n)] for n, key in enumerate(table.keys)
    ]
    for index, about in enumerate(entry.columns or [entry], keys):
        unit = standard_unit(about.unit or entry.unit) or table.types[index].unit
        texts.append(printed_constants(table.column(index), unit))
    if only is not None:
        texts = [[text for number, text in enumerate(column) if number in only] for column in texts]
    if across and (grids := _rate_grids(labels, texts)):
        return Printed(name, title, notes, grids, cite)
    widths = [min(needed_width(column, label), 40) for column, label in zip(texts, labels, strict=True)]
    grids, stub = [], list(range(keys or (len(labels) > 1)))
    for part in shared_out(widths[len(stub) :], PAGE_WIDTH - sum(widths[: len(stub)])):
        chosen = [*stub, *(len(stub) + n for n in part)]
        rows = [list(row) for row in zip(*(texts[n] for n in chosen), strict=True)]
        wordy = max(widths[n] for n in chosen) > 30
        grids.append(
            Grid("", [[Heading(labels[n]) for n in chosen]], rows, len(chosen if wordy else stub), wordy)
        )
    return Printed(name, title, notes, grids, cite)
