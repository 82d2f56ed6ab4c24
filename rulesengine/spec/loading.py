"""A whole spec: its file, with what it includes and what its kind supplies."""

from collections.abc import Mapping
from pathlib import Path

from rulesengine.spec.assembly import read_whole
from rulesengine.spec.files import SpecFile
from rulesengine.spec.library import Access
from rulesengine.spec.product import with_kind
from rulesengine.spec.reading import read_file


def read_spec(
    path: Path,
    text: str | None = None,
    access: Access | None = None,
    settings: Mapping[str, object] | None = None,
) -> SpecFile:
    """The spec at `path`, or `text` as though it were saved there. Faults in its entries are kept, not raised.

    `settings` can decide which groups of terms a product has, and its states.
    """
    access = access or Access.around(path.parent)
    file = read_whole(read_file(path, text), access)
    return file if file.document.product is None else with_kind(file, access, settings or {})
