"""Dates and ages."""

import numpy as np

from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import cell, insist, whole
from rulesengine.engine.functions.declaration import DATE, Function, Param
from rulesengine.engine.nodes.arithmetic import Operation
from rulesengine.language.notation.calls import calendar_date
from rulesengine.model.types import Array, Kind

FIRST_DAY, LAST_DAY = -719_162, 2_932_896  # of the years 1 and 9999


def _first_day(months: Array) -> Array:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _split(days: Array) -> tuple[Array, Array]:
    """Months since January 1970, and the day of the month."""
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return months, days - _first_day(months) + 1


def _in_calendar(days: Array) -> Array:
    sound = (days >= FIRST_DAY) & (days <= LAST_DAY)
    insist(sound, "bad-date", lambda _: ("The date is outside the years 1 to 9999.", "Mend the formula."))
    return days


def _date(_: Stores, *parts: Array) -> Array:
    year, month, day = (whole(part, "Each part of a date") for part in parts)
    months = (np.clip(year, 0, 10_000) - 1970) * 12 + np.clip(month, 1, 12) - 1
    days = _first_day(months) + day - 1

    def explain(row: int) -> tuple[str, str]:
        written = ", ".join(str(cell(part, row)) for part in (year, month, day))
        return (
            f"date({written}) is not a day of the calendar.",
            "Write date(year, month, day), the year in full.",
        )

    sound = (year >= 100) & (month >= 1) & (month <= 12) & (day >= 1) & (days < _first_day(months + 1))
    insist(sound, "bad-date", explain)
    return _in_calendar(days)


def _months_later(days: Array, months: Array) -> Array:
    month, day = _split(days)
    later: Array = np.minimum(_first_day(month + months) + day, _first_day(month + months + 1)) - 1
    return later


def _add_months(_: Stores, days: Array, months: Array) -> Array:
    return _in_calendar(_months_later(days, np.clip(whole(months, "The number of months"), -(10**6), 10**6)))


def _completed_months(born: Array, on: Array) -> Array:
    hint = "The date of birth comes first."
    insist(on >= born, "bad-date", lambda _: ("An age is asked for on a date before birth.", hint))
    (first_month, first_day), (month, day) = _split(born), _split(on)
    # Months count from this year's birthday, which for 29 February may be 1 March.
    years = month // 12 - first_month // 12
    birthday_month, birthday = _split(_first_day(first_month + 12 * years) + first_day - 1)
    completed: Array = 12 * years + month - birthday_month - (day < birthday)
    return completed


def _age(name: str, months_early: int) -> Operation:
    return Operation(
        name, lambda _, born, on: (_completed_months(born, on) + months_early) // 12 * 1.0, exact=True
    )


AS_DATE = Operation("date", lambda _, days: _in_calendar(whole(days, "A number of days")))
MONTHS = Operation("months", lambda _, days: _split(days)[0] * 1.0, exact=True)

_BIRTHDAY = "DATE(YEAR({on}),MONTH({born}),DAY({born}))"
_DAY = (Param("date", DATE),)
_BORN_ON = (Param("born", DATE), Param("on", DATE))

FUNCTIONS = (
    Function(
        "date",
        (Param("year"), Param("month"), Param("day")),
        Kind.DATE,
        "A date. One date less another is a number of days, and days can be added to a date.",
        "date(1989, 1, 1) - date(1988, 1, 1) == 366",
        Operation("date", _date),
        notation=calendar_date,
        excel="DATE({year},{month},{day})",
    ),
    Function(
        "year",
        _DAY,
        Kind.NUMBER,
        "The calendar year of a date.",
        "year(date(1989, 12, 31)) == 1989",
        Operation("year", lambda _, days: _split(days)[0] // 12 + 1970.0, exact=True),
        excel="YEAR({date})",
    ),
    Function(
        "month",
        _DAY,
        Kind.NUMBER,
        "The month of a date, from 1 to 12.",
        "month(date(1969, 12, 31)) == 12",
        Operation("month", lambda _, days: _split(days)[0] % 12 + 1.0, exact=True),
        excel="MONTH({date})",
    ),
    Function(
        "day",
        _DAY,
        Kind.NUMBER,
        "The day of the month.",
        "day(date(1989, 12, 31)) == 31",
        Operation("day", lambda _, days: _split(days)[1] * 1.0, exact=True),
        excel="DAY({date})",
    ),
    Function(
        "add_months",
        (*_DAY, Param("months")),
        Kind.DATE,
        "The same day so many months later, or that month's last day if it is shorter, like Excel's EDATE.",
        "add_months(date(2024, 1, 31), 1) == date(2024, 2, 29)",
        Operation("add_months", _add_months),
        excel="EDATE({date},{months})",
    ),
    Function(
        "age_last",
        _BORN_ON,
        Kind.NUMBER,
        "Age last birthday. A birthday on 29 February falls on 1 March in other years.",
        "age_last(date(1990, 6, 15), date(2025, 6, 14)) == 34",
        _age("age_last", 0),
        excel="INT((12*(YEAR({on})-YEAR({born}))+MONTH({on})-MONTH({born})-(DAY({on})<DAY({born})))/12)",
    ),
    Function(
        "age_nearest",
        _BORN_ON,
        Kind.NUMBER,
        "Age nearest birthday: it goes up once six months are complete after a birthday.",
        "age_nearest(date(1990, 6, 15), date(2024, 12, 15)) == 35",
        _age("age_nearest", 6),
        excel=f"INT((12*(YEAR({{on}})-YEAR({{born}}))+MONTH({{on}})-MONTH({_BIRTHDAY})"
        f"-(DAY({{on}})<DAY({_BIRTHDAY}))+6)/12)",
    ),
)
