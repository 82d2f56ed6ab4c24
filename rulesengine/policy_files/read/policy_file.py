"""A policy file, read for one spec: batches of policies, and the rows that are not policies."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rulesengine.diagnostics import Diagnostic, RulesEngineError, listing, refusal
from rulesengine.engine.calculation import Calculation, Target
from rulesengine.engine.compile.lowering import Given
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.inputs.policies import BadRows, Policies
from rulesengine.engine.partial import Sieve
from rulesengine.model.items import InputItem, Item
from rulesengine.model.types import Kind
from rulesengine.policy_files.prefetch import ahead
from rulesengine.policy_files.read.columns import Column, ColumnReader
from rulesengine.policy_files.read.headers import Titles, missing_column
from rulesengine.policy_files.read.open import open_source
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.source import Batch, Progress, blank_rows
from rulesengine.policy_files.values import is_flat
from rulesengine.sheets.cells import quoted
from rulesengine.sheets.spelling import Spelling, settle

# The cells of each input, counted, that show how a file spells its numbers and dates.
Evidence = Mapping[str, Counter[str]]


class PolicyFile:
    """Without `evidence`, reading raises Unsettled at the first cell that needs some."""

    def __init__(
        self,
        calculation: Calculation,
        path: Path,
        reading: Reading,
        evidence: Evidence | None = None,
        rules: Iterable[Item] = (),
    ) -> None:
        self.calculation, program = calculation, calculation.program
        self.held = read_policies(program, reading.held)
        calculation.insist_on_limits(self.held)
        titles = Titles(program, reading, rules)
        self.source = open_source(path, titles.names, reading)
        self.positions = titles.positions(self.source)
        self.given: Given = frozenset([*self.positions, *self.held.policy(0, program.words)])
        spellings = self._spellings(reading, evidence or {})
        self.readers = [
            ColumnReader(
                program,
                item,
                position,
                spellings[item],
                evidence is not None
                or bool(reading.dates if item.type.kind is Kind.DATE else reading.decimal),
                reading.words.get(item.path, {}),
            )
            for item, position in self.positions.items()
        ]

    def _spellings(self, reading: Reading, evidence: Evidence) -> dict[Item, Spelling]:
        found: dict[Item, Spelling] = {}
        for dated in (True, False):
            items = [item for item in self.positions if (item.type.kind is Kind.DATE) == dated]
            spellings = settle(
                [evidence.get(item.path, ()) for item in items],
                separator=self.source.separator,
                decimal=reading.decimal,
                dates=reading.dates,
                flags=True,
                first_year=reading.first_year,
            )
            found.update(zip(items, spellings, strict=True))
        return found

    def read_by(self, targets: Sequence[Target], given: Given) -> Given:
        compiler = self.calculation.compiler
        return frozenset(symbol for target in targets for symbol in compiler.compile(target, given).inputs)

    def insist_on_inputs(self, targets: Sequence[Target]) -> None:
        """Refuse a file that lacks an input which these need, and note the defaults that they will use."""
        program, source, given = self.calculation.program, self.source, self.given
        needed = self.read_by(targets, given)
        if missing := [name for name, item in program.inputs.items() if item in needed - given]:
            raise RulesEngineError(*(missing_column(source, name, name, self.positions) for name in missing))
        if not self.positions:
            hint = (
                f"It reads {listing(program.inputs) or 'nothing'}. For other names, use --map INPUT=COLUMN."
            )
            message = f"No column is an input of {program.file.name}."
            raise refusal("missing-column", message, source.place(source.header_line), hint)
        for item in program.dependencies.reach(*targets):
            if (
                isinstance(item, InputItem)
                and item.formula
                and item.scope is program.root
                and item not in given
            ):
                source.notes.append(
                    f"With no column for {item.name}, it takes its default: {item.formula.text}."
                )

    def batches(self) -> Iterator[Batch]:
        choices = {position for item, position in self.positions.items() if item.type.kind is Kind.TEXT}
        for batch in ahead(self.source.batches()):
            for item, position in self.positions.items():
                if not is_flat(kind := batch.frame.dtypes[position]):
                    message = (
                        f"Column '{self.source.headers[position]}' holds {kind}, so it cannot be {item.path}."
                    )
                    raise refusal(
                        "bad-value", message, self.source.place(0), "Give one plain value in each cell."
                    )
            yield self.source.without_footer(batch, choices) if batch.done == 1 else batch

    def evidence(self, progress: Progress) -> Evidence:
        found = {reader.item.path: Counter[str]() for reader in self.readers}
        for batch in self.batches():
            if batch.misshapen:
                batch = batch.rows(np.flatnonzero(~np.isin(batch.lines, list(batch.misshapen))))
            for reader in self.readers:
                found[reader.item.path].update(reader.evidence(batch))
            progress(batch.done)
        return found

    def read(self, batch: Batch) -> tuple[Sieve, list[Column]]:
        """Empty rows are neither sound nor bad."""
        columns = [reader.read(batch) for reader in self.readers]
        policies = Policies(
            {**self.held.columns, **{each.symbol: each.values for each in columns}}, len(batch.lines)
        )
        sieve = Sieve(policies)
        if batch.misshapen:
            misshapen = np.isin(batch.lines, list(batch.misshapen))
            sieve.set_aside(BadRows.where(misshapen, "", lambda row: batch.misshapen[batch.lines[row]]))
        if all(column.faults for column in columns):
            suspects = columns[0].faults[0].rows
            sieve.sound[suspects[blank_rows(batch.frame[suspects])]] = False
        sieve.set_aside([fault for column in columns for fault in column.faults])
        return sieve, columns

    def placed(self, batch: Batch, row: int, name: str, fault: Diagnostic) -> Diagnostic:
        """The fault, with its line and, where one input is to blame, its column and value."""
        source, line = self.source, int(batch.lines[row])
        notes = (
            [f"the formula is in {Path(fault.place.file).name}, line {fault.place.line}"]
            if fault.place
            else []
        )
        for item, at in self.positions.items():
            if item.path == name:
                cell = f"{source.unit} {line}, column {at + 1} ({source.headers[at].strip()})"
                notes.append(f"{cell} holds {quoted(text) if (text := batch.text(row, at)) else 'nothing'}")
        return replace(fault, place=source.place(line), notes=(*fault.notes, *notes))


def merged(parts: Iterable[Evidence]) -> Evidence:
    found: dict[str, Counter[str]] = {}
    for part in parts:
        for name, cells in part.items():
            found.setdefault(name, Counter()).update(cells)
    return found
