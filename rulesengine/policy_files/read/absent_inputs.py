"""Inputs that a policy file has no column for. Each is refused, or takes its default with the user's knowledge."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rulesengine.diagnostics import Diagnostic, RulesEngineError, listing
from rulesengine.engine import Given, Target
from rulesengine.model.items import InputItem, Item
from rulesengine.model.types import Kind
from rulesengine.policy_files.read.headers import Titles, doubtful_column, header_note, missing_column
from rulesengine.policy_files.read.source import Batch, Source
from rulesengine.policy_files.values import as_text, is_flat
from rulesengine.sheets.cells import quoted
from rulesengine.sheets.values import read_choice, read_flag
from rulesengine.sheets.vocabulary import plainly_holds

_SAMPLE_ROWS = 1000


class AbsentInputs:
    def __init__(self, titles: Titles, source: Source, positions: Mapping[Item, int], given: Given) -> None:
        self.program, self.titles, self.source = titles.program, titles, source
        self._positions, self._given = positions, given
        self._absent = [item for item in self.program.inputs.values() if item not in given]
        self._defaults: dict[InputItem, str] = {}  # those that are taken, as the spec writes them
        headers = enumerate(header.strip() for header in source.headers)
        self._unread = {at: header for at, header in headers if header and at not in positions.values()}

    def insist(self, targets: Sequence[Target], assume_defaults: bool) -> None:
        """Refuse a file that lacks an input which these need, or that seems to hold one in a column not read."""
        if not self._positions:
            raise RulesEngineError(self._no_columns())
        program, reached = self.program, self.program.dependencies.reach(*targets)
        # An input with one value has no choice to make, and an error(...) assumes nothing.
        defaults = {
            item: " ".join(item.formula.text.split())
            for item in self._absent
            if item.formula and len(item.values) != 1 and item.formula.type.kind is not Kind.UNKNOWN
        }
        unsaid = [] if assume_defaults else [i for i in defaults if i.name not in self.titles.reading.headers]
        given = self._given.union(unsaid)
        needed = {symbol for target in targets for symbol in program.compiler.compile(target, given).inputs}
        faults = self.titles.doubts(self.source, self._positions, reached)
        for item in filter(needed.__contains__, self._absent):
            fault = missing_column(self.source, item, item.name, self._positions.values())
            if item in unsaid:
                fault = fault.noting(
                    f"the checks read it, and an audit does not assume its default, {defaults[item]}"
                )
                fault = replace(fault, hint=f"{fault.hint} To take its default, add --map {item.name}=")
            faults[item] = fault
        if faults:
            raise RulesEngineError(*faults.values())
        self._defaults = {item: text for item, text in defaults.items() if item in reached}

    def _no_columns(self) -> Diagnostic:
        source, program = self.source, self.program
        hint = f"It reads {listing(program.inputs) or 'nothing'}. For other names, use --map INPUT=COLUMN."
        if source.unit == "line" and len(source.headers) == 1:
            hint = f"If the row should be several columns, give --separator or --widths. {hint}"
        if source.unit == "line" and any(header.strip()[:1].isdigit() for header in source.headers):
            hint += " If the file has no header, add one, or name fixed widths: --widths policy=10,age=3."
        message = f"No column is an input of {program.file.name}."
        return Diagnostic(
            "missing-column", message, source.place(source.header_line), hint, (header_note(source),)
        )

    def insist_on_first_rows(self, batch: Batch) -> None:
        """Refuse an unread column whose cells show that it holds a choice which would be left at its default."""
        unsaid = self.titles.at_own_values(self._positions)
        # A product has no values at all for a state that it is not sold in, whatever they read.
        watched = [
            i for i in self._absent if i in unsaid and (i in self._defaults or i is self.program.state_input)
        ]
        for item in (item for item in watched if item.type.words):
            for at, header in self._unread.items():
                cells = batch.frame.to_series(at).head(_SAMPLE_ROWS)
                texts = as_text(cells).drop_nulls().unique().to_list() if is_flat(cells.dtype) else []
                if _holds_another_choice(item, header, [text for text in texts if text.strip()]):
                    raise RulesEngineError(doubtful_column(self.source, item, header))

    def notes(self) -> Iterator[str]:
        for item, default in self._defaults.items():
            yield f"With no column for {item.name}, it takes its default: {default}."
        if self._defaults and self._unread:
            yield f"These columns were not read: {', '.join(map(quoted, self._unread.values()))}."


def _holds_another_choice(item: InputItem, header: str, texts: Sequence[str]) -> bool:
    """Under a header that says nothing, every cell must be a choice, and no mere yes, no or number."""
    default = item.formula.constant if item.formula else None
    meant = {read_choice(text, item.type.words) for text in texts}
    telling = all(word and word[:2].isalpha() and read_flag(word) is None for word in meant)
    return bool(meant - {default}) and (telling or plainly_holds(header, item.name, item.label))
