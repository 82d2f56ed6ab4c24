"""Reads the user's own sheet: death rates or numbers living by age, or a select grid."""

from dataclasses import replace

from rulesengine.actuarial.mortality.choices import Choices, argument
from rulesengine.actuarial.mortality.published import Block
from rulesengine.actuarial.mortality.sheet.choosing import Chosen
from rulesengine.actuarial.mortality.sheet.figures import Figures
from rulesengine.actuarial.mortality.sheet.headings import Holds, subject_of
from rulesengine.actuarial.mortality.sheet.numbers import is_number, is_open_age
from rulesengine.actuarial.mortality.sheet.outline import Column, Outline
from rulesengine.actuarial.mortality.sheet.select_grid import select_blocks, years_across, years_down
from rulesengine.diagnostics import Diagnostic, listing, warn
from rulesengine.sheets.reader import Row, Sheet

_MAY_BE_RATES = (Holds.DEATH_RATES, Holds.RATES, Holds.UNKNOWN)
_VERY_OLD = 0.2  # a death rate


def read_rate_sheet(sheet: Sheet, choices: Choices) -> tuple[Block, ...]:
    """The sheet's rates, each from 0 to 1."""
    chosen = Chosen(Outline(sheet), choices)
    figures = Figures(chosen, choices.per)
    _insist_on_headings(figures, choices)
    if years := years_across(chosen):
        _insist_on_grid_alone(chosen, [year.column for year in years], choices)
        return select_blocks(figures, years, choices)
    durations = [column for column in chosen.columns if column.holds is Holds.DURATION]
    column = _column_of_rates(figures, choices)
    if durations and column.holds is not Holds.LIVING:
        blocks = select_blocks(figures, years_down(figures, durations[0], column), choices)
    elif choices.layout:
        message = "The sheet has no policy years, so it has no select layout."
        raise chosen.outline.fault(
            column.index, message, "Leave out layout, or head the policy years 1, 2, ..."
        )
    else:
        blocks = (Block("", ("age",), _by_age(figures, column, choices)),)
    if choices.column is None:
        _warn_of_heading(chosen, column)
    return blocks


def _insist_on_headings(figures: Figures, choices: Choices) -> None:
    """A figure with no heading may be half of a number, or may be the rate that was meant."""
    chosen = figures.chosen
    sheet, columns = chosen.outline.sheet, chosen.outline.columns
    last_headed = max(column.index for column in columns if column.lines)
    for column in columns[chosen.ages[0].index :]:
        if column.lines or (choices.column and (sheet.separator != "," or column.index < last_headed)):
            continue
        for row in chosen.rows:
            if is_number(row.cell(column.index)):
                hint = "Head or delete the column. If 0,002 is one number, write it 0.002."
                raise figures.fault(row, column.index, "table-columns", "This cell has no heading.", hint)


def _insist_on_grid_alone(chosen: Chosen, grid: list[Column], choices: Choices) -> None:
    for name in {"column", "living"}.intersection(choices.given):
        hint = f"Leave out {name}. For the ultimate rates alone, add select = false."
        raise chosen.outline.fault(grid[0].index, "This is a grid of select death rates.", hint)
    for column in chosen.columns:
        if column not in grid and column.holds in (*_MAY_BE_RATES, Holds.DURATION):
            hint = "Head a select table: issue age, 1, 2, ..., ultimate, attained age."
            raise chosen.outline.fault(column.index, f"'{column.heading}' is not a policy year.", hint)
    _warn_of_titles(chosen, grid[0], "Check that it is the right file.")


def _column_of_rates(figures: Figures, choices: Choices) -> Column:
    chosen = figures.chosen
    columns = [chosen.named(choices.column)] if choices.column is not None else chosen.columns
    rates = [column for column in columns if column.holds in _MAY_BE_RATES]
    living = [column for column in columns if column.holds is Holds.LIVING]
    found = (living or rates or columns) if choices.living else rates or living * (choices.living is None)
    if not found:
        others = [column for column in columns if column.holds is not Holds.DURATION]
        message, hint = "No column holds death rates.", "Head the column of death rates 'qx'."
        if others:
            message += f" {listing(repr(column.label) for column in others)} is the name of something else."
            hint += " If it holds the number living at each age, add living = true."
        raise chosen.outline.fault((others or chosen.ages)[0].index, message, hint)
    if len(found) > 1:
        # Of two faults, the rows come first: "Class" may be what tells them apart.
        if len(chosen.ages) == 1 and all(column.holds is not Holds.DURATION for column in chosen.columns):
            figures.rows_by_age(chosen.rows, chosen.ages[0].index)
        raise chosen.ask_for_column(found)
    return replace(found[0], holds=Holds.LIVING) if choices.living else found[0]


def _ages_for(chosen: Chosen, column: Column) -> Column:
    """Where tables stand side by side, each has its ages at its left."""
    left = [each for each in chosen.ages if each.index < column.index] or chosen.ages
    rivals = [each for each in left if each.index >= left[-1].index - 1 or column.index < each.index]
    if len(chosen.columns) == 1 == len(chosen.outline.columns) - len(chosen.ages):
        rivals = chosen.ages
    if any(row.cell(each.index) != row.cell(left[-1].index) for each in rivals for row in chosen.rows):
        names = listing((f"'{each.heading}'" for each in rivals), "or")
        raise chosen.outline.fault(
            rivals[1].index, f"The ages could be in {names}.", "Keep one column of ages."
        )
    return left[-1]


def _by_age(figures: Figures, column: Column, choices: Choices) -> dict[tuple[int, ...], float]:
    chosen = figures.chosen
    ages = _ages_for(chosen, column).index
    rows = figures.rows_by_age(figures.rows_with(column), ages)
    if column.holds is not Holds.LIVING:
        remarks = chosen.outline.remarks_on(column)
        rates = figures.rates({(age,): (row, column.index) for age, row in rows.items()}, remarks)
    elif choices.per is None:
        rates = figures.from_living(rows, column.index)
    else:
        raise chosen.outline.fault(column.index, "Numbers living have no unit.", "Leave out per.")
    for age, row in rows.items():
        if is_open_age(row.cell(ages)):
            _check_open_age(
                figures, row, ages, rates.get((age,), 1), rates.get((age - 1,), 0), age == max(rows)
            )
    return rates


def _check_open_age(figures: Figures, row: Row, column: int, rate: float, before: float, last: bool) -> None:
    """In "100 and over" everyone dies, and the table is closed at 100."""
    written = row.cell(column)
    if rate != 1 or not last:
        message = f"'{written}' is not one age. Only the last row may be open, and its death rate must be 1."
        raise figures.fault(row, column, "table-ages", message, "Give a row for each age.")
    if before < _VERY_OLD:
        message = (
            f"The table ends with '{written}', so all who reach that age are taken to die within the year."
        )
        hint = "Give rates for the older ages or, if that is meant, write the age alone."
        warn(Diagnostic("table-ages", message, figures.chosen.outline.sheet.place(row, column), hint))


def _warn_of_heading(chosen: Chosen, column: Column) -> None:
    hint = f"If it does, say so with {argument('column', chosen.name_of(column))}."
    if column.holds is Holds.UNKNOWN:
        message = f"The column '{column.heading}' was read, though its heading does not say that it holds death rates."
        warn(Diagnostic("table-heading", message, chosen.outline.remarks_on(column)[0].place, hint))
    elif column.holds is Holds.RATES:
        _warn_of_titles(chosen, column, hint)


def _warn_of_titles(chosen: Chosen, column: Column, hint: str) -> None:
    """Under "Improvement scale", a column "Male" does not hold death rates."""
    for titles in (chosen.outline.remarks_on(column)[1:], chosen.outline.titles):
        subjects = [subject_of(title.text) for title in titles]
        if Holds.DEATH_RATES in subjects:
            return
        if Holds.OTHER in subjects:
            title = titles[subjects.index(Holds.OTHER)]
            message = f"The {title} puts in doubt that these are yearly death rates."
            return warn(Diagnostic("table-heading", message, title.place, hint))
