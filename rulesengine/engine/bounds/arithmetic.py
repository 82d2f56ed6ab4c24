"""Bounds on sums, products, quotients and smooth functions."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from rulesengine.engine.bounds.boxes import Bound, Boxes, constant
from rulesengine.engine.bounds.forms import ZERO, Atom, Form, either
from rulesengine.engine.nodes.node import ROUNDOFF
from rulesengine.model.types import Array

Ends = tuple[Array, Array]

_MOST_TERMS = 16
_NEAR_ZERO = 2e-6  # the engine may take a divisor that is closer to 0 for 0


def hull(*values: Array) -> Ends:
    return reduce(np.minimum, values), reduce(np.maximum, values)


def _products(one: Ends, other: Ends) -> Ends:
    return hull(*(a * b for a in one for b in other))


def add(boxes: Boxes, rows: Array, one: Bound, other: Bound) -> Bound:
    size = one.size + other.size
    total = Bound(
        one.form + other.form, one.moves | other.moves, size, one.error + other.error + ROUNDOFF * size
    )
    boxes.doubt(rows & ~total.exact & ~total.form.is_finite(), total.moves)
    return boxes.condensed(rows, total) if len(total.form.terms) > _MOST_TERMS else total


def negate(_: Boxes, __: Array, bound: Bound) -> Bound:
    return replace(bound, form=-bound.form)


def subtract(boxes: Boxes, rows: Array, one: Bound, other: Bound) -> Bound:
    return add(boxes, rows, one, negate(boxes, rows, other))


def _scaled(bound: Bound, change: Callable[[Array], Array], error: Array) -> Bound:
    size = np.abs(change(bound.size))
    moves = bound.moves * (change(np.ones(1)) != 0)
    return Bound(bound.form.each(change), moves, size, error + 2 * ROUNDOFF * size)


def _multiple_of(bound: Bound, atom: Atom) -> Array:
    """The rows in which the value is a multiple of a positive amount, and nothing else."""
    multiple: Array = (bound.form.share(atom) != 0) & (atom.low > 0) & bound.form.without(atom).is_zero()
    return multiple


def _shifted(boxes: Boxes, form: Form, cancelled: Atom, gained: Atom) -> tuple[Array, Form, Form]:
    """Lines around the form times `gained`, which is 1 / `cancelled`; and the rows in which that leaves lines.

    So a rounded premium over the face is the rate, give or take half a cent over the face.
    """
    lower, upper = boxes.lines(form)
    fits = np.ones(1, np.bool_)
    for line in (lower, upper):
        fits = fits & Form(ZERO, line.without(cancelled).terms).is_zero()
    lower, upper = (Form(line.share(cancelled), {gained: line.constant}) for line in (lower, upper))
    return fits, lower, upper


def _by_amount(
    boxes: Boxes, rows: Array, bound: Bound, by: Bound, dividing: bool, between: tuple[Form, Form]
) -> tuple[Form, Form]:
    """Closer lines than `between`, where `by` is a multiple of an amount."""
    for amount in boxes.amounts:
        if amount.value in by.form.terms and (found := rows & _multiple_of(by, amount.value)).any():
            pair = (amount.value, amount.inverse) if dividing else (amount.inverse, amount.value)
            fits, lower, upper = _shifted(boxes, bound.form, *pair)
            share = by.form.share(amount.value)
            lower, upper = (
                either(share > 0, *sides).each(lambda part, s=share: part / s if dividing else part * s)  # type: ignore[misc]
                for sides in ((lower, upper), (upper, lower))
            )
            between = either(found & fits, lower, between[0]), either(found & fits, upper, between[1])
    return between


def _within(boxes: Boxes, ends: Ends, between: tuple[Form, Form]) -> Ends:
    return np.fmax(ends[0], boxes.least(between[0], True)), np.fmin(ends[1], -boxes.least(-between[1], True))


def multiply(boxes: Boxes, rows: Array, one: Bound, other: Bound) -> Bound:
    factor = np.where(one.exact, constant(one), constant(other))
    error = one.size * other.error + other.size * one.error + one.error * other.error
    result = _scaled(other.where(one.exact, one), lambda part: part * factor, error)
    if (both := rows & ~one.exact & ~other.exact).any():
        first, second = boxes.range(one.form), boxes.range(other.form)
        (a, a_reach), (b, b_reach) = (((low + high) / 2, (high - low) / 2) for low, high in (first, second))
        tangent = (one.form.times(b) + other.form.times(a)).plus(-a * b)
        between = tangent.plus(-a_reach * b_reach), tangent.plus(a_reach * b_reach)
        between = _by_amount(
            boxes, both, one, other, False, _by_amount(boxes, both, other, one, False, between)
        )
        ends = _within(boxes, _products(first, second), between)
        product = boxes.atom(both, one.moves | other.moves, error, ends, between)
        product = boxes.shared("*", both, (other, one), boxes.shared("*", both, (one, other), product))
        result = product.where(both, result)
    boxes.doubt(rows & ~np.isfinite(result.size), result.moves)
    return result


def divide(boxes: Boxes, rows: Array, top: Bound, bottom: Bound) -> Bound:
    divisor = constant(bottom)
    error = (top.error + top.size * bottom.error / np.abs(divisor)) / np.abs(divisor)
    result = _scaled(top, lambda part: part / divisor, error)
    if (moving := rows & ~bottom.exact).any():
        above, (low, high) = boxes.range(top.form), boxes.range(bottom.form)
        nearest = np.maximum(low, -high) - bottom.error
        boxes.doubt(moving & ~(nearest > _NEAR_ZERO), bottom.moves)
        # The quotient is its middle value, plus a small remainder over the divisor.
        middle, inverses = (low + high) / 2, (1 / high, 1 / low)
        typical = (above[0] + above[1]) / 2 / middle
        remainder = top.form - bottom.form.times(typical)
        left = boxes.range(remainder)
        slack = _products(left, (inverses[0] - 1 / middle, inverses[1] - 1 / middle))
        tangent = remainder.times(1 / middle).plus(typical)
        between = _by_amount(
            boxes, moving, top, bottom, True, (tangent.plus(slack[0]), tangent.plus(slack[1]))
        )
        plain, close = _products(above, inverses), _products(left, inverses)
        lost = 8 * (top.error + np.abs(typical) * bottom.error) / nearest  # in working out the remainder
        ends = np.fmax(plain[0], typical + close[0] - lost), np.fmin(plain[1], typical + close[1] + lost)
        ends = _within(boxes, ends, between)
        error = (top.error + np.maximum(np.abs(ends[0]), np.abs(ends[1])) * bottom.error) / nearest
        quotient = boxes.atom(moving, top.moves | bottom.moves, error, ends, between)
        quotient = boxes.shared("/", moving, (top, bottom), quotient)
        nothing = top.exact & (top.form.constant == 0)
        result = top.where(nothing, quotient).where(moving, result)
    boxes.doubt(rows & ~np.isfinite(result.size), result.moves)
    return result


def curve(
    boxes: Boxes, rows: Array, x: Bound, function: Callable[[Array], Array], slope: Callable[[Array], Array]
) -> Bound:
    """A function that only rises or only falls over the range, and whose slope does too."""
    low, high = boxes.range(x.form)
    middle = (low + high) / 2
    slopes = slope(low), slope(high)
    slack = np.maximum(*(np.abs(each - slope(middle)) for each in slopes)) * (high - low) / 2
    tangent = x.form.plus(-middle).times(slope(middle)).plus(function(middle))
    ends = hull(function(low), function(high))
    # Floats may take the operand a little beyond its range, where the function may have no value.
    error = np.maximum(
        *(np.abs(function(e + side * x.error) - function(e)) for e, side in ((low, -1), (high, 1)))
    )
    error = error + 8 * ROUNDOFF * np.maximum(np.abs(ends[0]), np.abs(ends[1]))
    return boxes.atom(rows, x.moves, error, ends, (tangent.plus(-slack), tangent.plus(slack)))


def power(boxes: Boxes, rows: Array, base: Bound, exponent: Bound) -> Bound:
    n, b = constant(exponent), constant(base)
    low, high = boxes.range(base.form)
    positive, whole = low - base.error > 0, exponent.exact & (n == np.rint(n))
    one_sided = exponent.exact & (positive | (whole & (high + base.error < 0)))
    result = curve(boxes, rows & one_sided, base, lambda x: x**n, lambda x: n * x ** (n - 1))
    if (growing := rows & base.exact & positive).any():
        growth = curve(boxes, growing, exponent, lambda x: b**x, lambda x: np.log(b) * b**x)
        result = growth.where(growing, result)
    # An exact operand may have been tidied, by its error.
    logarithm = np.maximum(np.abs(np.log(np.abs(low))), np.abs(np.log(np.abs(high))))
    drift = np.where(base.exact, exponent.size * base.error / b, logarithm * exponent.error)
    result = replace(result, error=result.error + result.size * drift)
    if (rest := rows & ~one_sided & ~growing).any():
        moves, powers = base.moves | exponent.moves, boxes.range(exponent.form)
        boxes.doubt(rest & ~positive & ~(whole & (n > 0)), moves)
        bases = low, high, np.clip(0, low, high)
        ends = hull(*(x**y for x in bases for y in powers))
        wider = hull(
            *(
                (x + s * base.error) ** (y + t * exponent.error)
                for x in bases
                for y in powers
                for s in (-1, 1)
                for t in (-1, 1)
            )
        )
        error = np.maximum(ends[0] - wider[0], wider[1] - ends[1])
        result = boxes.atom(rest, moves, np.abs(error), ends).where(rest, result)
    return boxes.shared("^", rows, (base, exponent), result)
