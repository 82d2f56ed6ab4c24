"""Decides whether a published table holds death rates, and how its blocks fit together."""

import re
from itertools import chain, pairwise
from textwrap import shorten

import numpy as np

from rulesengine.actuarial.mortality.joining import joined_table
from rulesengine.actuarial.mortality.published import Block, PublishedTable
from rulesengine.actuarial.mortality.table import MortalityTable
from rulesengine.diagnostics import listing

OLDEST_AGE = 200
BY_ATTAINED_AGE = "q[x-t]+t"  # how the CMI says that a row of select rates is for one attained age

_MORTALITY = re.compile(r"mortality|cso ?/ ?cet|group life|life table|adb", re.IGNORECASE)
# The SOA files a few tables of factors and of remarriage under mortality; only the title tells.
_MISFILED = re.compile(r"adjustment factors|factoring out factors|remarriage table", re.IGNORECASE)
# These print each issue age's first ultimate rate beside its select rates, under the issue age.
_ULTIMATE_BY_ISSUE_AGE = "1975-80 Mortality Tables with Manulife Extensions"
_NEARLY_ALL = 0.99
_DURATION = ("duration", "duation")  # the second is table 1041's spelling
_OWN_SHEET = "Copy the death rates you need to a sheet with the columns age and rate, and use mortality_file."

Ultimate = dict[int, float]
Select = dict[tuple[int, int], float]


def is_mortality(content_type: str, title: str) -> bool:
    """Whether the publisher's labels promise death rates. A file with no content type is trusted."""
    return (not content_type or bool(_MORTALITY.search(content_type))) and not _MISFILED.search(title)


def as_mortality(table: PublishedTable, select: bool = True) -> MortalityTable:
    """The table's death rates, or a refusal that says why it has none that can be used."""
    _check_content(table)
    grids, column = _layout(table)
    for block in table.blocks:
        _check_values(table, block)
    ultimate = _ultimate(table, grids, column)
    if not grids:
        return joined_table(table.name, ultimate, source=table.source)
    last_age = max(ultimate)
    if select:
        joined = joined_table(table.name, ultimate, _select(table, grids, column, last_age), table.source)
        _check_unbroken(table, joined, last_age)
        return joined
    if table.title.startswith("2001 CSO"):
        # Its ultimate block starts at 25; the younger ultimate rates are the row for issue age 0.
        rates = _select(table, grids, column, last_age)
        ultimate = {year: q for (age, year), q in rates.items() if age == 0} | ultimate
    return joined_table(f"{table.name}, ultimate", ultimate, source=table.source)


def select_only(table: PublishedTable, select: bool) -> MortalityTable:
    """A grid by issue age with no ultimate rates: each life's rates end where its row does."""
    (grid,) = table.blocks
    if not (select and grid.cells) or grid.by_attained_age:
        raise table.refusal(
            "table-no-ultimate", "has no ultimate rates", "Add them, or use its select rates."
        )
    rates = _select(table, [grid], grid, OLDEST_AGE * 2)
    joined = joined_table(table.name, {}, rates, table.source)
    _check_unbroken(table, joined, last_age=-1)
    return joined


def _check_content(table: PublishedTable) -> None:
    if not is_mortality(table.content_type, table.title):
        misfiled = _MISFILED.search(table.title)
        kind = f"its title says '{misfiled[0]}'" if misfiled else f"it is filed as '{table.content_type}'"
        hint = "`rulesengine tables` lists the mortality tables."
        raise table.refusal("table-not-mortality", f"does not hold death rates: {kind}", hint)
    if not table.blocks:
        raise table.refusal("table-empty", "holds no table", "Check that this is the right file.")


def _layout(table: PublishedTable) -> tuple[list[Block], Block]:
    """The select grids, and the ultimate column."""
    for block in table.blocks:
        axes = [axis.casefold() for axis in block.axes]
        by_age = axes == ["age"] or (len(axes) == 2 and axes[0] == "age" and axes[1] in _DURATION)
        if not by_age:
            by = listing(axes) or "no named axis"
            raise table.refusal("table-axes", f"runs by {by}, not by age or by age and duration", _OWN_SHEET)
        if not block.cells:
            raise table.refusal("table-empty", "has a table with no rates in it", "Fill in its rates.")
        depths = set(map(len, block.cells))
        if len(depths) > 1 or max(depths) > len(axes):
            raise table.refusal("table-axes", "has values that do not match its axes", _OWN_SHEET)
    *grids, column = table.blocks
    if any(map(_is_column, grids)) and not _is_one_year_select(table):
        parts = listing(f"'{shorten(block.description, 110, placeholder='...')}'" for block in table.blocks)
        reason = f"holds {len(table.blocks)} separate tables, not one select and ultimate table: {parts}"
        raise table.refusal("table-several", reason, _OWN_SHEET)
    if not _is_column(column):
        raise table.refusal("table-no-ultimate", "has select rates but no ultimate rates", _OWN_SHEET)
    return grids, column


def _is_column(block: Block) -> bool:
    return len(next(iter(block.cells))) == 1


def _is_one_year_select(table: PublishedTable) -> bool:
    first, *rest = table.blocks
    if len(rest) != 1 or not re.search(r"\bselect\b", first.description, re.IGNORECASE):
        return False
    return "ultimate" in rest[0].description.casefold() or len(rest[0].axes) == 2


def _check_values(table: PublishedTable, block: Block) -> None:
    if block.scaling:
        reason = f"has a scaling factor of {block.scaling:g}, so its values are not plain death rates"
        raise table.refusal("table-scaled", reason, "Give rates from 0 to 1, with a scaling factor of 0.")
    if not all(0 <= at <= OLDEST_AGE for at in set(chain.from_iterable(block.cells))):
        key = next(key for key in block.cells if min(key) < 0 or max(key) > OLDEST_AGE)
        reason = f"has a rate at {_spot(key)}; ages and durations run from 0 to {OLDEST_AGE}"
        raise table.refusal("table-ages", reason, "Correct it.")
    if min(block.cells.values()) < 0 or max(block.cells.values()) > 1:
        key, value = next((key, q) for key, q in block.cells.items() if not 0 <= q <= 1)
        reason = f"has {value:,.10g} at {_spot(key)}, but a death rate lies between 0 and 1"
        hint = "Numbers living, factors and rates per 1,000 must first be turned into death rates."
        raise table.refusal("table-not-rates", reason, hint)


def _spot(key: tuple[int, ...]) -> str:
    return ", ".join(f"{axis} {at}" for axis, at in zip(("age", "duration"), key, strict=False))


def _first_gap(positions: set[int]) -> tuple[int, int] | None:
    return next(((low, high) for low, high in pairwise(sorted(positions)) if high > low + 1), None)


def _ultimate(table: PublishedTable, grids: list[Block], column: Block) -> Ultimate:
    rates = {age: q for (age,), q in sorted(column.cells.items())}
    if gap := _first_gap(set(rates)):
        reason = f"has no rate between ages {gap[0]} and {gap[1]}"
        raise table.refusal("table-age-gap", reason, "Give a death rate for every single age.")
    if grids and _ULTIMATE_BY_ISSUE_AGE in table.title and set(rates) == {key[0] for key in grids[0].cells}:
        period = len({key[1:] for key in grids[0].cells})
        rates = {age + period: q for age, q in rates.items()}
    # Some tables fill their columns with zeros after the age by which everyone has died.
    last_age = max((age for age, q in rates.items() if q), default=None)
    if last_age is not None and rates[last_age] > _NEARLY_ALL:
        return {age: q for age, q in rates.items() if age <= last_age}
    return rates


def _select(table: PublishedTable, grids: list[Block], column: Block, last_age: int) -> Select:
    cells = {(key[0], key[1] if len(key) > 1 else 1): q for grid in grids for key, q in grid.cells.items()}
    if gap := _first_gap({age for age, _ in cells}):
        reason = f"gives select rates for groups of issue ages ({gap[0]}, then {gap[1]}), not for each age"
        raise table.refusal("table-grouped-ages", reason, "Use select = false for its ultimate rates.")
    if len(cells) < sum(len(grid.cells) for grid in grids):
        reason = "holds several select tables for the same ages"
        raise table.refusal("table-several", reason, _OWN_SHEET)
    durations = {duration for _, duration in cells}
    first, period = min(durations), max(durations) - min(durations) + 1
    if first > 1:
        reason = f"has select rates that start at duration {first}"
        raise table.refusal("table-select-gap", reason, "Number the first policy year 0 or 1.")
    if _by_attained_age(table, grids[0], column):
        whole_rows = {
            (age, year): cells[age + year, first + year]
            for age in sorted({age for age, _ in cells})
            if all((age + year, first + year) in cells for year in range(period))
            for year in range(period)
        }
        if not whole_rows:
            reason = "has no issue age with a select rate for every year"
            raise table.refusal("table-select-gap", reason, "Use select = false for its ultimate rates.")
        return whole_rows
    return {(age, at - first): q for (age, at), q in cells.items() if q or age + at - first <= last_age}


def _by_attained_age(table: PublishedTable, grid: Block, column: Block) -> bool:
    """The 92 Series prints q[x-t]+t in row x. Its files say so, except that of AM92."""
    am92 = table.title == "AM92" and len(column.axes) == 2
    return grid.by_attained_age or BY_ATTAINED_AGE in grid.description or am92


def _check_unbroken(table: PublishedTable, joined: MortalityTable, last_age: int) -> None:
    """Once a life's rates start, they must run to a rate of 1 or to the table's last age."""
    rates = joined.rates
    ages = joined.first_age + np.arange(len(rates))[:, None] + np.arange(rates.shape[1])
    given = ~np.isnan(rates)
    started = np.logical_or.accumulate(given, axis=1)
    ended = np.logical_or.accumulate(rates == 1, axis=1) | (ages > last_age)
    resumed = np.logical_or.accumulate(given[:, ::-1], axis=1)[:, ::-1]
    for row, year in np.argwhere(started & ~given & (resumed | ~ended))[:1]:
        issue_age = joined.first_age + row
        reason = f"has no rate for issue age {issue_age} in policy year {year + 1} (age {issue_age + year})"
        raise table.refusal("table-select-gap", reason, "Give that rate, or use select = false.")
