"""Between a value in a spec and what a person types in a cell.

The page writes 1,250.50 and 2020-01-31, and reads what is typed in the same way.
"""

import datetime
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Literal

from rulesengine.diagnostics import choose_from, refusal
from rulesengine.language.literals import read_number
from rulesengine.model.constants import constant, kind_of
from rulesengine.model.types import Kind
from rulesengine.sheets.cells import trim
from rulesengine.sheets.dates import date_readings, looks_like_date
from rulesengine.sheets.numerals import number_readings
from rulesengine.sheets.spelling import Spelling, check_filled
from rulesengine.sheets.values import LIFETIME, is_code, is_flag, is_lifetime, read_choice, read_flag
from rulesengine.spec.entry import Scalar
from rulesengine.workbench.edit.toml_text import quoted

# What a cell takes. "value" is whichever of the first five it looks like; "lines" is a list of those.
Takes = Literal["number", "percent", "date", "flag", "text", "value", "lines", "formula"]

_TAKES: dict[Kind, Takes] = {Kind.NUMBER: "number", Kind.DATE: "date", Kind.FLAG: "flag", Kind.TEXT: "text"}


def takes_like(values: Sequence[Any]) -> Takes:
    """A cell keeps the kind of value that it has, so that a slip in a number does not become text."""
    kinds = {kind_of(constant(value)) for value in values if isinstance(value, Scalar)}
    if len(kinds) != 1:
        return "value"
    written = [str(value) for value in values if value != 0]
    if Kind.NUMBER in kinds and written and all(text.endswith("%") for text in written):
        return "percent"
    return _TAKES[kinds.pop()]


def as_typed(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if (
        isinstance(value, int | Decimal)
        and (number := Decimal(value)).is_finite()
        and abs(number.adjusted()) < 30
    ):
        return f"{number:,f}" if abs(number) >= 10_000 else f"{number:f}"
    if isinstance(value, list):
        return "\n".join(map(as_typed, value))
    return "" if value is None else str(value)


def as_percent(number: Decimal) -> str:
    sign, digits, exponent = number.as_tuple()
    return f"{Decimal((sign, digits, int(exponent) + 2)):f}%"


def _number(text: str, percent: bool) -> str:
    if is_lifetime(text):
        return quoted(LIFETIME)
    readings = number_readings(text)
    number = readings.get("point", read_number(text))
    if number is None:
        hint = "Write decimals with a point, as in 1,250.50." if readings else "Type a number, such as 1.25."
        raise refusal("not-a-number", f"'{text}' is not a number.", hint=hint)
    if "%" in text:
        return quoted(as_percent(number))
    if percent and number:
        # Excel would take 5 for 5% here, and a spec for 500%.
        hint = f"Type {number:f}% or {as_percent(number)}, whichever you mean."
        raise refusal("ambiguous-number", "This is a percentage, so it needs its % sign.", hint=hint)
    return as_typed(number).replace(",", "_")


def _date(text: str) -> datetime.date:
    readings = sorted(set(date_readings(text).values()))
    if len(readings) > 1:
        hint = f"Type {readings[0]} or {readings[1]}."
        raise refusal("ambiguous-date", f"'{text}' could be either of two dates.", hint=hint)
    return Spelling().date(text)


def choice(text: str, choices: Sequence[str]) -> str:
    if (meant := read_choice(text, choices)) is None:
        raise refusal("bad-choice", f"'{text}' is not one of the choices.", hint=choose_from(text, choices))
    return meant


def looks_like(text: str) -> Takes:
    if number_readings(text) or read_number(text) is not None:
        return "text" if is_code(text) else "number"
    if looks_like_date(text):
        return "date"
    return "flag" if is_flag(text) else "text"


def as_toml(typed: str, takes: Takes, choices: Sequence[str] = ()) -> str:
    """What was typed, as TOML writes it. Raises RulesEngineError rather than guess."""
    text = trim(typed)
    check_filled(text)
    takes = looks_like(text) if takes == "value" else takes
    if takes == "formula":
        return quoted(typed.removeprefix("="))
    if takes == "lines":
        return f"[{', '.join(as_toml(line, 'value') for line in text.splitlines() if line.strip())}]"
    if takes in ("number", "percent"):
        return _number(text, takes == "percent")
    if takes == "date":
        return str(_date(text))
    if takes == "flag":
        flag = read_flag(text)
        return choice(text, ("true", "false")) if flag is None else as_typed(flag)
    return quoted(choice(text, choices) if choices else text)
