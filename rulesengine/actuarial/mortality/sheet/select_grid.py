"""Select rates: a column for each policy year, or a row for each age and duration."""

from dataclasses import dataclass

from rulesengine.actuarial.mortality.choices import Choices
from rulesengine.actuarial.mortality.death_rates import BY_ATTAINED_AGE
from rulesengine.actuarial.mortality.published import Block
from rulesengine.actuarial.mortality.sheet.choosing import Chosen
from rulesengine.actuarial.mortality.sheet.figures import Figures, Spot, is_blank
from rulesengine.actuarial.mortality.sheet.headings import Holds, policy_year
from rulesengine.actuarial.mortality.sheet.outline import Column
from rulesengine.actuarial.mortality.sheet.units import Remark, Where, states_unit
from rulesengine.sheets.cells import shown
from rulesengine.sheets.reader import Row

_HEADINGS = "Head a select table: issue age, 1, 2, ..., ultimate, attained age."
_ASK_FOR_LAYOUT = (
    "If a row follows one life from issue, add layout = 'issue age'. "
    "If a row is for one attained age, add layout = 'attained age'."
)


@dataclass(frozen=True, slots=True)
class Year:
    """The rates of one duration, or the ultimate ones."""

    duration: int | None
    ultimate: bool
    column: Column
    rows: list[Row]


def years_across(chosen: Chosen) -> list[Year]:
    """The columns of a grid, or nothing if the sheet is not one."""
    years = [
        Year(*found, column, [row for row in chosen.rows if not is_blank(row, column.index)])
        for column in chosen.columns
        if (found := policy_year(column.lines[-1]))
    ]
    durations = [year.duration for year in years if year.duration is not None]
    numbered = len(years) > 1 or any(year.column.heading.isdigit() for year in years)
    # "42" and "36" may be the numbers of two tables.
    counted = bool(durations) and (min(durations) <= 1 or any(year.ultimate for year in years))
    return years if numbered and counted else []


def years_down(figures: Figures, durations: Column, rates: Column) -> list[Year]:
    rows: dict[tuple[int | None, bool], list[Row]] = {}
    for row in figures.chosen.rows:
        text = shown(row.cell(durations.index))
        if (found := policy_year(text)) is None:
            hint = "Give a whole duration, or 'ultimate'."
            raise figures.fault(row, durations.index, "table-ages", f"{text[:40]!r} is not a duration.", hint)
        rows.setdefault(found, []).append(row)
    return [Year(*found, rates, each) for found, each in rows.items()]


def select_blocks(figures: Figures, years: list[Year], choices: Choices) -> tuple[Block, ...]:
    """The select rates and, if there are any, the ultimate rates."""
    chosen = figures.chosen
    select, ultimate = _select_and_ultimate(chosen, years)
    ages, attained, by_attained_age = _ages(chosen, years[0].column, bool(ultimate), choices.layout)
    if by_attained_age and not ultimate and len(select) > 1:
        ultimate = select.pop(max(select))
    spots: dict[tuple[int, ...], Spot] = {
        (age, duration): (row, year.column.index)
        for duration, year in select.items()
        for age, row in _by_age(figures, year.rows, ages).items()
    }
    if ultimate:
        later = 0 if attained or by_attained_age else len(select)
        for age, row in figures.rows_by_age(ultimate.rows, (attained or ages).index).items():
            spots[(age + later,)] = row, ultimate.column.index
    # One call, so that the unit is judged against the rates at the oldest ages.
    rates = figures.rates(spots, _remarks(chosen, years, ages) if choices.per is None else [])
    cells = [{key: q for key, q in rates.items() if len(key) == depth} for depth in (2, 1)]
    grid = Block("select", ("age", "duration"), cells[0], by_attained_age=by_attained_age)
    return (grid, Block("ultimate", ("age",), cells[1])) if ultimate else (grid,)


def _by_age(figures: Figures, rows: list[Row], ages: Column) -> dict[int, Row]:
    """A missing select rate is reported later, with its issue age and policy year."""
    by_age: dict[int, Row] = {}
    for row in rows:
        if (first := by_age.setdefault(figures.age(row, ages.index), row)) is not row:
            figures.rows_by_age([first, row], ages.index)
    return by_age


def _select_and_ultimate(chosen: Chosen, years: list[Year]) -> tuple[dict[int, Year], Year | None]:
    select = {year.duration: year for year in years if not year.ultimate and year.duration is not None}
    ultimates = [year for year in years if year.ultimate]
    if len(select) + min(len(ultimates), 1) < len(years):
        twice = [
            year.column for year in years if (year.duration, year.ultimate) == (years[0].duration, False)
        ]
        if len(twice) > 1 and twice[0].above != twice[1].above:
            raise chosen.ask_for_column(twice)
        raise chosen.outline.fault(years[0].column.index, "A policy year is given twice.", _HEADINGS)
    durations = sorted({*select, *(year.duration for year in ultimates if year.duration is not None)})
    whole = bool(select) and durations == list(range(durations[0], durations[0] + len(durations)))
    if not whole or any(year.duration is not None and year.duration <= max(select) for year in ultimates):
        raise chosen.outline.fault(
            years[0].column.index, "The policy years do not follow one another.", _HEADINGS
        )
    return select, ultimates[0] if ultimates else None


def _ages(
    chosen: Chosen, first: Column, has_ultimate: bool, layout: str | None
) -> tuple[Column, Column | None, bool]:
    """The column of each row's age, that of the ultimate rate's if it has its own, and what the first one means."""
    attained = [column for column in chosen.ages if column.holds is Holds.ATTAINED_AGE]
    others = [column for column in chosen.ages if column not in attained]
    if len(attained) > 1 or len(others) > 1:
        raise chosen.outline.fault(chosen.ages[-1].index, "The grid has too many columns of ages.", _HEADINGS)
    ages = (others or attained)[0]
    beside = attained[0] if others and attained else None
    at_issue = ages.holds is Holds.ISSUE_AGE
    stated = "issue age" if beside or at_issue else "attained age" if attained else None
    if not stated and any(BY_ATTAINED_AGE in title.text for title in chosen.outline.titles):
        stated, layout = "attained age", layout or "attained age"
    if layout and stated and layout != stated:
        message = f"The sheet says that the rows are by {stated}, not by {layout}."
        raise chosen.outline.fault(ages.index, message, f"Use layout = '{stated}', or mend the headings.")
    if not (layout or beside or (at_issue and not has_ultimate)):
        message = "This grid does not say which issue age, policy year and attained age each rate is for."
        hint = _ASK_FOR_LAYOUT
        if at_issue:
            hint = "If each ultimate rate is for the year after its row's last select rate, add layout = 'issue age'."
        elif attained:
            hint = "If its last column serves for all later years, add layout = 'attained age'."
        raise chosen.outline.fault(first.index, message, hint)
    return ages, beside, layout == "attained age"


def _remarks(chosen: Chosen, years: list[Year], ages: Column) -> list[Remark]:
    columns = list(dict.fromkeys(year.column for year in years))
    remarks = [remark for column in columns for remark in chosen.outline.remarks_on(column)]
    for remark in remarks if len(columns) > 1 else ():
        if remark.where is Where.HEADING and states_unit(remark):
            hint = "State the unit once, in a title above the header, or as in per = 1000."
            raise chosen.outline.fault(ages.index, "Only one column of this grid states a unit.", hint)
    return list({remark.text: remark for remark in remarks}.values())
