"""What a column's heading says that it holds."""

import re
from enum import Enum
from functools import lru_cache

from rulesengine.actuarial.mortality.sheet.numbers import whole_number
from rulesengine.actuarial.mortality.sheet.units import before_unit
from rulesengine.actuarial.mortality.sheet.words import (
    CLASS_WORDS,
    DEATH_WORDS,
    TABLE_WORDS,
    plain_text,
    vocabulary,
    words,
)
from rulesengine.sheets.vocabulary import usual_words


class Holds(Enum):
    AGE = "ages"
    ISSUE_AGE = "issue ages"
    ATTAINED_AGE = "attained ages"
    DURATION = "durations"
    DEATH_RATES = "death rates"
    RATES = "rates"  # "Rate" or "Male": death rates, unless a title says otherwise
    LIVING = "numbers living"
    OTHER = "something else"
    NOTES = "notes"
    UNKNOWN = "unknown"


AGES = (Holds.AGE, Holds.ISSUE_AGE, Holds.ATTAINED_AGE)

_ISSUE, _ATTAINED = (
    vocabulary("issue iss entry issueage issage"),
    vocabulary("attained att attainedage attage"),
)
_AGE = vocabulary("age ages x anb alb agex agenearest agelast issueage issage attainedage attage")
_ABOUT_AGE = vocabulary("exact nearest last birthday year years yrs in at of interval insured policy")
_DURATION = re.compile(r"(policy |select )?(duration|dur)( t)?|pol(icy)? ?(year|yr)")
_NOTES = usual_words("remarks") | {"source", "provenance"}

# A symbol's capital matters: lx is the number living, and Lx the years that they live.
_SYMBOL = re.compile(r"(?<![^\W\d_])[n1]?([A-Za-zμµä]|mu|AA)[_ ]?\(?[xyX]\)?(?![^\W\d_])")
_BARE_SYMBOLS = vocabulary("d p e mu μ mux")
_LIVING = vocabulary("lives living survivors alive numberliving")
_OTHER = vocabulary(
    "survival surviving survive survivorship persistency improvement improvements mi trend scale factor factors "
    "multiplier multiple ratio expectancy expectation lived exposure exposures exposed claims lapse lapses "
    "withdrawal surrender termination incidence morbidity discount benefit loading weight weights"
)
# Beside a word for death, these only say which death rates: "qx (reserve)".
_OTHER_ALONE = vocabulary(
    "population count id index interest premium premiums reserve reserves dividend margin"
)
_OTHER_PHRASE = re.compile(
    r"force of|\bhazard\b|central (death|mortality|rate)|monthly|person.years|^cash values?$|\b1 ?[-−] ?q|\ba/e\b"
    r"|(probability|chance) of (living|being alive)|\b(log|ln|logit)\b|\b(5|10) ?q ?\(?x|^(calendar )?year$"
)
_SHARE = re.compile(r"(%|percent(age)?) of (?!lives)")
_COUNT = re.compile(r"(number|no\.?) (of )?(deaths|dying)|death count|^((actual|expected|total) )?deaths$")
# What follows one of these only qualifies the heading: "qx with improvement" holds death rates.
_QUALIFIER = re.compile(
    r"\b(with|without|after|before|incl|including|excl|excluding|net of|no|for|by|at|from)\b"
)
_RATE_WORDS = vocabulary("rate rates")
_YEAR = re.compile(
    r"(?:(?:policy )?(?:years?|yr|durations?|dur\.?|d|t) ?)?(\d{1,3}(?:\.0+)?) ?(\+|and over)?"
)
_SELECT_SYMBOL = re.compile(r"q ?\[x(?: ?- ?\d+)?\](?: ?\+ ?(\d{1,2}))?")
_ULTIMATE_SYMBOL = re.compile(r"q ?\(?x ?\+ ?\d{1,2}\)?")


@lru_cache(maxsize=1024)
def holds(heading: str) -> Holds:
    """What one line of a heading says."""
    text, found = plain_text(heading), words(heading)
    named = set(found)
    if named & _AGE and named <= _AGE | _ABOUT_AGE | _ISSUE | _ATTAINED:
        issue = bool(named & _ISSUE) or "[x]" in text
        return Holds.ISSUE_AGE if issue else Holds.ATTAINED_AGE if named & _ATTAINED else Holds.AGE
    if re.fullmatch(r"(age )?x ?\+ ?\d+", text):
        return Holds.ATTAINED_AGE
    if _DURATION.fullmatch(text):
        return Holds.DURATION
    if named and named <= _NOTES:
        return Holds.NOTES
    if heading in ("l", "L"):
        return Holds.LIVING
    if text in _BARE_SYMBOLS:
        return Holds.OTHER
    if subject := subject_of(heading):
        return subject
    stem = before_unit(heading)
    rest = {word for word in words(stem) if not word.isdigit()} - {"of", "percent", "in"}
    return Holds.RATES if rest <= TABLE_WORDS | _RATE_WORDS and (rest or stem != text) else Holds.UNKNOWN


def subject_of(heading: str) -> Holds | None:
    """Death rates, numbers living or something else. The last noun decides: "mortality improvement"."""
    text, stem = plain_text(heading), before_unit(heading)
    head = _QUALIFIER.split(stem)[0].strip() or stem
    outside = re.sub(r"\([^)]{2,}\)", " ", head)
    if DEATH_WORDS.intersection(words(outside)):
        head = outside
    if _OTHER_PHRASE.search(head) or _SHARE.match(text) or "per month" in text:
        return Holds.OTHER
    if stem == text and _COUNT.search(head):  # with a unit, deaths are a rate
        return Holds.OTHER
    if re.search(r"number (of lives|surviving)", head):
        return Holds.LIVING
    found = [word for word in words(head) if not word.isdigit()]
    if last := next((word for word in reversed(found) if word in DEATH_WORDS | _OTHER), None):
        return Holds.DEATH_RATES if last in DEATH_WORDS else Holds.OTHER
    rest = set(found) - CLASS_WORDS - {"in"}
    if rest & _OTHER_ALONE:
        return Holds.OTHER
    if rest & _LIVING and rest <= _LIVING | {"number", "of", "out"}:
        return Holds.LIVING
    symbol = _SYMBOL.search(heading)
    letters = set(words(symbol[0])) if symbol and symbol[0].lower() not in ("by", "my") else set()
    if not (symbol and letters & rest and rest <= letters | TABLE_WORDS):
        return None
    return Holds.LIVING if symbol[1] == "l" or symbol[0] in ("LX", "L(X)") else Holds.OTHER


def policy_year(heading: str) -> tuple[int | None, bool] | None:
    """The duration that heads a column of a select grid, and whether the column is the ultimate one."""
    text = plain_text(heading)
    if text.startswith("ult") or _ULTIMATE_SYMBOL.fullmatch(text):
        return None, True
    if found := _SELECT_SYMBOL.fullmatch(text):
        return int(found[1] or 0), False
    found = _YEAR.fullmatch(text)
    year = whole_number(found[1]) if found else None
    return (year, bool(found[2])) if found and year is not None else None
