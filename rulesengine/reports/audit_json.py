"""The audit of a policy file, for other programs: the keys of a check, and where each failure is."""

from typing import Any

from rulesengine.policy_files.audit import Audit
from rulesengine.reports.check_json import cell_json, check_json


def audit_json(audit: Audit) -> dict[str, Any]:
    found, counts = check_json(audit.report), audit.summary
    for entry, result in zip(found["checks"], audit.report.results, strict=True):
        entry["failures"] = [
            {
                "file": each.place.file,
                "line": each.place.line,
                "policy": each.known_as,
                **cell_json(each.cell),
            }
            for each in audit.failures[result.check]
        ]
    policies = {"passed": counts.sound - audit.failing, "failed": audit.failing, "rejected": counts.rejected}
    return found | {"policies": policies, "notes": counts.notes, "warnings": audit.warnings}
