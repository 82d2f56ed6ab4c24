"""Results as columns, and columns as the text of a CSV file."""

import numpy as np
import polars as pl

from rulesengine.language.literals import write_number
from rulesengine.model.types import MONEY, PER_THOUSAND, Array, Kind, Words

_POWERS = np.array([float(10**places) for places in range(23)])
_DECADES = np.array([float(f"1e{power}") for power in range(-4, 13)])
_PLAIN = 1e-4, 1e13  # between these, polars writes a float with no exponent, and cents are exact


def has_cents(unit: str) -> bool:
    return unit in (MONEY, PER_THOUSAND)


def _in_cents(values: Array) -> bool:
    return not len(values) or bool(np.abs(values).max() < _PLAIN[1] and (np.round(values, 2) == values).all())


def to_15_digits(values: Array) -> Array:
    """A float holds no more for certain, so 13.850000000000001 becomes 13.85."""
    if _in_cents(values):
        return values + 0.0
    sizes = np.abs(values)
    usual = (sizes >= _PLAIN[0]) & (sizes < _PLAIN[1])
    scale = _POWERS[19 - _DECADES.searchsorted(np.where(usual, sizes, 1), "right")]
    result: Array = np.rint(np.where(usual, values, 0) * scale) / scale
    others = np.flatnonzero(~usual & (values != 0))
    result[others] = [float(f"{value:.15g}") for value in values[others].tolist()]
    return result + 0.0


def result_series(values: Array, kind: Kind, words: Words) -> pl.Series:
    if kind is Kind.NUMBER:
        return pl.Series(to_15_digits(values))
    if kind is Kind.TEXT:
        used, which = np.unique(values, return_inverse=True)
        return pl.Series([words.text(code) for code in used], dtype=pl.String).gather(which)
    return pl.Series(values).cast(pl.Date) if kind is Kind.DATE else pl.Series(values)


def printed(numbers: pl.Series, unit: str) -> pl.Series:
    """For a CSV file: no exponent, and money to two places or more."""
    values = numbers.to_numpy()
    if has_cents(unit) and _in_cents(values):
        return numbers.cast(pl.Decimal(18, 2))
    texts, sizes = numbers.cast(pl.String), np.abs(values)
    others = np.flatnonzero((values != 0) & ((sizes < _PLAIN[0]) | (sizes >= _PLAIN[1])))
    texts = texts.str.strip_suffix(".0").scatter(others, [write_number(value) for value in values[others]])
    if has_cents(unit):
        return texts.str.replace(r"^-?[0-9]+$", "${0}.0").str.replace(r"\.[0-9]$", "${0}0")
    return texts


def as_text(cells: pl.Series) -> pl.Series:
    """Cells of any kind that a CSV file can hold, with no digit lost."""
    kind = cells.dtype
    if kind == pl.String:
        return cells
    if isinstance(kind, pl.Datetime):
        return cells.dt.to_string("%F %T%.f%:z" if kind.time_zone else "%F %T%.f")
    if kind in (pl.Duration, pl.Time):
        return cells.dt.to_string("iso")
    return cells.cast(pl.String).str.strip_suffix(".0") if kind.is_float() else cells.cast(pl.String)


def is_flat(kind: pl.DataType) -> bool:
    """Whether one cell of a sheet can hold it."""
    return not kind.is_nested() and kind not in (pl.Binary, pl.Object)
