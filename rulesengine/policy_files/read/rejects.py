"""What is said about bad rows, when a run stops at them or sets them aside."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.engine.partial import Sieve
from rulesengine.policy_files.read.policy_file import PolicyFile
from rulesengine.policy_files.read.source import Batch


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
        self._doubts: set[tuple[str, str]] = set()
        self._rows = 0

    def add(self, batch: Batch, sieve: Sieve) -> None:
        """Raises RulesEngineError once there are enough."""
        for row, faults in sieve.bad_rows():
            self._rows += 1
            if self._rows > self.MOST:
                self.raise_any()
            for name, fault in faults:
                # One flag settles a whole column, so it is asked for once.
                if not fault.code.startswith("ambiguous") or (name, fault.code) not in self._doubts:
                    self._doubts.add((name, fault.code))
                    self.faults.append(self.file.placed(batch, row, name, fault))

    def raise_any(self) -> None:
        if self.faults:
            more = ["More rows are bad than are shown."] * (
                self._rows > self.MOST and len(self.faults) >= self.MOST
            )
            advice = "To set bad rows aside and carry on, add --rejects FILE."
            raise RulesEngineError(*self.faults[:-1], self.faults[-1].noting(*more, advice))
