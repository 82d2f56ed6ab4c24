"""What `check` does with --policies."""

from pathlib import Path

from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.check.requirement import MAX_LISTED
from rulesengine.cli.file_options import progress_bar
from rulesengine.cli.options import print_json
from rulesengine.engine import Calculation
from rulesengine.policy_files.audit import audit
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.run import Run
from rulesengine.reports.audit_json import audit_json
from rulesengine.reports.audit_text import audit_lines

_LISTED = 100


def print_audit(
    calculation: Calculation,
    policies: Path,
    reading: Reading,
    out: Path | None,
    rejects: Path | None,
    list_all: bool,
    as_json: bool,
) -> CheckReport:
    with progress_bar() as progress:
        run = Run(calculation, policies, reading, out, rejects, progress=progress)
        found = audit(run, MAX_LISTED if list_all or as_json else _LISTED)
    if as_json:
        print_json(audit_json(found))
    else:
        print(*audit_lines(found), sep="\n")
    return found.report
