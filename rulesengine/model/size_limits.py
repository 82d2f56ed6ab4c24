"""How far a spec may reach through the specs and tables that it names. Each use counts anew."""

from rulesengine.diagnostics import RulesEngineError, refusal
from rulesengine.spec.reading import MAX_CHARACTERS

MAX_USE_DEPTH = 20
MAX_USES = 500
MAX_TABLE_CELLS = 5_000_000

_FEWER_USES = "Use each spec once and read its rules at other inputs."


class Extent:
    def __init__(self) -> None:
        self._uses = self._characters = self._cells = 0
        self._passed = False

    def go_on(self) -> None:
        """Once a limit is passed, no more is read, and there is no further fault to tell."""
        if self._passed:
            raise RulesEngineError()

    def add_use(self, depth: int, characters: int) -> None:
        self._uses += 1
        self._characters += characters
        if depth > MAX_USE_DEPTH:
            self._refuse(f"Specs use one another more than {MAX_USE_DEPTH} deep.", "Merge some of them.")
        if self._uses > MAX_USES:
            self._refuse(f"Specs are used more than {MAX_USES} times in all.", _FEWER_USES)
        if self._characters > MAX_CHARACTERS:
            self._refuse(f"The specs that are used come to over {MAX_CHARACTERS:,} characters.", _FEWER_USES)

    def add_table(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_TABLE_CELLS:
            hint = "Keep only the rows that this product needs."
            self._refuse(f"The tables come to over {MAX_TABLE_CELLS:,} cells.", hint)

    def _refuse(self, message: str, hint: str) -> None:
        self._passed = True
        raise refusal("too-large", message, hint=hint)
