"""The titles of all the SOA's tables, for browsing. Only the start of each file is read."""

import re
from dataclasses import dataclass
from functools import cache
from html import unescape
from pathlib import Path

from rulesengine.actuarial.mortality.death_rates import is_mortality
from rulesengine.actuarial.mortality.published import tidy
from rulesengine.actuarial.mortality.soa import table_folder

_HEAD_BYTES = 4096
_LABELS = re.compile(rb"<ContentType[^>]*>([^<]*)</ContentType>\s*<TableName>([^<]*)</TableName>")
_WORD = re.compile(r"[^\W\d_]+|\d+")


@dataclass(frozen=True, slots=True)
class TableEntry:
    """One SOA table, as its file labels it."""

    number: int
    name: str
    content_type: str

    @property
    def is_mortality(self) -> bool:
        """Whether it is labelled as death rates. `soa_table` may still refuse its layout."""
        return is_mortality(self.content_type, self.name)


@cache
def all_tables() -> tuple[TableEntry, ...]:
    """Every installed table, by number."""
    return tuple(sorted(map(_entry, table_folder().glob("t*.xml")), key=lambda entry: entry.number))


def search_tables(query: str = "") -> list[TableEntry]:
    """The table with this number, then those whose name or content type has every word of the query.

    A word matches the start of a word, so 'male' does not find 'Female', nor 'smoker' 'Non-Smoker'.
    """
    wanted = _words(query)

    def matches(entry: TableEntry) -> bool:
        words = _words(f"{entry.name} {entry.content_type}")
        return all(w in words if w.isdigit() else any(x.startswith(w) for x in words) for w in wanted)

    numbered = [entry for entry in all_tables() if str(entry.number) == query.strip()]
    return numbered + [entry for entry in all_tables() if matches(entry) and entry not in numbered]


def _words(text: str) -> list[str]:
    return _WORD.findall(re.sub(r"\bnon[- ]", "non", text.casefold()))


def _entry(path: Path) -> TableEntry:
    with path.open("rb", buffering=0) as file:
        head = file.read(_HEAD_BYTES)
        labels = _LABELS.search(head) or _LABELS.search(head + file.read())
    content_type, name = (tidy(unescape(text.decode())) for text in labels.groups()) if labels else ("", "")
    return TableEntry(int(path.stem[1:]), name, content_type.replace(" / ", "/"))
