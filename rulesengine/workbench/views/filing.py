"""The filing package, as one zip file."""

import io
import zipfile

from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.engine.calculation import Calculation
from rulesengine.filing.build import Build, build
from rulesengine.workbench.views.check_table import check_label


def _reasons(result: Build) -> RulesEngineError:
    checks = (each.check for each in result.checks.results if each.status == "failed")
    examples = (each.example.title or str(each.number) for each in result.examples if not each.passed)
    return RulesEngineError(
        *(Diagnostic("check-failed", f"This check fails: {check_label(check)}.") for check in checks),
        *(Diagnostic("example-differs", f"This example no longer agrees: {name}.") for name in examples),
    )


def filing_zip(calculation: Calculation, draft: bool) -> bytes:
    """What `build` would write. It refuses when `build` would."""
    result, packed = build(calculation, None, draft=draft), io.BytesIO()
    if not result.files:
        raise _reasons(result)
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in result.files.items():
            archive.writestr(name, data)
    return packed.getvalue()
