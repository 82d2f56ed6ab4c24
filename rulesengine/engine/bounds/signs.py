"""Showing that a form reaches a goal, by putting in for each atom what is known of it, the latest first."""

import numpy as np

from rulesengine.engine.bounds.boxes import Boxes
from rulesengine.engine.bounds.forms import ZERO, Atom, Form, from_below
from rulesengine.model.types import Array

_MOST_STEPS = 120
_MOST_SPLITS = 5  # on one path


class _Search:
    def __init__(self, boxes: Boxes) -> None:
        self.boxes, self.steps = boxes, _MOST_STEPS

    def least(self, form: Form, goal: Array, rows: Array, splits: int) -> Array:
        """A lower bound, which is worked at only until it reaches the goal in these rows."""
        best = self.boxes.least(form)
        while self.steps and (rows := rows & ~(best >= goal)).any() and (atom := _next(form, rows)):
            self.steps -= 1
            share, rest = form.terms[atom], form.without(atom)
            if atom.cases and splits:
                return np.fmax(best, self._by_cases(atom, share, rest, goal, rows, splits - 1))
            assert atom.between
            form = rest + from_below(share, *atom.between)
            best = np.fmax(best, self.boxes.least(form))
        return best

    def _by_cases(self, atom: Atom, share: Array, rest: Form, goal: Array, rows: Array, splits: int) -> Array:
        """The greatest of several values is above each, so one case will do. Otherwise all must hold."""
        one_will_do = _one_will_do(atom, share)
        best = np.where(one_will_do, -np.inf, np.inf)
        for case in atom.cases:
            least = self.least(rest + case.times(share), goal, rows, splits)
            best = np.where(one_will_do, np.fmax(best, least), np.minimum(best, least))
            rows = rows & np.where(one_will_do, ~(least >= goal), least >= goal)
        return best


def _one_will_do(atom: Atom, share: Array) -> Array:
    return (share > 0) & (atom.case == "greatest")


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
    shown: Array = rows & (_Search(boxes).least(form, goal, rows, _MOST_SPLITS) >= goal)
    return shown


def is_whole(form: Form) -> Array:
    parts = [form.constant]
    whole = np.ones(1, np.bool_)
    for atom, share in form.terms.items():
        parts.append(share * atom.step)
        whole = whole & ((share == 0) | (atom.step > 0))
    for part in parts:
        whole = whole & (part == np.rint(part))
    return whole
