"""How many decimals to print. A value that a formula rounded is never changed; shortening any other is noted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from math import floor, log10

import numpy as np

from rulesengine.engine import Target, function_of
from rulesengine.language import syntax as s
from rulesengine.language.literals import write_number
from rulesengine.model.constants import Constant, Result, shown
from rulesengine.model.items import Formula, InputItem, Item, RuleItem
from rulesengine.model.tree import BuiltIn, item_of
from rulesengine.model.types import MONEY, PER_THOUSAND, PERCENT, Array

_DIGITS = 6  # that an unrounded value keeps
_WHOLE_DIGITS = 10  # a value with no more than these is taken to be exact
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Precision:
    places: int  # of the percentage, for a percentage
    percent: bool = False
    grouped: bool = True
    shortened: bool = False

    def texts(self, values: Array) -> list[str]:
        form, sign = f"z{',' * self.grouped}.{self.places}f", "%" * self.percent
        numbers = (values * (100 if self.percent else 1)).tolist()
        if self.shortened:
            # A half goes up, as it does in a formula.
            step = Decimal(1).scaleb(-self.places)
            numbers = [n if n == np.inf else _WIDE.quantize(Decimal(f"{n:.15g}"), step) for n in numbers]
        return ["lifetime" if number == np.inf else format(number, form) + sign for number in numbers]


def rounded_places(target: Target | None) -> int | None:
    """The most places to which its formula rounds the value, or a term of it. Trailing zeros are kept to there."""
    found: list[int] = []
    seen: set[Item] = set()
    formula = target.formula if isinstance(target, RuleItem | InputItem) else target
    pending = [formula.tree] if isinstance(formula, Formula) and formula.tree else []
    while pending:
        part = s.unbracketed(pending.pop())
        if isinstance(named := item_of(part), RuleItem | InputItem):
            if named not in seen and named.formula and named.formula.tree:
                seen.add(named)
                pending.append(named.formula.tree)
        elif isinstance(part, BuiltIn) and isinstance(places := function_of(part).places(part), s.Number):
            found.append(min(int(places.value), 15))
        elif isinstance(part, s.Conditional):
            pending += [part.then, part.otherwise]
        elif isinstance(part, s.Binary) and part.operator in "+-":
            pending += part.parts()
    return max(found, default=None)


def precision(
    values: Array, unit: str = "", places: int | None = None, rounded: int | None = None, full: bool = False
) -> Precision:
    """`places` is for values that turn out not to be rounded. `rounded` is what a formula is known to do.

    `full` is for a rate that a reader multiplies by a face amount, and so needs more digits of.
    """
    percent, money = unit == PERCENT, unit in (MONEY, PER_THOUSAND)
    numbers = values[np.isfinite(values)] * (100 if percent else 1)
    size = float(np.abs(numbers).max(initial=0))
    digits, grouped = floor(log10(size)) + 1 if size else 1, money or rounded == 2 or size >= 10_000
    least = max((rounded or 0) - 2 * percent, 2 * (money and rounded is None), 0)
    for exact in range(least, min(max(least, 4, _WHOLE_DIGITS - digits), 20) + 1):
        noise = max(size * 1e-14, 1e-11 if exact <= 4 and size > 1e-4 else 0)
        if np.all(np.abs(numbers - np.round(numbers, exact)) <= noise):
            return Precision(exact, percent, grouped)
    if places is not None:
        places = max(places, least if rounded else 0)
    elif full:
        places = min(max(_WHOLE_DIGITS - digits, 4), 15)
    else:
        places = 2 if unit == MONEY and digits > 0 else 4 if money else min(max(_DIGITS - digits, 2), 15)
    return Precision(places, percent, grouped, shortened=True)


def printed(
    value: Result, unit: str = "", target: Target | None = None, brief: bool = False, full: bool = False
) -> str:
    """One value. Where digits are dropped, it ends in an ellipsis. `brief` is for one that nothing rounded."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return shown(value)
    values = np.array([value])
    found = precision(values, unit, rounded=rounded_places(target), full=full)
    if brief and found.places > 4:
        found = replace(found, places=2, shortened=True)
    if not found.shortened:
        return found.texts(values)[0]
    # The digits before an ellipsis are the value's own, so they are cut and not rounded.
    whole, _, decimals = write_number(value * (100 if found.percent else 1), found.grouped).partition(".")
    kept = found.places + 2 * (unit in (MONEY, PER_THOUSAND) and not full)
    if not whole.strip("-0"):
        kept = max(kept, len(decimals) - len(decimals.lstrip("0")) + 3)
    cut = "e" not in decimals and len(decimals) > kept
    return f"{whole}.{decimals[:kept] + '…' if cut else decimals}".rstrip(".") + "%" * found.percent


def printed_constants(values: Sequence[Constant], unit: str = "") -> list[str]:
    """A column as the spec has it, with no digit dropped, and padded to the same places."""
    numbers = np.array([float(value) for value in values if isinstance(value, Decimal)])
    if len(numbers) == len(values) and not (found := precision(numbers, unit)).shortened:
        return found.texts(numbers)
    return [printed(value) if isinstance(value, bool) else shown(value, unit) for value in values]
