"""A chart as points, beside the saved spec's. The page draws it."""

import datetime
import math
from dataclasses import dataclass

from rulesengine.filing.schedules.figures import Axis, Figures
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.sections.charts import chart_lines
from rulesengine.model.constants import Result
from rulesengine.model.types import Words
from rulesengine.workbench.views.sample import Typed, typed_policy
from rulesengine.workbench.views.tables import held_caption, sample_keys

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


def _lines(figures: Figures, words: Words | None = None) -> dict[str, Line]:
    (axis,), lines = figures.rows, {}
    xs = _positions(axis) or range(len(axis.keys))
    for label, series, records in chart_lines(figures):
        points = {
            n: (xs[axis.codes[n]], y) for n in records if (y := _position(series.values[n])) is not None
        }
        policies = [typed_policy(figures.cells.policy(n, words)) for n in points] if words else []
        lines[label] = Line(
            label, series.name, [*points.values()], [series.texts[n] for n in points], policies, []
        )
    return lines


def _as_read(line: Line) -> list[tuple[float, str]]:
    return [(x, text) for (x, _), text in zip(line.points, line.texts, strict=True)]


def plot(figures: Figures, saved: Figures | None, policy: Specimen) -> Plot:
    (axis,), lines = figures.rows, _lines(figures, policy.calculation.program.words)
    old = _lines(saved) if saved else {}
    for label, line in lines.items():
        if label in old and _as_read(old[label]) != _as_read(line):
            line.was = old[label].points
    positions = _positions(axis)
    xs, (key,) = positions or [*map(float, range(len(axis.keys)))], sample_keys([axis], policy) or ("",)
    wanted = xs[axis.keys.index(key)] if key in axis.keys else _position(key) or 0
    here = min(range(len(xs)), key=lambda n: abs(xs[n] - wanted))
    drawn = [line for line in lines.values() if line.points]
    return Plot(
        figures.title, held_caption(figures), axis.label, xs, axis.headings, bool(positions), here, drawn
    )
