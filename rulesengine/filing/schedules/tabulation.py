"""Working out a schedule or a chart."""

from dataclasses import replace

import numpy as np

from rulesengine.analysis.domain.grid import is_sampled
from rulesengine.diagnostics import RulesEngineError, listing, refusal
from rulesengine.engine.calculation import Target
from rulesengine.engine.inputs.columns import read_policies, settable
from rulesengine.engine.inputs.policies import Policies
from rulesengine.engine.point import Point
from rulesengine.filing.schedules.axes import axis, key_node, level_records, records, series
from rulesengine.filing.schedules.cells import Spread, policies
from rulesengine.filing.schedules.figures import Figures, Held
from rulesengine.filing.schedules.headings import capitalised, in_sentence, key_text
from rulesengine.filing.schedules.request import Request
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.model.constants import Result
from rulesengine.model.items import BandItem, InputItem, Item, Symbol
from rulesengine.model.types import Kind
from rulesengine.spec.printing import Chart, Schedule

_WITHIN_A_BAND, _ALONG_A_CHART = Spread(7, beyond=True), Spread(150, beyond=False)
_MOST_STANDARD = 300_000  # values in a table that the spec did not ask for


def tabulate(request: Request, specimen: Specimen) -> Figures:
    try:
        return _Tabulation(request, specimen).figures()
    except RulesEngineError as error:
        note = f"while working out the {type(request.entry).__name__.lower()} '{request.name}'"
        raise RulesEngineError(
            *(f.at(request.origin.key()).noting(note) for f in error.diagnostics)
        ) from None


class _Tabulation:
    def __init__(self, request: Request, specimen: Specimen) -> None:
        self.request, self.entry, self.specimen = request, request.entry, specimen
        self.calculation, self.program = specimen.calculation, specimen.calculation.program
        names = [name for names in request.layout for name in names]
        request.insist_on_sense()
        self.axes = {name: self.program.target(name) for name in names}
        self.shown = [self.program.target(name) for name in self.entry.show]
        self.conditions = [self.program.formula(self.entry.when, condition=True)] if self.entry.when else []
        self.inputs = {
            n: t for n, t in self.axes.items() if isinstance(t, Item) and t in self.program.inputs.values()
        }
        self.listed = {name: values for name, values in self.entry.values.items() if name in self.inputs}
        self.held: dict[str, object] = dict(self.entry.given)
        self.why = dict.fromkeys(self.held, "given")
        # A band's heading speaks for every amount in it, so those amounts vary too.
        behind = self._reads([target for name, target in self.axes.items() if name not in self.inputs])
        self.free = [
            item
            for name, item in self.program.inputs.items()
            if (name in self.inputs or item in behind) and name not in {*self.listed, *self.held}
        ]
        self._hold_the_rest()

    def _reads(self, targets: list[Target]) -> set[Symbol]:
        """An input that is left to a worked-out default reads whatever that default does."""
        inputs = self.program.inputs.values()
        plain = (item for item in inputs if item.formula is None or item.formula.constant is not None)
        chosen = [*self.specimen.values] if self._follows_specimen else []
        given = read_policies(self.program, self.held).given.union(
            plain, self.inputs.values(), (item for item in inputs if item.name in chosen)
        )
        return {
            symbol for target in targets for symbol in self.program.compiler.compile(target, given).inputs
        }

    @property
    def _follows_specimen(self) -> bool:
        return self.request.section in ("specimen", "reserves") or isinstance(self.entry, Chart)

    def _hold_the_rest(self) -> None:
        """An input that the table does not mention takes its default, else the specimen's value."""
        read = self._reads([*self.shown, *self.conditions, *self.axes.values()])
        for name, item in self.program.inputs.items():
            if item not in read or item in self.free or name in self.listed or name in self.held:
                continue
            if name in self.specimen.values and (item.formula is None or self._follows_specimen):
                self.held[name], self.why[name] = self.specimen.values[name], "specimen"
            elif item.formula and item.formula.constant is not None:
                self.held[name], self.why[name] = item.formula.constant, "default"
            elif item.formula is None:
                hint = "Add it to 'rows', 'columns' or 'pages', or give it a value in 'given'."
                hint = "Give it a value in [specimen]." if self.request.standard else hint
                raise refusal("missing-input", f"Input '{name}' is missing.", hint=hint)

    def _cells(self) -> Policies:
        program, calculation = self.program, self.calculation
        given = read_policies(program, self.held | {n: v[0] for n, v in self.listed.items()}).given.union(
            self.free
        )
        nodes = [
            program.compiler.compile(t, given) for t in (*self.shown, *self.conditions, *self.axes.values())
        ]
        spreads: dict[Item, Spread] = {
            item: _WITHIN_A_BAND for item in self.free if item.name not in self.inputs
        }
        if isinstance(self.entry, Chart) and self.entry.x in self.inputs:
            spreads[self.inputs[self.entry.x]] = _ALONG_A_CHART
        cells = policies(calculation, nodes, self.held, self.listed, self.free, spreads)
        # An input that only a limit reads has served its turn.
        cells = Policies(
            {s: c for s, c in cells.columns.items() if s in given or not isinstance(s, Item)}, cells.size
        )
        tests = [*self.conditions]
        for name in self.entry.values.keys() - self.listed.keys():
            if isinstance(self.axes[name], BandItem):
                hint = "Leave bands out with 'when'."
                raise refusal("bad-schedule", f"'{name}' is a band, so it takes no 'values'.", hint=hint)
            tests.append(program.formula(f"({name}) in [{', '.join(map(str, self.entry.values[name]))}]"))
        for test in tests:
            if cells.size:
                node = program.compiler.compile(test, cells.given)
                cells = cells.rows(np.flatnonzero(calculation.columns(cells, [node], [Kind.FLAG])[0]))
        if not cells.size:
            raise refusal(
                "empty-schedule", "There is nothing to print.", hint="Check 'when', 'given' and 'values'."
            )
        return cells

    def figures(self) -> Figures:
        cells, calculation, entry = self._cells(), self.calculation, self.entry
        axes = {}
        for name, target in self.axes.items():
            node, kind = key_node(self.program, target, cells.given)
            (column,) = calculation.columns(cells, [node], [kind])
            label = self.request.labels.get(name, "")
            axes[name] = axis(self.program, name, target, column, label, self.listed.get(name, ()))
        nodes = [self.program.compiler.compile(target, cells.given) for target in self.shown]
        columns = calculation.columns(cells, nodes, [target.type.kind for target in self.shown])
        kept = records(self.program, cells, list(axes.values()), dict(zip(entry.show, columns, strict=True)))
        notes = self._notes()
        for name in self.request.layout[0] if self.request.standard else ():
            others = [each for other, each in axes.items() if other != name]
            if len(axes[name].keys) > 1 and (fewer := level_records(cells.size, others, columns)) is not None:
                notes.append(f"The same for every {in_sentence(axes.pop(name).label)}.")
                kept = fewer
        if self.request.standard and len(kept) * len(columns) > _MOST_STANDARD:
            raise refusal("too-large", "This table is too large.", hint="Declare a [schedule] of your own.")
        places = entry.places if isinstance(entry, Schedule) else None
        labels = entry.headings or [""] * len(nodes)
        found = [
            series(self.program, name, label, column[kept], places, self._is_priced(name))
            for name, label, column in zip(entry.show, labels, columns, strict=True)
        ]
        pages, rows, across = (
            [replace(axes[name], codes=axes[name].codes[kept]) for name in names if name in axes]
            for names in self.request.layout
        )
        name, section = self.request.name, self.request.section
        title = entry.title or capitalised(name.replace("_", " "))
        return Figures(
            name, title, section, pages, rows, across, found, self._held(), cells.rows(kept), notes
        )

    def _is_priced(self, name: str) -> bool:
        if self.request.section != "rates" or name in ("premium", "modal_premium"):
            return False
        items = self.program.root.items
        premiums = [items[each] for each in ("rate", "premium", "modal_premium") if each in items]
        return items.get(name) in self.program.dependencies.reach(*premiums)

    def _held(self) -> list[Held]:
        point, found = Point(self.calculation, read_policies(self.program, self.held)), []
        for item in sorted(
            (settable(self.program, name) for name in self.held), key=lambda item: item.serial
        ):
            value: Result = point.value(item)
            text = key_text(value, item.type.unit)
            found.append(Held(item.path, item.label, value, text, self.why.get(item.path, "given")))
        return found

    def _notes(self) -> list[str]:
        notes = [self.entry.note] if self.entry.note else []
        sampled = [
            i.label for i in self.free if i.name in self.inputs and isinstance(i, InputItem) and is_sampled(i)
        ]
        if sampled and isinstance(self.entry, Schedule):
            notes.append(f"Only the limits and edges of {listing(map(in_sentence, sampled))} are shown.")
        return notes
