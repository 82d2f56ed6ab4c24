"""One value of an input, as a person typed it or a program passed it."""

import datetime
import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from rulesengine.diagnostics import Diagnostic, choose_from, listing
from rulesengine.language.literals import LIFETIME, read_number, write_number
from rulesengine.model.constants import Constant, shown, stored
from rulesengine.model.items import InputItem, Item
from rulesengine.model.types import Kind, Words
from rulesengine.sheets.cells import fold, quoted
from rulesengine.sheets.values import lone_date, lone_number, read_choice, read_flag
from rulesengine.sheets.vocabulary import usual_spellings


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
    return f"{text}, in steps of {shown(item.step, item.type.unit)}" if item.step else text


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
    if text is None or not item.type.words:
        return text
    if (word := read_choice(text, item.type.words)) is not None or not isinstance(item, InputItem):
        return word
    return (
        str(item.codes[code])
        if (code := fold(text)) in item.codes
        else usual_spellings(item.type.words).get(code)
    )


def _flag(item: Item, value: Any) -> Constant | None:
    text = write_number(value) if isinstance(value, float) else str(value)
    codes = item.codes if isinstance(item, InputItem) else {}
    return codes.get(fold(text), read_flag(text))


def _amount(item: Item, value: Any) -> Decimal | None:
    number = _number(value)
    if number is None or not isinstance(item, InputItem):
        return number
    if number == LIFETIME:
        return number if item.endless else None
    if not item.whole:
        return number
    nearest = number.to_integral()
    return nearest if abs(number - nearest) <= 1e-9 and abs(nearest) < 2**53 else None


_READERS: dict[Kind, Callable[[Item, Any], Constant | None]] = {
    Kind.NUMBER: _amount,
    Kind.FLAG: _flag,
    Kind.DATE: lambda _, value: _date(value),
}


def read_value(item: Item, value: Any, words: Words) -> float | int | bool:
    """Raises Unreadable."""
    value = value.item() if hasattr(value, "dtype") and getattr(value, "ndim", 1) == 0 else value
    if _is_blank(value):
        raise Unreadable("blank", f"{item.path} is blank.", f"Give {wanted(item)}.")
    kind, listed = item.type.kind, item.values if isinstance(item, InputItem) else ()
    meant = _READERS.get(kind, _text)(item, value)
    if meant is not None and (not listed or meant in listed):
        return stored(meant, words)
    hint = f"Give {wanted(item)}."
    if kind is Kind.TEXT and item.type.words:
        hint = choose_from(str(value), item.type.words)
    elif kind is Kind.NUMBER and isinstance(value, str) and "," in value and _number(value) is None:
        hint += " Leave out the commas, and write decimals with a point."
    raise Unreadable(
        "bad-choice" if listed else "bad-value", f"{item.path} cannot be {quoted(str(value))}.", hint
    )
