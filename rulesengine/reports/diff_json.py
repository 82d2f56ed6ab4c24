"""What differs between two specs or two rules, for other programs. The keys are public."""

from typing import Any

from rulesengine.analysis.diff.compare import Comparison
from rulesengine.analysis.diff.text_changes import Change
from rulesengine.analysis.diff.value_changes import Effect, Tally
from rulesengine.model.constants import plain
from rulesengine.reports.check_json import policy_json


def _change(change: Change) -> dict[str, Any]:
    return {
        "section": change.section,
        "name": change.name,
        "status": change.status,
        "wording": change.wording,
        "details": [{"key": detail.key, "old": detail.old, "new": detail.new} for detail in change.details],
    }


def _tally(tally: Tally) -> dict[str, Any] | None:
    if (case := tally.case) is None:
        return None
    values = {"old": case.old, "new": case.new, "by": case.by, "why": case.why or None}
    return {"cells": tally.count, "inputs": policy_json(case.inputs)} | {
        key: None if value is None else plain(value) for key, value in values.items()
    }


def _effect(effect: Effect) -> dict[str, Any]:
    return {
        "name": effect.new.name,
        "old_name": effect.old.name,
        "unit": effect.unit,
        "same": not effect.differs,
        "proved": effect.proved,
        "cells": effect.cells,
        "changed": effect.changed,
        "rise": _tally(effect.rises),
        "fall": _tally(effect.falls),
        "other": _tally(effect.others),
        "only_old_has_value": _tally(effect.lost),
        "only_new_has_value": _tally(effect.gained),
        "neither_has_value": _tally(effect.neither),
        "only_old_allows": _tally(effect.dropped),
        "only_new_allows": _tally(effect.added),
    }


def diff_json(comparison: Comparison) -> dict[str, Any]:
    return {
        "old": comparison.old.file.name,
        "new": comparison.new.file.name,
        "same": comparison.same,
        "proved": comparison.proved,
        "changes": [_change(change) for change in comparison.changes],
        "values": [_effect(effect) for effect in comparison.effects],
        "untouched": comparison.untouched,
        "not_compared": {name: fault.message for name, fault in comparison.not_compared.items()},
        "sampled": {name: [plain(value) for value in values] for name, values in comparison.sampled.items()},
        "held": policy_json(comparison.held),
    }
