"""A column of typed numbers, read in bulk by the rules of rulesengine.sheets.

Cells that differ only in their digits share a shape, such as $1,111.11. The rules read each shape once,
and polars does the rest.
"""

import math
import re
from collections import Counter
from contextlib import suppress
from decimal import Decimal

import numpy as np
import polars as pl

from rulesengine.diagnostics import RulesEngineError
from rulesengine.model.types import Array
from rulesengine.sheets.cells import trim
from rulesengine.sheets.numerals import number_readings
from rulesengine.sheets.spelling import Spelling
from rulesengine.sheets.values import is_lifetime

_DOUBTFUL = r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$"  # 1.250
_EXACT_DIGITS = 15


class Unsettled(Exception):
    """A cell's meaning may depend on the rest of its column, which must be surveyed first."""


def tidied(text: str) -> str:
    """Exports write ="007" to make Excel keep the zeros."""
    text = trim(text)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def shapes(texts: pl.Series) -> pl.Series:
    """Every digit becomes 1, but for a leading 0, which rules out a thousands separator."""
    ones = texts.str.replace_many(list("023456789"), ["1"] * 9)
    zero = texts.str.contains(r"^[^0-9]*0").fill_null(False)
    return ones.str.replace("1", "0", literal=True).zip_with(zero, ones) if zero.any() else ones


def number_evidence(texts: pl.Series) -> Counter[str]:
    found: Counter[str] = Counter()
    for shape, count in shapes(texts.drop_nulls()).alias("shape").value_counts().iter_rows():
        found[tidied(shape)] += count
    return found


def read_numbers(texts: pl.Series, spelling: Spelling, settled: bool) -> Array:
    """NaN stands for a cell that cannot be read. Raises Unsettled, unless the spelling is `settled`."""
    if len(texts) and (texts[0] or "").isdigit():
        whole = texts.cast(pl.Int64, strict=False)
        if not whole.null_count():
            return whole.to_numpy()
    mark = spelling.decimal
    if mark.choice == "comma":
        values = np.full(len(texts), np.nan)
    else:
        values = texts.cast(pl.Float64, strict=False).to_numpy(writable=True)
        if mark.disputed or not (mark.choice or spelling.comma_separated):
            values[texts.str.contains(_DOUBTFUL).fill_null(False).to_numpy()] = np.nan
    if len(odd := np.flatnonzero(~np.isfinite(values))):
        values[odd] = _by_shape(texts.gather(odd).fill_null(""), spelling, settled)
    return values


def _by_shape(texts: pl.Series, spelling: Spelling, settled: bool) -> Array:
    found = shapes(texts)
    distinct = found.unique().to_list()
    if not settled and any(_needs_evidence(tidied(shape)) for shape in distinct):
        raise Unsettled
    divisors = np.array([_divisor(tidied(shape), spelling) for shape in distinct])
    divisors = divisors[found.cast(pl.Enum(distinct)).to_physical().to_numpy()]
    digits = texts.str.replace_all(r"[^0-9]+", "").cast(pl.Float64, strict=False).to_numpy()
    # Both are whole numbers that a float holds exactly, so the quotient is the float nearest the decimal.
    values: Array = digits / divisors + 0.0
    if len(rest := np.flatnonzero(np.isnan(divisors))):
        others = texts.gather(rest).to_list()
        read = {text: _number(tidied(text), spelling) for text in set(others)}
        values[rest] = [read[text] for text in others]
    return values


def _needs_evidence(text: str) -> bool:
    readings = number_readings(text)
    return bool(readings) and readings.get("point") != readings.get("comma")


def _number(text: str, spelling: Spelling) -> float:
    with suppress(RulesEngineError):
        return math.inf if is_lifetime(text) else float(spelling.number(text))
    return math.nan


def _divisor(shape: str, spelling: Spelling) -> float:
    """The signed power of ten by which a cell's digits give its value. NaN if there is none."""
    digits = re.sub(r"[^0-9]", "", shape)
    with suppress(RulesEngineError):
        if 0 < len(digits) <= _EXACT_DIGITS and (value := spelling.number(shape)):
            ratio = (Decimal(digits) / value).normalize()
            if ratio.as_tuple().digits == (1,) and 0 <= ratio.adjusted() <= 22 and "e" not in shape.lower():
                return float(ratio)
    return math.nan
