"""Keys that stand for several whole numbers: 18-25, 80+, under 18."""

import re
from dataclasses import dataclass

from rulesengine.diagnostics import refusal

_LARGEST = 9_999  # past this they are amounts, which have cents between one range and the next

_N = r"(\$?\d[\d,.]{0,20} ?[km]?)"
_BETWEEN = re.compile(rf"{_N} ?(?:[-–—‑]|to|through|thru) ?{_N}")
# Each with the end that it gives, and how far inside the written number that end is.
_OPEN = (
    (re.compile(rf"{_N} ?(?:\+|(?:and|&|or) (?:over|up|above|older|later|more|after|thereafter))"), "low", 0),
    (re.compile(rf"(?:>=|≥) ?{_N}"), "low", 0),
    (re.compile(rf"(?:>|over|above|after|(?:more|greater|older) than) ?{_N}"), "low", 1),
    (re.compile(rf"{_N} (?:and|&|or) (?:under|below|younger|less|earlier|before)"), "high", 0),
    (re.compile(rf"(?:<=|≤|up to) ?{_N}"), "high", 0),
    (re.compile(rf"(?:<|under|below|before|(?:less|younger) than) ?{_N}"), "high", -1),
)


@dataclass(frozen=True, slots=True)
class Range:
    """Both ends are in it. An open end is None."""

    low: int | None = None
    high: int | None = None


def read_range(text: str) -> Range | None:
    """None if this is no range. A range of amounts is refused, with an error that has no place yet."""
    plain = " ".join(text.lower().split())
    if found := _BETWEEN.fullmatch(plain):
        low, high = _whole(found[1], text), _whole(found[2], text)
        return Range(low, high) if low <= high else None
    for pattern, end, inside in _OPEN:
        if found := pattern.fullmatch(plain):
            return Range(**{end: _whole(found[1], text) + inside})
    return None


def _whole(digits: str, text: str) -> int:
    if digits.strip().isdecimal() and int(digits) <= _LARGEST:
        return int(digits)
    hint = (
        "Make a band whose values are written as the file has them, and put the band in `by`: "
        f'rows = [{{ from = ..., value = "{text}" }}, ...].'
    )
    raise refusal("not-a-number", f"'{text}' is a range of amounts, not of ages or years.", hint=hint)
