"""Bounds on sums and their kin, and on present values. Each is worked out once for each distinct box."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rulesengine.engine.arrays.cell_index import distinct
from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import Fault, Frame, spread, take
from rulesengine.engine.bounds.boxes import Bound, Boxes
from rulesengine.engine.bounds.decisions import among
from rulesengine.engine.bounds.reading import Reading, line_from, parts_of
from rulesengine.engine.compile.trampoline import Task
from rulesengine.engine.nodes.node import ROUNDOFF, Node
from rulesengine.engine.nodes.search import Search
from rulesengine.engine.nodes.totals import Total
from rulesengine.engine.nodes.valuation import Valuation
from rulesengine.model.types import Array

Bounder = Callable[[Node, Reading, Array], Task[Bound]]

_MOST_TERMS = 100_000
_BATCH = 1 << 15


@dataclass
class _Terms:
    """The bounds of a loop's terms, as plain columns."""

    doubtful: Array
    blame: Array
    moves: Array
    parts: list[Array]  # the error, the least, the most, and then the parts of the lower and the upper line

    @staticmethod
    def of(boxes: Boxes, bound: Bound, linear: bool) -> "_Terms":
        parts = [bound.error + 16 * ROUNDOFF * bound.size, *boxes.range(bound.form)]
        for line in boxes.lines(bound.form) if linear else ():
            parts += parts_of(boxes, line)
        doubtful = boxes.doubtful | ~np.isfinite(sum(parts))
        parts = [np.where(doubtful, 0.0, part) for part in parts]
        return _Terms(doubtful, boxes.blame, np.broadcast_to(bound.moves, boxes.size), parts)


def _distinct_boxes(reading: Reading, rows: Array, columns: Sequence[Array]) -> tuple[Array, Array]:
    """One of these rows for each distinct box, and the number of every row's."""
    chosen, numbers = np.flatnonzero(rows), np.zeros(reading.boxes.size, np.int64)
    firsts, numbers[chosen] = distinct([take(column, chosen) for column in columns])
    return chosen[firsts], numbers


def _result(boxes: Boxes, rows: Array, found: _Terms, numbers: Array) -> Bound:
    moves, (error, low, high, *lines) = found.moves[numbers], found.parts
    boxes.blame |= rows * found.blame[numbers]
    boxes.doubt(rows & found.doubtful[numbers], moves)
    between = None
    if half := len(lines) // 2:
        between = line_from(boxes, lines[:half]), line_from(boxes, lines[half:])
    return boxes.atom(rows, moves, error, (low, high), between)


def _nothing(count: int) -> _Terms:
    return _Terms(np.zeros(count, np.bool_), np.zeros(count, np.int64), np.zeros(count, np.int64), [])


def total(
    bounder: Bounder, node: Total | Search, reading: Reading, rows: Array, ends: list[Array]
) -> Task[Bound]:
    """`ends` are those of its range, which are exact."""
    boxes = reading.boxes
    heads, numbers = _distinct_boxes(reading, rows, [*ends, *reading.columns_of(node.inputs)])
    first, last = (np.broadcast_to(take(end, heads), len(heads)) for end in ends)
    found, kind = _nothing(len(heads)), node.kind
    found.doubtful |= ~((first == np.rint(first)) & (last == np.rint(last)) & (last - first < _MOST_TERMS))
    counts = np.where(found.doubtful, 0, np.maximum(last - first + 1, 0)).astype(np.int64)
    found.parts = [np.zeros(len(heads)) for _ in range(5 + 4 * len(boxes.amounts) if kind == "sum" else 3)]
    for each, steps, starts in spread(counts, _BATCH):
        counter = first[each].astype(np.int64) + steps
        inner = reading.within(node.children[2].inputs, heads[each], {node.counter: counter})
        body = yield bounder(node.children[2], inner, np.ones(len(each), np.bool_))
        terms, done = _Terms.of(inner.boxes, body, kind == "sum"), each[starts]
        owner = np.cumsum(steps == 0) - 1
        if isinstance(node, Search):
            parts, moves, unknown = _sought(kind, terms, starts, owner, counter)
        else:
            parts, moves, unknown = _combined(kind, terms, starts, owner)
        found.doubtful[done] = np.logical_or.reduceat(unknown, starts)
        found.blame[done] = np.bitwise_or.reduceat(terms.blame, starts)
        found.moves[done] = np.bitwise_or.reduceat(moves, starts)
        for column, part in zip(found.parts, parts, strict=True):
            column[done] = part
    found.parts = [part[numbers] for part in found.parts]
    result = _result(boxes, rows, found, numbers)
    if kind in ("all", "any", "greatest", "least"):
        whole = among(boxes, rows, result.moves, found.parts[1], found.parts[2])
        return result.where(result.exact, whole)
    return result


def _combined(kind: str, terms: _Terms, starts: Array, owner: Array) -> tuple[list[Array], Array, Array]:
    """The parts of each total, what each term moves it with, and the terms that leave it with no bound."""
    error, low, high = terms.parts[:3]
    if kind == "sum":
        return [np.add.reduceat(part, starts) for part in terms.parts], terms.moves, terms.doubtful
    if kind == "product":
        least, most = np.multiply.reduceat(low, starts), np.multiply.reduceat(high, starts)
        error = np.multiply.reduceat(high + error, starts) - most
        return [error, least, most], terms.moves, terms.doubtful | (low < 0)
    pick = np.maximum if kind in ("maximum", "any") else np.minimum
    least, most = pick.reduceat(low, starts), pick.reduceat(high, starts)
    may_win = high + error >= least[owner] if pick is np.maximum else low - error <= most[owner]
    return [np.maximum.reduceat(error, starts), least, most], terms.moves * may_win, terms.doubtful


def _sought(
    kind: str, terms: _Terms, starts: Array, owner: Array, counter: Array
) -> tuple[list[Array], Array, Array]:
    """The same for a search, which ends between the first number that may do and the first that must."""
    sign, (_, low, high) = -1.0 if kind == "greatest" else 1.0, terms.parts
    soonest, latest = (
        np.minimum.reduceat(np.where(end > 0.5, sign * counter, np.inf), starts) for end in (high, low)
    )
    reached = sign * counter <= latest[owner]
    unknown = (terms.doubtful & reached) | np.isinf(latest)[owner]
    ends = np.sort(np.nan_to_num([sign * soonest, sign * latest], posinf=0, neginf=0), axis=0)
    return [np.zeros(len(starts)), *ends], terms.moves * reached, unknown


def present_value(
    bounder: Bounder, stores: Stores, node: Valuation, reading: Reading, rows: Array, basis: list[Array]
) -> Task[Bound]:
    """A present value is linear in its amounts, with no negative weight, so each part of their bounds is valued.

    `basis` is the values of the other children, which are exact.
    """
    boxes, amount, chosen = reading.boxes, node.children[-1], np.flatnonzero(rows)
    inputs = amount.inputs - {node.counter}
    heads, patterns = _distinct_boxes(reading, rows, reading.columns_of(inputs))
    # To the engine, each input is just the number of the pattern of amounts.
    frame = Frame(dict.fromkeys(inputs, patterns[chosen]), len(chosen))
    basis = [take(column, chosen) for column in basis]
    found, asked = _nothing(len(heads)), list[_Terms]()

    def value(part: int) -> Task[Array]:
        steps, turn = node.steps(stores, frame), 0
        next(steps)
        for column in basis[:-1]:
            steps.send(column)
        answer = basis[-1]
        while True:
            try:
                _, wanted = steps.send(answer)
            except StopIteration as done:
                result = np.zeros(boxes.size)
                result[chosen] = done.value
                return result
            if turn == len(asked):
                behind = chosen if wanted.rows is None else chosen[wanted.rows]
                inner = reading.within(amount.inputs, behind, wanted.changed)
                bound = yield bounder(amount, inner, np.ones(len(behind), np.bool_))
                asked.append(terms := _Terms.of(inner.boxes, bound, linear=True))
                found.doubtful[patterns[behind[terms.doubtful]]] = True
                np.bitwise_or.at(found.blame, patterns[behind], terms.blame)
                np.bitwise_or.at(found.moves, patterns[behind], terms.moves)
            answer, turn = asked[turn].parts[part], turn + 1

    try:
        for part in range(5 + 4 * len(boxes.amounts)):
            needed = not part or any(terms.parts[part].any() for terms in asked)
            found.parts.append((yield value(part)) if needed else np.zeros(1))
    except Fault:
        boxes.doubt(rows, ~np.zeros(1, np.int64))
        return Bound.exactly(np.zeros(1))
    found.parts[0] = 16 * found.parts[0]  # each year that it is rolled back adds to the roundoff
    return _result(boxes, rows, found, patterns)
