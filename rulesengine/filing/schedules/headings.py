"""Values and bands as a reader sees them in headings."""

import datetime
from collections.abc import Sequence
from decimal import Decimal

from rulesengine.filing.schedules.precision import printed
from rulesengine.model.constants import Constant, Result, shown
from rulesengine.model.items import BandItem
from rulesengine.model.types import MONEY

PAGE_WIDTH = 116  # the digits that fit across a page


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_sentence(label: str) -> str:
    """'Issue age' within a sentence. An abbreviation, a letter or a person's name keeps its capital."""
    first = label.partition(" ")[0]
    named = (
        (len(first) == 1 and not label.startswith("A "))
        or first[1:] != first[1:].lower()
        or "'" in first
        or "’" in first
    )
    return label if named else label[:1].lower() + label[1:]


def key_text(value: Result | Constant, unit: str = "") -> str:
    """The value of an input: a choice in words, an amount in dollars."""
    if isinstance(value, str):
        return capitalised(value.replace("_", " "))
    if isinstance(value, bool | datetime.date):
        return capitalised(printed(value))
    text = shown(value, unit)
    return f"${text.removesuffix('.00')}" if unit == MONEY and 0 <= value < Decimal("Infinity") else text


def band_range(band: BandItem, number: int) -> str:
    """With the edges of the spec: an edge that is written `above` belongs to the band below."""
    step, unit = band.steps[number], band.on.type.unit
    low, dated = key_text(step.edge, unit), isinstance(step.edge, datetime.date)
    start = low if step.inclusive else f"{'After' if dated else 'Above'} {low}"
    if number + 1 == len(band.steps):
        return f"{start} and {'later' if dated else 'over'}" if step.inclusive else start
    following = band.steps[number + 1]
    short_of = ("before " if dated else "under ") if following.inclusive else ""
    return f"{start} to {short_of}{key_text(following.edge, unit)}"


def needed_width(texts: Sequence[str], heading: str) -> float:
    longest_word = max(map(len, heading.replace("-", "- ").split()), default=0)
    return max(max(map(len, texts), default=0), 1.05 * longest_word, len(heading) / 4) + 2
