"""Going through a policy file, or a folder of parts, and publishing what comes of it."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

from rulesengine.diagnostics import Diagnostic, Place, RulesEngineError
from rulesengine.engine import Calculation
from rulesengine.policy_files.parts import Destination, Done, Part
from rulesengine.policy_files.read.bulk_numbers import Unsettled
from rulesengine.policy_files.read.open import find_parts
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.policy_file import Evidence, merged
from rulesengine.policy_files.read.rejects import Reasons
from rulesengine.policy_files.read.source import Progress, share_of
from rulesengine.policy_files.write.atomic import Output
from rulesengine.policy_files.write.pieces import Piece

Outcome = TypeVar("Outcome")
Work = Callable[[Calculation, Part, Progress], Outcome]
_Done = TypeVar("_Done", bound=Done)


class Workers(Protocol):
    def each(self, work: Work[Outcome], parts: Sequence[Part], progress: Progress) -> list[Outcome]:
        """The outcomes in order, or the error of the first part that has one."""


@dataclass(frozen=True)
class Summary:
    sound: int
    rejected: int
    notes: list[str]
    reasons: list[str]  # the commonest, for the rows that were rejected


@dataclass(frozen=True)
class Run:
    calculation: Calculation
    policies: Path
    reading: Reading
    out: Path | None = None
    rejects: Path | None = None
    verbatim: bool = False
    progress: Callable[[str, float], None] = lambda stage, done: None
    workers: Workers | None = None  # otherwise, this process

    def through(self, work: Work[_Done], survey: Work[Evidence]) -> tuple[Summary, list[_Done]]:
        paths = find_parts(self.policies)
        out, rejects = (
            Output(path, self.policies, paths) if path else None for path in (self.out, self.rejects)
        )
        if out and rejects:
            out.spare(rejects.files)
        with ExitStack() as stack:
            for output in filter(None, (out, rejects)):
                output.spare_spec(self.calculation.program)
                stack.enter_context(output)
            parts = [
                Part(path, self.reading, self._destination(out, at), self._destination(rejects, at))
                for at, path in enumerate(paths)
            ]
            done = self._settled(work, survey, parts)
            self._publish(done, out, rejects)
        return self._summary(done), done

    def _publish(self, done: Sequence[Done], out: Output | None, rejects: Output | None) -> None:
        """Nothing appears until all is ready. If every row was bad, there are only rejects."""
        written, rejected = _pieces(done)
        if any(piece.rows for piece in rejected) and not any(part.sound for part in done):
            out = None
        for output, pieces in ((out, written), (rejects, rejected)):
            if output:
                output.prepare(pieces, partial(self.progress, "Writing"))
        for output in filter(None, (rejects, out)):
            output.publish()

    def _summary(self, done: Sequence[Done]) -> Summary:
        written, rejected = _pieces(done)
        sound, bad = sum(part.sound for part in done), sum(piece.rows for piece in rejected)
        reasons = Reasons.commonest([part.reasons for part in done])
        if bad and not sound:
            message = f"Every row was rejected ({bad:,} in all), so there is no result."
            hint = f"Each row's reason is in {self.rejects}."
            raise RulesEngineError(
                Diagnostic("all-rejected", message, Place(str(self.policies)), hint, (*reasons,))
            )
        notes = [*dict.fromkeys(note for part in done for note in part.notes), *_guards(written + rejected)]
        return Summary(sound, bad, notes, reasons)

    def _destination(self, output: Output | None, part: int) -> Destination | None:
        return Destination(output.folder, output.formats[part], self.verbatim) if output else None

    def _settled(self, work: Work[Outcome], survey: Work[Evidence], parts: list[Part]) -> list[Outcome]:
        """Most files have no cell in doubt, and are read once. Any other is surveyed whole, and begun again."""
        try:
            return self._each("Calculating", work, parts)
        except Unsettled:
            evidence = merged(self._each("Seeing how numbers and dates are written", survey, parts))
        return self._each("Calculating", work, [replace(part, evidence=evidence) for part in parts])

    def _each(self, stage: str, work: Work[Outcome], parts: list[Part]) -> list[Outcome]:
        progress = partial(self.progress, stage)
        if self.workers:
            return self.workers.each(work, parts, progress)
        return [
            work(self.calculation, part, share_of(progress, at, len(parts))) for at, part in enumerate(parts)
        ]


def _pieces(done: Sequence[Done]) -> tuple[list[Piece], list[Piece]]:
    """Of the output, and of the rejects."""
    return [part.out for part in done if part.out], [part.rejects for part in done if part.rejects]


def _guards(pieces: Sequence[Piece]) -> list[str]:
    guarded = sum(piece.guarded for piece in pieces)
    note = f"Put an apostrophe before text that a spreadsheet would run as a formula ({guarded:,} in all)."
    return [f"{note} --verbatim leaves it out."] if guarded else []
