"""Bounds on comparisons, bands, branches, the greatest of two values, and rounding.

Sides that are equal in exact arithmetic are equal to the engine, which forgives float noise. It may also take
sides for equal that are merely very close, so a strict difference counts only beyond the furthest that it looks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rulesengine.engine.bounds.boxes import Bound, Boxes, moves_of
from rulesengine.engine.bounds.forms import ONE, ZERO, Case, Fact, Form, either
from rulesengine.engine.bounds.signs import at_least, facts_if, is_whole
from rulesengine.engine.nodes.decisions import BandRow, reach
from rulesengine.engine.nodes.node import FAINT
from rulesengine.engine.nodes.rounding import MODES, NO_FRACTION, Mode, tie_reach
from rulesengine.model.types import Array


def among(
    boxes: Boxes, rows: Array, moves: Array, low: Array, high: Array, cases: Sequence[Case] = ()
) -> Bound:
    """A whole number, such as a flag, a day or a band's row, of which only the range is known."""
    settled = Bound.exactly(low)
    if not (unsettled := rows & ~(low == high)).any():
        return settled
    found = boxes.atom(unsettled, moves, ZERO, (low, high), cases=cases, step=ONE)
    return found.where(unsettled, settled)


def _goals(error: Array, smallest: Array, largest: Array) -> tuple[Array, Array]:
    """What a difference must reach for the engine to find that it is not below 0, and that it is above."""
    return np.where(error <= reach(smallest), 0.0, error), 1.01 * reach(largest) + error


def _smallest(boxes: Boxes, bound: Bound) -> Array:
    low, high = boxes.range(bound.form)
    smallest: Array = np.maximum(np.maximum(low, -high), 0)
    return smallest


def compare(boxes: Boxes, rows: Array, operator: str, left: Bound, right: Bound) -> Bound:
    gap = right.form - left.form if operator[0] == "<" else left.form - right.form
    level, apart = _goals(
        left.error + right.error, _smallest(boxes, right), np.maximum(left.size, right.size)
    )
    low, high = boxes.range(gap)
    if operator in ("==", "!="):
        true = at_least(boxes, -gap, level, at_least(boxes, gap, level, rows & (low <= 0) & (high >= 0)))
        false = rows & ((low >= apart) | (-high >= apart))
        true, false = (true, false) if operator == "==" else (false, true)
    else:
        to_hold, to_fail = (level, apart) if operator[1:] else (apart, level)
        false = rows & (-high >= to_fail)
        true = at_least(boxes, gap, to_hold, rows & ~false)
        false |= at_least(boxes, -gap, to_fail, rows & ~false & ~true)
    cases = _outcomes(operator, gap, level == 0) if boxes.need_facts else []
    return among(boxes, rows, left.moves | right.moves, true * 1.0, ~false * 1.0, cases)


def _outcomes(operator: str, gap: Form, rows: Array) -> list[Case]:
    """False and true, each with what it says of the gap in these rows."""
    strict = np.array([operator in ("<", ">")])
    if_false, if_true = [Fact(-gap, ~strict)], [Fact(gap, strict)]
    if operator in ("==", "!="):
        level = [Fact(gap, strict), Fact(-gap, strict)]
        if_false, if_true = ([], level) if operator == "==" else (level, [])
    outcomes = (ZERO, if_false), (ONE, if_true)
    return [Case(Form(value), [fact.only(rows) for fact in facts]) for value, facts in outcomes]


def band_row(boxes: Boxes, rows: Array, node: BandRow, on: Bound) -> Bound:
    low, high = boxes.range(on.form)
    level, apart = _goals(on.error, ZERO, np.abs(node.edges).max(keepdims=True))
    first, last = -np.ones(boxes.size), -np.ones(boxes.size)
    for edge, step in zip(node.edges, node.band.steps, strict=True):
        first += low - edge >= (level if step.inclusive else apart)
        last += ~(edge - high >= (apart if step.inclusive else level))
    boxes.doubt(rows & (first < 0), on.moves)
    return among(boxes, rows, on.moves, np.maximum(first, 0), last)


def one_of(boxes: Boxes, rows: Array, selector: Bound, branches: Mapping[int, tuple[Array, Bound]]) -> Bound:
    """Each branch, by its number, comes with the rows that may take it."""
    result, takers = next(iter(branches.values()))[1], np.zeros(boxes.size, np.int64)
    for taken, branch in branches.values():
        result, takers = branch.where(taken, result), takers + taken
    if not (several := rows & (takers > 1)).any():
        return result
    cases = [branch.where(taken, result) for taken, branch in branches.values()]
    moves = moves_of(cases)
    alike = moves == 0
    low = high = under = over = ZERO
    for number, case in enumerate(cases):
        alike = alike & (case.form.constant == result.form.constant)
        ends, apart = boxes.range(case.form), boxes.range(case.form - result.form)
        low, high = (np.minimum(low, ends[0]), np.maximum(high, ends[1])) if number else ends
        under, over = np.minimum(under, apart[0]), np.maximum(over, apart[1])
    several &= ~alike
    found = boxes.atom(
        several,
        moves | selector.moves,
        np.maximum.reduce(np.broadcast_arrays(*(case.error for case in cases))),
        (low, high),
        (result.form.plus(under), result.form.plus(over)),
        [
            Case(case.form, facts_if(boxes, selector.form, number) if boxes.need_facts else ())
            for number, case in zip(branches, cases, strict=True)
        ],
    )
    return found.where(several, result)


def greater(boxes: Boxes, rows: Array, one: Bound, other: Bound) -> Bound:
    gap, error = one.form - other.form, np.maximum(one.error, other.error)
    least, most = boxes.range(gap)
    level = _goals(one.error + other.error, _smallest(boxes, other), ZERO)[0]
    result = one.where(least >= level, other)
    result = replace(result, error=np.where(result.exact, result.error, error))
    if (close := rows & ~(least >= level) & ~(-most >= level)).any():
        least, most = np.minimum(least, 0), np.maximum(most, 0)
        first, second = boxes.range(one.form), boxes.range(other.form)
        ends = np.maximum(first[0], second[0]), np.maximum(first[1], second[1])
        chord = other.form + gap.plus(-least).times(most / (most - least))
        between = either(least + most > 0, one.form, other.form), chord
        found = boxes.atom(
            close, one.moves | other.moves, error, ends, between, (Case(one.form), Case(other.form)), True
        )
        found = boxes.shared("max", close, (other, one), boxes.shared("max", close, (one, other), found))
        result = found.where(close, result)
    return result


def _steps(mode: Mode, scaled: Array, slack: Array, upwards: bool) -> Array:
    """The most, or the fewest, steps that the engine can round this many to."""
    shift, direction = MODES[mode]
    mirrored = (scaled < 0) & (mode not in ("floor", "ceiling"))
    size = np.where(mirrored, -scaled, scaled) + shift
    outwards = np.where(mirrored != upwards, 1.0, -1.0)
    # A value that is nearly a tie may be taken for it. One that is a tie but for its last digit is.
    towards_tie = (outwards > 0) == (direction is np.floor)
    nudge = np.where(towards_tie, tie_reach(np.abs(size)) + slack, -FAINT * np.abs(size))
    nudge = np.where(slack <= tie_reach(ZERO), nudge, np.abs(nudge) + slack)
    steps = np.maximum(direction(size + outwards * nudge), -np.inf if mode in ("floor", "ceiling") else 0.0)
    signed: Array = np.where(mirrored, -steps, steps)
    return signed


def rounded(boxes: Boxes, rows: Array, mode: Mode, x: Bound, top: Array, bottom: Array) -> Bound:
    """To a multiple of top / bottom."""
    step, (low, high) = top / bottom, boxes.range(x.form)
    first, last = (
        _steps(mode, end * bottom / top, x.error / step, upwards) * top / bottom
        for end, upwards in ((low, False), (high, True))
    )
    boxes.doubt(rows & ~(np.maximum(-low, high) / step < NO_FRACTION / 2), x.moves)
    if mode in ("ties up", "ties down"):
        under = over = step / 2
    else:
        # Up and down are away from zero and towards it, so below zero they go the other way.
        plain = mode in ("floor", "ceiling")
        its_way, other_way = step * ((high > 0) | plain), step * ((low < 0) & (not plain))
        under, over = (other_way, its_way) if mode in ("up", "ceiling") else (its_way, other_way)
    result = Bound.exactly(first + 0.0)
    if (moving := rows & ~(first == last)).any():
        ragged = ~(is_whole(x.form.times(bottom / top)) & (x.error < step * tie_reach(ZERO)))
        between = x.form.plus(-under * ragged), x.form.plus(over * ragged)
        found = boxes.atom(moving, x.moves, x.error, (first, last), between, step=step)
        result = boxes.shared(mode, moving, (x, Bound.exactly(step)), found).where(moving, result)
    return result
