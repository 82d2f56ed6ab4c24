"""One pass over one policy file: its rows in, and pieces of output out."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rulesengine.engine import Policies, Sieve
from rulesengine.model.types import Array
from rulesengine.policy_files.prefetch import ahead
from rulesengine.policy_files.read.columns import Column
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.policy_file import Evidence, PolicyFile
from rulesengine.policy_files.read.rejects import Complaints, Reasons
from rulesengine.policy_files.read.source import Batch, Progress
from rulesengine.policy_files.write.pieces import Piece
from rulesengine.policy_files.write.rows import Layout, Rows, rejected_rows, rejects_layout


@dataclass(frozen=True)
class Destination:
    folder: Path
    format: str
    verbatim: bool

    def piece(self, layout: Layout) -> Piece:
        # A worker that dies leaves half a piece, so each attempt has a name of its own.
        return Piece(self.folder / uuid.uuid4().hex, self.format, layout, self.verbatim)


@dataclass(frozen=True)
class Part:
    path: Path
    reading: Reading
    out: Destination | None
    rejects: Destination | None
    evidence: Evidence | None = None


@dataclass(frozen=True)
class Done:
    sound: int
    out: Piece | None
    rejects: Piece | None
    notes: list[str]
    reasons: Reasons


@dataclass(frozen=True)
class Worked:
    """A batch, with the values of its sound rows."""

    batch: Batch
    columns: Sequence[Column]
    sieve: Sieve
    values: list[Array]


def work_through(
    file: PolicyFile,
    part: Part,
    layout: Layout,
    evaluate: Callable[[Policies], list[Array]],
    tabulate: Callable[[Worked], Rows],
    progress: Progress,
) -> Done:
    """`evaluate` may see a policy more than once; `tabulate` sees each once."""
    out = part.out.piece(layout) if part.out else None
    rejects = part.rejects.piece(rejects_layout(file)) if part.rejects else None
    complaints, reasons, sound = Complaints(file), Reasons(), 0

    def tables() -> Iterator[tuple[Piece | None, Rows]]:
        nonlocal sound
        for batch in file.batches():
            sieve, columns = file.read(batch)
            values = sieve.evaluate(evaluate, np.inf if rejects else Complaints.MOST)
            if rejects and (sieve.bad or batch.done == 1):
                yield rejects, rejected_rows(file, batch, columns, sieve, reasons)
            elif sieve.bad:
                complaints.add(batch, sieve)
            if not complaints.faults:
                sound += int(np.count_nonzero(sieve.sound))
                yield out, tabulate(Worked(batch, columns, sieve, values))
            progress(batch.done)
        complaints.raise_any()

    with closing(ahead(tables())) as ready:
        for piece, rows in ready:
            if piece:
                piece.write(rows)
    return Done(sound, out, rejects, file.notes(), reasons)
