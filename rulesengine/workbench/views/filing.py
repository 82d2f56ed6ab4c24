"""The filing package, as one zip file."""

import io
import zipfile

from rulesengine.api import build_filing
from rulesengine.engine import Calculation


def filing_zip(calculation: Calculation, draft: bool) -> bytes:
    """What `build` would write. It refuses when `build` would."""
    filing, packed = build_filing(calculation, None, draft=draft), io.BytesIO()
    filing.insist_on_documents()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in filing.build.files.items():
            archive.writestr(name, data)
    return packed.getvalue()
