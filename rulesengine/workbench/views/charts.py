"""A chart as points, beside the saved spec's. The page draws it."""

import datetime
import math
from dataclasses import dataclass

from rulesengine.filing.schedules.figures import Axis, Figures
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.model.constants import Result
from rulesengine.workbench.views.sample import Typed, typed_policy
from rulesengine.workbench.views.tables import first_records, headings_of, held_caption, keys_of, sample_keys

Point = tuple[float, float]


@dataclass
class Line:
    label: str
    target: str
    points: list[Point]
    texts: list[str]
    policies: list[Typed]
    was: list[Point]  # the saved spec's line, if it differs


@dataclass
class Plot:
    title: str
    caption: str
    axis: str
    xs: list[float]
    headings: list[str]  # one for each of `xs`
    numbered: bool  # whether `xs` are the keys themselves, and not just their order
    here: int  # which of `xs` is nearest the sample policy
    lines: list[Line]


def _position(key: Result) -> float | None:
    if isinstance(key, datetime.date):
        return key.year + (key.timetuple().tm_yday - 1) / 366
    return key if isinstance(key, float) and math.isfinite(key) else None


def _positions(axis: Axis) -> list[float] | None:
    found = [position for position in map(_position, axis.keys) if position is not None]
    return found if len(found) == len(axis.keys) else None


def _lines(figures: Figures, policy: Specimen | None) -> dict[str, Line]:
    (axis,), lines = figures.rows, {}
    xs = _positions(axis) or list(range(len(axis.keys)))
    for first in first_records(figures.columns, figures.size):
        own = [
            n for n in range(figures.size) if keys_of(figures.columns, n) == keys_of(figures.columns, first)
        ]
        for series in figures.series:
            heights = ((n, _position(series.values[n])) for n in own)
            points = {n: (xs[axis.codes[n]], y) for n, y in heights if y is not None}
            names = [series.label] * (len(figures.series) > 1 or not figures.columns)
            label = ", ".join([*names, *headings_of(figures.columns, first)])
            words = policy.calculation.program.words if policy else None
            policies = [typed_policy(figures.cells.policy(n, words)) for n in points] if words else []
            texts = [series.texts[n] for n in points]
            lines[label] = Line(label, series.name, [*points.values()], texts, policies, [])
    return lines


def plot(figures: Figures, saved: Figures | None, policy: Specimen) -> Plot:
    (axis,), lines = figures.rows, _lines(figures, policy)
    for label, old in (_lines(saved, None) if saved else {}).items():
        if label in lines and (old.texts, [x for x, _ in old.points]) != (
            lines[label].texts,
            [x for x, _ in lines[label].points],
        ):
            lines[label].was = old.points
    positions = _positions(axis)
    xs, (key,) = positions or [*map(float, range(len(axis.keys)))], sample_keys([axis], policy) or ("",)
    wanted = xs[axis.keys.index(key)] if key in axis.keys else _position(key) or 0
    here = min(range(len(xs)), key=lambda n: abs(xs[n] - wanted))
    drawn = [line for line in lines.values() if line.points]
    return Plot(
        figures.title, held_caption(figures), axis.label, xs, axis.headings, bool(positions), here, drawn
    )
