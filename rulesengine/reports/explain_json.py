"""The working for one policy, for other programs. The keys are public."""

from collections.abc import Sequence
from typing import Any

from rulesengine.analysis.explain.outline import Entry
from rulesengine.model.constants import plain
from rulesengine.reports.check_json import policy_json


def _step(entry: Entry) -> dict[str, Any]:
    step = entry.step
    return {
        "step": entry.number,
        "name": step.name,
        "kind": step.kind,
        "label": step.label,
        "at": policy_json(step.at),
        "value": None if step.value is None else plain(step.value),
        "unit": step.unit,
        "formula": step.formula,
        "working": step.working(),
        "remark": step.remark,
        "cite": step.cite,
        "note": step.note,
        "repeat": entry.repeat,
        "cut": entry.cut,
        "children": [],
    }


def explain_json(entries: Sequence[Entry]) -> dict[str, Any]:
    path: list[dict[str, Any]] = []
    for entry in entries:
        path[entry.depth :] = [_step(entry)]
        if entry.depth:
            path[-2]["children"].append(path[-1])
    return path[0]
