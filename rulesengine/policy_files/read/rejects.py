"""What is said about bad rows, when a run stops at them or sets them aside."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.engine import Sieve
from rulesengine.policy_files.read.policy_file import PolicyFile
from rulesengine.policy_files.read.source import Batch

_ONE_CURE = ("ambiguous-number", "ambiguous-date", "not-a-date", "bad-choice")


@dataclass
class Reasons:
    """Why rows were set aside: for each input and kind of fault, how many, and the first of them."""

    MOST = 3

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    first: dict[tuple[str, str], Diagnostic] = field(default_factory=dict)

    def add(self, name: str, fault: Diagnostic) -> None:
        self.counts[name, fault.code] += 1
        self.first.setdefault((name, fault.code), fault)

    @classmethod
    def commonest(cls, parts: "Sequence[Reasons]") -> list[str]:
        counts = sum((part.counts for part in parts), Counter[tuple[str, str]]())
        first = {key: fault for part in reversed(parts) for key, fault in part.first.items()}
        lines = []
        for (name, code), count in counts.most_common(cls.MOST):
            fault, blamed = first[name, code], f" in {name}" if name else ""
            lines.append(
                f"{count:,} with {code}{blamed}, first at {fault.place}: {fault.message} {fault.hint}"
            )
        if others := len(counts) - len(lines):
            lines.append(f"and {others:,} rarer reason{'s' * (others > 1)}")
        return [line.rstrip() for line in lines]


class Complaints:
    """The first bad rows of a file, for a run that is to stop at them."""

    MOST = 20

    def __init__(self, file: PolicyFile) -> None:
        self.file = file
        self.faults: list[Diagnostic] = []
        self._cures: set[tuple[str, str, str]] = set()
        self._rows, self._hidden = 0, False

    def add(self, batch: Batch, sieve: Sieve) -> None:
        """Raises RulesEngineError once there are enough."""
        for row, faults in sieve.bad_rows():
            self._rows += 1
            if self._rows > self.MOST:
                self.raise_any()
            for name, fault in faults:
                # One flag mends every row that has the same code, or the same form of date, so it is asked for once.
                cure = name, fault.code, fault.hint
                if fault.code in _ONE_CURE and cure in self._cures:
                    self._hidden = True
                else:
                    self._cures.add(cure)
                    self.faults.append(self.file.placed(batch, row, name, fault))

    def raise_any(self) -> None:
        if not self.faults:
            return
        last = self.faults[-1]
        if self._hidden or self._rows > self.MOST:
            last = last.noting("More rows are bad than are shown.")
        raise RulesEngineError(
            *self.faults[:-1], last.noting("To set bad rows aside and carry on, add --rejects FILE.")
        )
