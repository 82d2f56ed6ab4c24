"""Single values: as a spec writes them, as arrays hold them, and as people read them."""

import datetime
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from rulesengine.language.literals import read_number, write_number
from rulesengine.model.types import MONEY, PER_THOUSAND, PERCENT, Array, Kind, Words
from rulesengine.sheets.values import LIFETIME, is_code, is_flag, read_flag
from rulesengine.spec.entry import Scalar

Constant = Decimal | str | bool | datetime.date
Result = float | str | bool | datetime.date

_EPOCH = datetime.date(1970, 1, 1)


def constant(value: Scalar) -> Constant:
    """TOML has no percentages and no `lifetime`, so those arrive as text. So may any number, but '007' is a code."""
    if isinstance(value, str):
        number = read_number(value)
        return value if number is None or is_code(value) else number
    return value if isinstance(value, bool | datetime.date) else Decimal(value)


def constants(values: Sequence[Scalar]) -> list[Constant]:
    """A list of one kind: beside "20-pay" or "WL", a quoted "10" or "lifetime" is text too."""
    meant = [constant(value) for value in values]
    words = [value for value in values if isinstance(value, str)]
    mostly_numbers = sum(bool(re.search(r"\d%$|\.\d", word)) for word in words) > len(words) / 2
    texts = (
        len(words) == len(values) and any(isinstance(value, str) for value in meant) and not mostly_numbers
    )
    return [*words] if texts else meant


def setting(value: object) -> Scalar | None:
    """A value from a command line or a program, as TOML would hold it. None if it cannot."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return LIFETIME if value == np.inf else setting(Decimal(repr(value)))
    if isinstance(value, str) and is_flag(value):
        return read_flag(value)
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        with suppress(ValueError):
            return datetime.date.fromisoformat(value)
    if isinstance(value, datetime.datetime) or (isinstance(value, Decimal) and not value.is_finite()):
        return None
    return value if isinstance(value, Scalar) else None


def kind_of(value: Constant) -> Kind:
    if isinstance(value, bool):
        return Kind.FLAG
    if isinstance(value, datetime.date):
        return Kind.DATE
    return Kind.TEXT if isinstance(value, str) else Kind.NUMBER


def stored(value: Constant, words: Words) -> float | int | bool:
    if isinstance(value, datetime.date):
        return (value - _EPOCH).days
    return words.code(value) if isinstance(value, str) else value if isinstance(value, bool) else float(value)


def stored_array(values: Iterable[Constant], kind: Kind, words: Words) -> Array:
    return np.array([stored(value, words) for value in values], kind.dtype)


def restored(value: Any, kind: Kind, words: Words) -> Result:
    """One element of an array, as a Python value."""
    if kind is Kind.NUMBER:
        return float(value) + 0.0
    if kind is Kind.DATE:
        return _EPOCH + datetime.timedelta(days=int(value))
    return bool(value) if kind is Kind.FLAG else words.text(int(value))


def shown(value: Result | Constant, unit: str = "", grouped: bool = True) -> str:
    """A value for people. No digit is dropped: only a formula rounds."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | datetime.date):
        return str(value)
    if unit == PERCENT and np.isfinite(float(value)):
        return f"{write_number(float(value) * 100, grouped)}%"
    text = write_number(value, grouped and (unit in (MONEY, PER_THOUSAND) or abs(float(value)) >= 10_000))
    whole, _, places = text.partition(".")
    return f"{whole}.{places:0<2}" if unit in (MONEY, PER_THOUSAND) and "e" not in text else text


def plain(value: Result) -> float | int | str | bool:
    """A value for JSON."""
    if not isinstance(value, float):
        return str(value) if isinstance(value, datetime.date) else value
    if np.isinf(number := float(f"{value:.15g}")):
        return LIFETIME
    return int(value) if value.is_integer() and abs(value) < 2**53 else number
