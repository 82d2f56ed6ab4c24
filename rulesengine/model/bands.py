"""Bands, from their entries in a spec."""

from rulesengine.diagnostics import Diagnostic
from rulesengine.model.constants import constant, kind_of, shown
from rulesengine.model.items import BandItem, Scope, Step
from rulesengine.model.types import Kind
from rulesengine.model.written_formulas import formula, literal
from rulesengine.spec import model
from rulesengine.spec.positions import Origin


def _step(row: model.BandRow, scope: Scope, origin: Origin, faults: list[Diagnostic]) -> Step | None:
    written = row.above if row.from_ is None else row.from_
    if written is None or (row.from_ is not None and row.above is not None):
        hint = "Give its lower edge only: 'from' takes the edge in, 'above' leaves it out."
        faults.append(Diagnostic("bad-band", "A band row needs 'from' or 'above'.", origin.key(), hint))
    elif kind_of(edge := constant(written)) not in (Kind.NUMBER, Kind.DATE):
        hint = "Write a number such as 50_000, or a date such as 1989-01-01 without quotes."
        faults.append(Diagnostic("bad-band", f"'{written}' cannot be a band's edge.", origin.key(), hint))
    elif row.formula is not None and row.value is None:
        return Step(edge, row.above is None, formula(row.formula, scope, origin / "formula", faults), row)
    elif row.value is not None and row.formula is None:
        return Step(edge, row.above is None, literal(row.value, scope, origin / "value"), row)
    else:
        message = "A band row needs 'value' or 'formula'."
        faults.append(Diagnostic("bad-band", message, origin.key(), "Give just one of them."))
    return None


def build_band(name: str, entry: model.Band, scope: Scope, faults: list[Diagnostic]) -> BandItem:
    origin = scope.file.origin / "band" / name
    steps: list[Step] = []
    for n, row in enumerate(entry.rows):
        if (step := _step(row, scope, origin / "rows" / n, faults)) is None:
            continue
        if steps and (
            kind_of(step.edge) is not kind_of(steps[-1].edge)
            or (step.edge, not step.inclusive) <= (steps[-1].edge, not steps[-1].inclusive)
        ):
            message = f"The edge {shown(step.edge)} does not come after {shown(steps[-1].edge)}."
            hint = "List the rows from the lowest edge to the highest, each edge once."
            faults.append(Diagnostic("bad-band", message, (origin / "rows" / n).key(), hint))
        else:
            steps.append(step)
    return BandItem(name, scope, origin, entry, formula(entry.on, scope, origin / "on", faults), steps)
