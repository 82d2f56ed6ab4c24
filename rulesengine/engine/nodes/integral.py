"""Integrals, by Gauss-Legendre panels that are halved until two orders agree."""

from functools import cache

import numpy as np

from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import BATCH, Fault, Frame, spread
from rulesengine.engine.nodes.node import ACCUMULATED, Steps
from rulesengine.engine.nodes.totals import Loop
from rulesengine.model.types import Array

_TOLERANCE = 1e-12  # for each panel, as a share of the integral of the absolute value
_MOST_YEARS = 400
_MOST_HALVINGS = 80
_MOST_PANELS = 100_000
_INSIDE = 1e-11  # an end is sampled just inside, where the formula is sure to be defined


@cache
def _rules() -> tuple[Array, Array, Array]:
    """Points on 0..1, then two sets of weights for them.

    The coarser rule takes in the ends, or a step close to one of them would pass unseen.
    """
    points, weights = np.polynomial.legendre.leggauss(10)
    inner = np.polynomial.legendre.Legendre.basis(8).deriv().roots().real
    lobatto = np.concatenate([[-1 + _INSIDE], inner, [1 - _INSIDE]])
    moments = np.zeros(len(lobatto))
    moments[0] = 1
    coarse = np.linalg.solve(np.polynomial.legendre.legvander(lobatto, len(lobatto) - 1).T, moments)
    fine = np.concatenate([weights / weights.sum(), np.zeros(len(coarse))])
    return (np.concatenate([points, lobatto]) + 1) / 2, fine, np.concatenate([np.zeros(len(points)), coarse])


class Integral(Loop):
    def steps(self, stores: Stores, frame: Frame) -> Steps:
        areas: Array = (yield from self._areas(frame))[0]
        return areas

    def noise_steps(self, stores: Stores, frame: Frame) -> Steps:
        bound: Array = ACCUMULATED * np.abs((yield from self._areas(frame))[1])
        return bound

    def _areas(self, frame: Frame) -> Steps:
        """Two rows: the integral, and that of the absolute value."""
        first = frame.full((yield self.children[0], frame))
        last = frame.full((yield self.children[1], frame))
        low, high = np.minimum(first, last), np.maximum(first, last)
        # Survival has a corner at each anniversary, so panels start out as policy years.
        yearly = high - low <= _MOST_YEARS
        counts = np.where(yearly, np.ceil(high) - np.floor(low), _MOST_YEARS).astype(np.int64) * (high > low)
        origin, width = (
            np.where(yearly, np.floor(low), low),
            np.where(yearly, 1.0, (high - low) / _MOST_YEARS),
        )
        result = np.zeros((2, frame.size))
        for rows, steps, _ in spread(counts, BATCH // 32):
            left = np.maximum(origin[rows] + steps * width[rows], low[rows])
            right = np.minimum(origin[rows] + (steps + 1) * width[rows], high[rows])
            result += yield from self._integrate(frame, rows, left, right, int(steps.max()) + 1)
        return np.where(last < first, -result, result)

    def _integrate(self, frame: Frame, rows: Array, left: Array, right: Array, panels: int) -> Steps:
        points, fine, coarse = _rules()
        total, size = np.zeros(frame.size), np.zeros(frame.size)
        for _ in range(_MOST_HALVINGS):
            width = right - left
            times = (left[:, None] + width[:, None] * points).ravel()
            inner = self.inner(frame, np.repeat(rows, len(points)), times, panels * len(points))
            values = inner.full((yield self.children[2], inner)).reshape(-1, len(points)) * width[:, None]
            areas = (values * fine).sum(axis=1)
            size = np.maximum(size, np.bincount(rows, (np.abs(values) * fine).sum(axis=1), frame.size))
            settled = np.abs(areas - (values * coarse).sum(axis=1)) <= _TOLERANCE * size[rows] + 1e-15 * width
            total += np.bincount(rows[settled], areas[settled], frame.size)
            if settled.all():
                return np.stack([total, size])
            rows, left, right = rows[~settled], left[~settled], right[~settled]
            if len(rows) > _MOST_PANELS:
                break
            middle = (left + right) / 2
            rows, left, right = (
                np.tile(rows, 2),
                np.concatenate([left, middle]),
                np.concatenate([middle, right]),
            )
        hint = "Look for a division by zero within the range, or split the range where the formula jumps."
        raise Fault("no-value", "The integral does not settle on a value.", hint, int(rows[0]))
