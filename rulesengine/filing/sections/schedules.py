"""A schedule as it is printed: its notes, and as many of its pages as a document can hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rulesengine.diagnostics import listing
from rulesengine.filing.schedules.figures import Axis, Figures
from rulesengine.filing.schedules.headings import in_sentence, key_text
from rulesengine.filing.sections.grids import Printed, combinations, page_grids
from rulesengine.model.types import MONEY, PER_THOUSAND
from rulesengine.reports.check_text import counted

_MOST_PRINTED = 70_000  # values, of all schedules together; the rate files have the rest
_WHY = {"given": "", "default": " (its default)", "specimen": " (as in the specimen)"}
_UNITS = {PER_THOUSAND: "per $1,000 of face amount", MONEY: "in dollars"}


def held_note(figures: Figures) -> list[str]:
    held = "; ".join(f"{each.label}: {each.text}{_WHY[each.why]}" for each in figures.held)
    if figures.held and all(each.why == "specimen" for each in figures.held):
        held = f"As in the specimen. {held.replace(_WHY['specimen'], '')}"
    return [f"{held}."] if held else []


def unit_note(figures: Figures) -> list[str]:
    units = {series.unit for series in figures.series} & _UNITS.keys()
    said = all("1,000" in each.label for each in figures.series if each.unit in units)
    if len(units) != 1 or (PER_THOUSAND in units and "1,000" in figures.title):
        return []
    named = [in_sentence(series.label) for series in figures.series if series.unit in units]
    if len(named) == len(figures.series):
        return [f"Amounts are {_UNITS[units.pop()]}."]
    return [] if said else [f"Stated {_UNITS[units.pop()]}: {listing(named)}."]


def _shortening_note(figures: Figures) -> list[str]:
    cut = [
        (series.label, found.places)
        for series in figures.series
        if (found := series.precision) and found.shortened
    ]
    places = [f"{in_sentence(label)} to {n}" for label, n in cut]
    if len({n for _, n in cut}) == 1:
        which = (
            "these values"
            if len(cut) == len(figures.series)
            else listing(in_sentence(label) for label, _ in cut)
        )
        return [
            f"The calculation does not round {which}, printed here to {counted(cut[0][1], 'decimal place')}."
        ]
    return (
        [f"Not rounded in the calculation, but printed to fewer decimal places: {listing(places)}."]
        if cut
        else []
    )


def allowance(schedules: Sequence[Figures]) -> int:
    """The most values that one schedule may print, so that the largest are cut and the others stay whole."""
    room, sizes = _MOST_PRINTED, sorted(each.size * len(each.series) for each in schedules)
    for number, size in enumerate(sizes):
        if size > (share := room // (len(sizes) - number)):
            return share
        room -= size
    return _MOST_PRINTED


def printed_schedule(
    figures: Figures, specimen: Mapping[str, object], values: int = _MOST_PRINTED
) -> Printed:
    notes = [*figures.notes, *unit_note(figures), *held_note(figures), *_shortening_note(figures)]
    if any(each.priced and each.precision and each.precision.shortened for each in figures.series):
        notes.append("The premium uses every digit, so one worked out from this table can differ slightly.")
    records = np.arange(figures.size)
    most = max(values // len(figures.series), 1)
    for axis in reversed(figures.pages):
        if len(records) > most:
            wanted = [
                n
                for n, text in enumerate(axis.headings)
                if text == _as_heading(specimen.get(axis.name), axis)
            ]
            present = axis.codes[records]
            records = records[present == next((n for n in wanted if n in present), present[0])]
    if len(records) > most:
        records = records[:most]
    if len(records) < figures.size:
        shown, size = (count * len(figures.series) for count in (len(records), figures.size))
        notes.append(
            f"Only {shown:,} of its {size:,} values are printed here. The Excel and CSV rate tables have them all."
        )
    pages = combinations(figures.pages, records)[1]
    grids = [grid for page in range(pages.max() + 1) for grid in page_grids(figures, records[pages == page])]
    if len(grids) > 2:
        # Each page of a long schedule must say what it holds.
        grids = [
            replace(grid, caption=" · ".join(filter(None, (figures.title, grid.caption)))) for grid in grids
        ]
    return Printed(figures.name, figures.title, notes, grids)


def _as_heading(value: object, axis: Axis) -> str:
    return (
        key_text(float(value) if type(value) is int else value, axis.unit)
        if isinstance(value, str | int | float)
        else ""
    )
