"""What a typed date means with the month first, and with the day first."""

import re
from contextlib import suppress
from datetime import date, timedelta

# Not the calendar module's names, which follow the computer's language.
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelt: number for number, name in enumerate(_NAMES.split(), 1) for spelt in (name, name[:3], name[:4])
}
_LONGEST = 60
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
# After a date: as most programs write it, as SAS does (:14:30:00), and as DB2 does (-14.30.00.000000).
_TIME = re.compile(
    r"(?:[ t]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?|(?::\d\d){3}(?:\.\d+)?|-\d\d\.\d\d\.\d\d(?:\.\d+)?)$",
    re.IGNORECASE,
)
_MIDNIGHT = re.compile(
    r"(?:[ t]+(?:0?0:00(?::00(?:\.0+)?)?(?:z|\+00:?00)?|12:00(?::00)? ?am)|(?::00:00:00|-00\.00\.00)(?:\.0+)?)$"
)
# No year has a month 19 or 20, so these eight digits are never a year, a month and a day.
_YEAR_LAST = re.compile(r"(\d\d)(\d\d)((?:19|20)\d\d)", re.ASCII)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_FIGURES = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})|(\d{4})(\d\d)(\d\d)", re.ASCII)
_DAY_MONTH = re.compile(r"(\d{1,4})[-/. ]*([a-z]+)[-/., ]*(\d{1,4})", re.ASCII)
_MONTH_DAY = re.compile(r"([a-z]+)[-/. ]*(\d\d?)[-/, ]+(\d{2,4})", re.ASCII)
_DASHES = str.maketrans("–‐‑−\xa0\u202f", "----  ")

_Parts = tuple[str, int, int]  # the year as typed, the month and the day


def date_readings(text: str, first_year: int | None = None) -> dict[str, date]:
    """The date under each order, "mdy" and "dmy", that can read it. Empty if neither can.

    A two-digit year is read only as one of the hundred years from `first_year`.
    """
    readings = {}
    for order, (year, month, day) in _parts(text).items():
        with suppress(ValueError):
            if len(year) == 4:
                readings[order] = date(int(year), month, day)
            elif len(year) == 2 and first_year is not None:
                readings[order] = date(first_year + (int(year) - first_year) % 100, month, day)
    return readings


def without_time(text: str) -> str:
    return _TIME.sub("", text) if len(text) <= _LONGEST else text


def _excel_day(digits: str) -> date | None:
    # Excel counts a 29 February 1900, and a system that has no date often writes 0.
    found = re.fullmatch(r"(\d{2,5})(?:[.,]\d*)?", digits)
    return date(1899, 12, 30) + timedelta(int(found[1])) if found and int(found[1]) > 60 else None


def _sas_day(digits: str) -> date | None:
    return date(1960, 1, 1) + timedelta(int(digits)) if re.fullmatch(r"-?\d{1,5}", digits) else None


def _century_first(digits: str) -> date | None:
    found = re.fullmatch(r"([01]?\d\d)(\d\d)(\d\d)", digits)
    return date(1900 + int(found[1]), int(found[2]), int(found[3])) if found else None


def _day_of_year(digits: str) -> date | None:
    if not (found := re.fullmatch(r"((?:1[89]|2[01])\d\d)(\d{3})", digits)):
        return None
    day = date(int(found[1]), 1, 1) + timedelta(int(found[2]) - 1)
    return day if day.year == int(found[1]) else None


# Dates that are written as a bare number, and so are read only when the user names the form.
CODED_DATES = {"excel": _excel_day, "sas": _sas_day, "cyymmdd": _century_first, "yyyyddd": _day_of_year}


def coded_date(text: str, form: str) -> date | None:
    with suppress(ValueError):
        return CODED_DATES[form](text)
    return None


def lacks_century(text: str) -> bool:
    """Whether this is a date with a two-digit year: 45 may be a birth in 1945 or a maturity in 2045."""
    return any(len(year) == 2 for year, _, _ in _parts(text).values())


def looks_like_date(text: str) -> bool:
    """Whether this has the shape of a date, even one that is not in the calendar."""
    return any(len(year) in (2, 4) for year, _, _ in _parts(text).values())


def _parts(text: str) -> dict[str, _Parts]:
    if len(text) > _LONGEST:
        return {}
    text = _ORDINAL.sub("", _MIDNIGHT.sub("", _WEEKDAY.sub("", text.lower().translate(_DASHES))))
    if found := _YEAR_LAST.fullmatch(text):
        text = "/".join(found.groups())
    if found := _FIGURES.fullmatch(text):
        first, second, third = found.group(1, 3, 4) if found[1] else found.group(5, 6, 7)
        if len(first) <= 2:
            return {"mdy": (third, int(first), int(second)), "dmy": (third, int(second), int(first))}
        parts = first, int(second), int(third)
    elif (found := _DAY_MONTH.fullmatch(text)) and found[2] in _MONTHS:
        year, day = found.group(1, 3) if len(found[1]) == 4 else found.group(3, 1)
        parts = year, _MONTHS[found[2]], int(day)
    elif (found := _MONTH_DAY.fullmatch(text)) and found[1] in _MONTHS:
        parts = found[3], _MONTHS[found[1]], int(found[2])
    else:
        return {}
    return {"mdy": parts, "dmy": parts}
