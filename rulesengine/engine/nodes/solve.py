"""Solving an equation in every cell at once, to the last digit (Chandrupatla's bracketing method)."""

from collections.abc import Generator

import numpy as np

from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import Frame, insist
from rulesengine.engine.nodes.node import ACCUMULATED, FAINT, Node, Steps
from rulesengine.engine.nodes.totals import Loop
from rulesengine.language.literals import write_number
from rulesengine.model.types import Array

_MOST_TRIALS = 300
_TYPICAL_TRIALS = 10


def _next_share(new: Array, far: Array, old: Array, f_new: Array, f_far: Array, f_old: Array) -> Array:
    """How far from `new` towards `far` to try: by inverse quadratic where that is safe, else half way."""
    with np.errstate(all="ignore"):
        along, rise = (new - far) / (old - far), (f_new - f_far) / (f_old - f_far)
        share = f_new / (f_far - f_new) * f_old / (f_far - f_old)
        share += (old - new) / (far - new) * f_new / (f_old - f_new) * f_far / (f_old - f_far)
        return np.where((rise**2 < along) & ((1 - rise) ** 2 < 1 - along) & np.isfinite(share), share, 0.5)


class Solve(Loop):
    """Children: the range's ends, then the equation's two sides."""

    def _excess(
        self, frame: Frame, rows: Array, trial: Array
    ) -> Generator[tuple[Node, Frame], Array, tuple[Array, Array]]:
        """Left less right, and the size of the two."""
        inner = self.inner(frame, rows, trial, _TYPICAL_TRIALS)
        left = inner.full((yield self.children[2], inner))
        right = inner.full((yield self.children[3], inner))
        return left - right, np.maximum(np.abs(left), np.abs(right))

    def noise_steps(self, stores: Stores, frame: Frame) -> Steps:
        """The sides' noise moves the root by as much as it takes them to make it up."""
        rows, roots = np.arange(frame.size), frame.full((yield self, frame))
        middle = ((yield self.children[0], frame) + (yield self.children[1], frame)) / 2
        step = 1e-6 * np.where(roots == middle, middle - (yield self.children[0], frame), middle - roots)
        rise, _ = yield from self._excess(frame, rows, roots + step)
        at_root = self.inner(frame, rows, roots, 1)
        noise = (yield self.children[2].noise, at_root) + (yield self.children[3].noise, at_root)
        # Where the sides run level, the slope says nothing.
        steep = np.abs(rise) > 1000 * noise
        bound: Array = ACCUMULATED * np.abs(roots) + steep * noise * np.abs(step / np.where(steep, rise, 1))
        return bound

    def steps(self, stores: Stores, frame: Frame) -> Steps:
        low = frame.full((yield self.children[0], frame))
        high = frame.full((yield self.children[1], frame))
        rows = np.arange(frame.size)
        f_low, size_low = yield from self._excess(frame, rows, low)
        f_high, size_high = yield from self._excess(frame, rows, high)
        at_low, at_high = np.abs(f_low) <= 1e-13 * size_low, np.abs(f_high) <= 1e-13 * size_high

        def no_crossing(row: int) -> tuple[str, str]:
            ends = [
                f"{write_number(f[row])} at {write_number(x[row])}" for f, x in ((f_low, low), (f_high, high))
            ]
            message = f"The two sides do not cross in this range: left less right is {ends[0]} and {ends[1]}."
            return message, "Give a range that holds exactly one solution."

        insist(at_low | at_high | ((f_low < 0) != (f_high < 0)), "no-solution", no_crossing)
        roots, misses = np.where(at_low, low, high), np.zeros(frame.size)
        rows = np.flatnonzero(~(at_low | at_high))
        new, far, f_new, f_far = low[rows], high[rows], f_low[rows], f_high[rows]
        share = np.full(len(rows), 0.5)
        for _ in range(_MOST_TRIALS):
            if not len(rows):
                break
            trial = new + share * (far - new)
            f_trial, size = yield from self._excess(frame, rows, trial)
            same_side = (f_trial < 0) == (f_new < 0)
            old, f_old = np.where(same_side, new, far), np.where(same_side, f_new, f_far)
            far, f_far = np.where(same_side, far, new), np.where(same_side, f_far, f_new)
            new, f_new = trial, f_trial
            roots[rows] = np.where(np.abs(f_new) <= np.abs(f_far), new, far)
            # At a jump the miss stays; the nearer end of the range says what counts as small.
            scale = size + np.minimum(np.abs(f_low), np.abs(f_high))[rows]
            misses[rows] = np.minimum(np.abs(f_new), np.abs(f_far)) / scale
            precision = FAINT * np.abs(roots[rows]) + 1e-22 * np.abs(high - low)[rows]
            with np.errstate(all="ignore"):
                least = precision / np.abs(far - new)
            share = np.clip(_next_share(new, far, old, f_new, f_far, f_old), least, 1 - least)
            going = (least < 0.5) & (f_new != 0)
            rows, new, far, f_new, f_far, share = (x[going] for x in (rows, new, far, f_new, f_far, share))

        def jump(row: int) -> tuple[str, str]:
            message = f"The two sides jump past each other at {write_number(roots[row])} and are never equal."
            return message, "Take any rounding or band out of the equation, and apply it to the solution."

        insist(misses <= 1e-9, "no-solution", jump)
        return roots
