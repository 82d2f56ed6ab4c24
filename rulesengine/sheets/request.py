"""What a spec's `[table.X]` asks of its file."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from rulesengine.diagnostics import Place, choose_from, refusal
from rulesengine.sheets.cells import Cell, fold, shown
from rulesengine.sheets.keys import Key
from rulesengine.sheets.vocabulary import usual_words

VALUE = "value"


@dataclass(frozen=True)
class Request:
    by: Sequence[str]
    columns: Sequence[str] | None = None
    across: Sequence[str] = ()
    sheet: str | None = None
    headers: Mapping[str, str] = field(default_factory=dict)  # our names to the file's
    decimal: str | None = None
    dates: str | None = None
    zero: Collection[str] = ()
    no_rate: Collection[str] = ()
    skip: Collection[str] = ()
    known: Mapping[str, Key] = field(
        default_factory=dict
    )  # of keys, and of columns that hold an input's choices

    def title(self, name: str) -> str:
        return self.headers.get(name, name)

    def key(self, name: str) -> Key:
        key = self.known.get(name) or Key(name)
        return replace(key, titles=(*key.titles, self.title(name)))

    def skips(self, header: Cell) -> bool:
        return fold(shown(header)) in map(fold, self.skip)

    def is_remarks(self, header: Cell) -> bool:
        folded = fold(shown(header))
        return folded in usual_words("remarks") and not any(
            folded in self.key(k).spellings() for k in self.by
        )

    def check(self, place: Place) -> None:
        """Refuse settings that contradict each other."""
        if fault := self._contradiction():
            raise refusal("bad-setting", fault[0], place, fault[1])

    def _contradiction(self) -> tuple[str, str] | None:
        by, columns, across = self.by, self.columns, self.across
        names = [*by, *(columns or [VALUE])]
        if not columns and (not by or columns is not None):
            return "No columns are named.", "List the ones to read in `columns`."
        if twice := [name for name, count in (Counter(names) | Counter(across)).items() if count > 1]:
            return f"'{twice[0]}' is named twice.", "Name each key and column once."
        if strays := [name for name in across if name not in by]:
            hint = choose_from(strays[0], by) if by else "List the keys in `by`."
            return f"`across` names '{strays[0]}', which is not a key.", hint
        if 1 < len(across) == len(by):
            return "`across` names every key.", "Give the table a key that runs down the side."
        if across and len(columns or ()) > 1:
            return "A grid holds one value in each cell.", "Name one column only."
        if strays := [name for name in self.headers if name not in names]:
            return f"`headers` names '{strays[0]}', which is not a key or a column.", choose_from(
                strays[0], names
            )
        if both := [word for word in self.zero if fold(word) in map(fold, self.no_rate)]:
            return f"'{both[0]}' is in both `zero` and `no_rate`.", "Keep it in one of them."
        return None
