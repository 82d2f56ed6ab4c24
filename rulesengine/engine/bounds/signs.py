"""Showing that a form reaches a goal, by putting in for each atom what is known of it, the latest first."""

from collections.abc import Iterator, Sequence

import numpy as np

from rulesengine.engine.bounds.boxes import Boxes
from rulesengine.engine.bounds.forms import ZERO, Atom, Fact, Form, from_below
from rulesengine.engine.nodes.decisions import reach
from rulesengine.engine.nodes.node import FAINT
from rulesengine.model.types import Array

_MOST_STEPS = 120
_MOST_SPLITS = 8  # on one path
_MOST_FACTS = 8


class _Search:
    def __init__(self, boxes: Boxes) -> None:
        self.boxes, self.steps = boxes, _MOST_STEPS

    def least(self, form: Form, goal: Array, rows: Array, splits: int, facts: Sequence[Fact]) -> Array:
        """A lower bound where the facts hold. It is worked at only until it reaches the goal in these rows."""
        best = self._quick(form, facts, derived=splits < _MOST_SPLITS)
        while self.steps and (rows := rows & ~(best >= goal)).any() and (atom := _next(form, rows)):
            self.steps -= 1
            if atom.cases and splits:
                return np.fmax(best, self._by_cases(form, atom, goal, rows, splits - 1, facts))
            assert atom.between
            form = form.without(atom) + from_below(form.terms[atom], *atom.between)
            best = np.fmax(best, self._quick(form, facts, derived=True))
        return best

    def _quick(self, form: Form, facts: Sequence[Fact], derived: bool) -> Array:
        best = self.boxes.least(form, derived)
        for fact in facts:
            for rest, _ in _less(form, fact):
                best = np.fmax(best, self.boxes.least(rest, derived))
        return best

    def _by_cases(
        self, form: Form, atom: Atom, goal: Array, rows: Array, splits: int, facts: Sequence[Fact]
    ) -> Array:
        """The greatest of several values is above each, so one case will do. Otherwise all must hold."""
        share, rest = form.terms[atom], form.without(atom)
        one_will_do = _one_will_do(atom, share)
        best = np.where(one_will_do, -np.inf, np.inf)
        for case in atom.cases:
            own = [fact.only(share != 0) for fact in case.facts]
            least = self.least(
                rest + case.value.times(share), goal, rows, splits, [*facts, *own][-_MOST_FACTS:]
            )
            for fact in own if facts else ():
                never = self._rules_out(facts, fact, rows & ~(least >= goal), splits)
                least = np.where(never, np.inf, least)
            best = np.where(one_will_do, np.fmax(best, least), np.minimum(best, least))
            rows = rows & np.where(one_will_do, ~(least >= goal), least >= goal)
        return best

    def _rules_out(self, facts: Sequence[Fact], fact: Fact, rows: Array, splits: int) -> Array:
        """The rows in which one more fact cannot hold."""
        never = np.zeros(1, np.bool_)
        for other in facts:
            for rest, used in _less(-fact.gap, other):
                if (open_ := rows & used & ~never).any():
                    goal = np.where(fact.strict | other.strict, 0.0, 2 * reach(ZERO) + 1e-9 * _size(rest))
                    never = never | (open_ & (self.least(rest, goal, open_, splits, ()) >= goal))
        return never


def _size(form: Form) -> Array:
    parts = (np.abs(share) * np.maximum(-atom.low, atom.high) for atom, share in form.terms.items())
    return sum(parts, np.abs(form.constant))


def _less(form: Form, fact: Fact) -> Iterator[tuple[Form, Array]]:
    """The form, less each multiple of the fact that cancels an atom; and the rows in which there is one."""
    for atom, share in fact.gap.terms.items():
        if atom in form.terms:
            multiple = form.terms[atom] / share
            if (used := (multiple > 0) & (multiple < np.inf)).any():
                yield form - fact.gap.times(np.where(used, multiple, 0.0)), used


def _one_will_do(atom: Atom, share: Array) -> Array:
    return (share > 0) & atom.greatest


def _next(form: Form, rows: Array) -> Atom | None:
    """One that no other rests on, or the two could not cancel. A choice is put off until it can be informed."""
    atoms = [atom for atom, share in form.terms.items() if atom.between and (rows & (share != 0)).any()]
    covered = 0
    for atom in atoms:
        covered |= atom.rests_on
    free = (atom for atom in atoms if not covered >> atom.serial & 1)
    return min(free, key=lambda a: ((rows & _one_will_do(a, form.terms[a])).any(), -a.serial), default=None)


def _common_step(form: Form) -> Array:
    """What the form moves by, where each of its terms moves by that same step; elsewhere 0."""
    steps = [np.abs(share) * atom.step for atom, share in form.terms.items()]
    step = ZERO
    for each in steps:
        step = np.maximum(step, each)
    for each, share in zip(steps, form.terms.values(), strict=True):
        step = np.where((share == 0) | (each == step), step, 0.0)
    return step


def at_least(boxes: Boxes, form: Form, goal: Array, rows: Array) -> Array:
    """Those of these rows in which the form is shown never to be below the goal."""
    # Of two sums in whole cents, one that is less than a cent short of the other is not short at all.
    step = _common_step(form)
    first = form.constant + step * np.ceil((goal - form.constant) / step)
    goal = np.where(step > 0, np.fmin(goal, first - 0.999 * step), goal)
    shown: Array = rows & (_Search(boxes).least(form, goal, rows, _MOST_SPLITS, ()) >= goal)
    return shown


def facts_if(boxes: Boxes, flag: Form, value: float, depth: int = _MOST_FACTS) -> list[Fact]:
    """What must hold for a flag to have this value."""
    found = []
    for atom, share in flag.terms.items() if depth else ():
        alone = Form(ZERO, flag.without(atom).terms).is_zero() & (share != 0)
        needed = (value - flag.constant) / share
        ranges = [boxes.range(case.value) for case in atom.cases]
        able = [~((low > needed + 0.25) | (high < needed - 0.25)) for low, high in ranges]
        for case, rows in zip(atom.cases, able, strict=True):
            if (rows := alone & rows & (sum(able) == 1)).any():
                within = facts_if(boxes, case.value.times(share).plus(flag.constant), value, depth - 1)
                found += [fact.only(rows) for fact in (*case.facts, *within)]
    return found[:_MOST_FACTS]


def is_whole(form: Form) -> Array:
    parts = [form.constant]
    whole = np.ones(1, np.bool_)
    for atom, share in form.terms.items():
        parts.append(share * atom.step)
        whole = whole & ((share == 0) | (atom.step > 0))
    for part in parts:
        whole = whole & (np.abs(part - np.rint(part)) <= FAINT * np.abs(part))
    return whole
