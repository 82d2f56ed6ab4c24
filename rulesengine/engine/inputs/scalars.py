"""One value of an input, as a person typed it or a program passed it."""

import datetime
import math
from decimal import Decimal
from typing import Any

from rulesengine.diagnostics import Diagnostic, choose_from, listing
from rulesengine.language.literals import LIFETIME, read_number, write_number
from rulesengine.model.constants import Constant, shown, stored
from rulesengine.model.items import InputItem, Item
from rulesengine.model.types import Kind, Words
from rulesengine.sheets.cells import quoted
from rulesengine.sheets.values import lone_date, lone_number, read_choice, read_flag


class Unreadable(Exception):
    def __init__(self, code: str, message: str, hint: str) -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(code, message, None, hint)


def wanted(item: Item) -> str:
    """Its domain, in words: 'a whole number from 18 to 80'."""
    what = {Kind.DATE: "a date (YYYY-MM-DD)", Kind.LIFE: "a life, such as 'life(mortality(42), 35)'"}
    text = what.get(item.type.kind, item.type.kind.value)
    if not isinstance(item, InputItem):
        return text
    if item.values:
        return listing(
            (repr(v) if isinstance(v, str) else shown(v, item.type.unit) for v in item.values), "or"
        )
    text = "a whole number" if item.whole else "an amount" if item.about.type == "money" else text
    for word, limit in (("from", item.minimum), ("to" if item.minimum else "up to", item.maximum)):
        if limit:
            text += (
                f" {word} {limit.text if limit.constant is None else shown(limit.constant, item.type.unit)}"
            )
    return text


def _is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, Decimal):
        return value.is_nan()
    return value is None or str(value) in ("nan", "NaT", "<NA>")


def _number(value: Any) -> Decimal | None:
    if isinstance(value, str):
        number = read_number(value)
        return lone_number(value) if number is None else number
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        return None
    number = Decimal(repr(float(value))) if isinstance(value, float) else Decimal(value)
    return number if number == LIFETIME or math.isfinite(number) else None


def _date(value: Any) -> datetime.date | None:
    if isinstance(value, str):
        return lone_date(value)
    if isinstance(value, datetime.datetime):
        return value.date()
    return value if isinstance(value, datetime.date) else None


def _text(item: Item, value: Any) -> str | None:
    number = None if isinstance(value, str) else _number(value)
    text = value if isinstance(value, str) else None if number is None else write_number(number)
    return read_choice(text, item.type.words) if text is not None and item.type.words else text


def read_value(item: Item, value: Any, words: Words) -> float | int | bool:
    """Raises Unreadable."""
    value = value.item() if hasattr(value, "dtype") and getattr(value, "ndim", 1) == 0 else value
    hint = f"Give {wanted(item)}."
    if _is_blank(value):
        raise Unreadable("blank", f"{item.path} is blank.", hint)
    kind, declared = item.type.kind, item if isinstance(item, InputItem) else None
    meant: Constant | None
    if kind is Kind.NUMBER:
        meant = _number(value)
        if meant is None and isinstance(value, str) and "," in value:
            hint += " Leave out the commas, and write decimals with a point."
        elif meant == LIFETIME:
            meant = None if declared and not declared.endless else meant
        elif meant is not None and declared and declared.whole:
            nearest = meant.to_integral()
            meant = nearest if abs(meant - nearest) <= 1e-9 and abs(nearest) < 2**53 else None
    elif kind is Kind.FLAG:
        meant = read_flag(write_number(value) if isinstance(value, float) else str(value))
    else:
        meant = _date(value) if kind is Kind.DATE else _text(item, value)
    if meant is None or (declared and declared.values and meant not in declared.values):
        if kind is Kind.TEXT and item.type.words:
            hint = choose_from(str(value), item.type.words)
        code = "bad-choice" if declared and declared.values else "bad-value"
        raise Unreadable(code, f"{item.path} cannot be {quoted(str(value))}.", hint)
    return stored(meant, words)
