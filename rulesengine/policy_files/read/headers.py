"""Which column of a policy file holds which input."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from rulesengine.diagnostics import Diagnostic, RulesEngineError, did_you_mean, listing, refusal
from rulesengine.engine.program import Program
from rulesengine.model.items import InputItem, Item, ParameterItem
from rulesengine.policy_files.read.options import Reading
from rulesengine.policy_files.read.source import Source
from rulesengine.sheets.cells import fold, quoted


class Titles:
    """The headers that stand for a spec's inputs. In an audit, a column may also stand in for one of `rules`."""

    def __init__(self, program: Program, reading: Reading, rules: Iterable[Item] = ()) -> None:
        self.program, self.reading = program, reading
        self.items: dict[str, Item] = {**{rule.path: rule for rule in rules}, **program.inputs}
        for name in (*reading.headers, *reading.words):
            item = self.items.get(name) or program.root.find(name)
            if item is None or (name not in self.items and not isinstance(item, ParameterItem)):
                hint = f"{did_you_mean(name, self.items)} Write --map INPUT=COLUMN, for {listing(self.items, 'or')}."
                raise refusal(
                    "unknown-input", f"{program.file.name} has no input '{name}'.", hint=hint.strip()
                )
            self.items[name] = item

    @property
    def names(self) -> list[str]:
        return [*self.items, *self.reading.headers.values()]

    def positions(self, source: Source) -> dict[Item, int]:
        """By name or by --map. Raises RulesEngineError where there is doubt."""
        mapped, folded = self.reading.headers, [fold(header) for header in source.headers]
        found: dict[Item, int] = {}
        faults: list[Diagnostic] = []
        for name, item in sorted(self.items.items(), key=lambda entry: entry[0] not in mapped):
            title = mapped.get(name, name)
            places = [at for at, header in enumerate(folded) if title and header == fold(title)]
            if name in mapped and len(places) > 1:
                places = [at for at in places if source.headers[at].strip() == title] or places
            if name not in mapped and not isinstance(item, InputItem):
                places = [at for at in places if at not in found.values()]
            if len(places) > 1:
                message = (
                    f"More than one column is headed '{title}': columns {listing(at + 1 for at in places)}."
                )
                faults.append(Diagnostic("duplicate-column", message, None, "Rename or delete all but one."))
            elif places and name in self.reading.held:
                message = f"'{name}' is given one value, but it also has a column."
                hint = f"Leave the value out, or pass over the column with --map {name}="
                faults.append(Diagnostic("bad-argument", message, None, hint))
            elif places:
                found[item] = places[0]
            elif mapped.get(name):
                faults.append(missing_column(source, name, title, found))
        faults += self._doubts(
            source, {header: at for at, header in enumerate(folded) if at not in found.values()}, found
        )
        if faults:
            raise RulesEngineError(*(fault.at(source.place(source.header_line)) for fault in faults))
        return dict(sorted(found.items(), key=lambda entry: entry[1]))

    def _doubts(
        self, source: Source, spare: Mapping[str, int], found: Mapping[Item, int]
    ) -> list[Diagnostic]:
        """A column that looks meant for something must not lose to the spec's own value unnoticed."""
        faults = []
        for name, item in self.program.root.items.items():
            if item in found or name in self.reading.headers or name in self.reading.held:
                continue
            if name in self.items and (not isinstance(item, InputItem) or item.formula):
                close = [fold(item.label)] if fold(item.label) in spare else []
                close = close or get_close_matches(fold(name), spare, n=1, cutoff=0.85)
                usual = "default" if isinstance(item, InputItem) else "value from its formula"
            elif isinstance(item, ParameterItem) and item.formula is item.original:
                close, usual = [fold(name)] * (fold(name) in spare), f"value in the spec, {item.formula.text}"
            else:
                continue
            if close:
                header = source.headers[spare[close[0]]].strip()
                message = (
                    f"Column '{header}' may be meant for '{name}', which would otherwise take its {usual}."
                )
                hint = f'To read it, add --map "{name}={header}". To leave it unread, add --map {name}='
                faults.append(Diagnostic("doubtful-column", message, None, hint))
        return faults


def missing_column(source: Source, name: str, title: str, found: Mapping[Item, int]) -> Diagnostic:
    others = [header.strip() for at, header in enumerate(source.headers) if at not in found.values()]
    cure = f'If it goes by another name, say so: --map "{name}=...". If all policies share one value, add {name}=VALUE.'
    return Diagnostic(
        "missing-column",
        f"No column is headed '{title}'.",
        source.place(source.header_line),
        f"{did_you_mean(title, others)} {cure}".strip(),
        (f"the header has {listing(quoted(header) for header in source.headers if header.strip())}",),
    )


def unused_names(wanted: Iterable[str], headers: Iterable[str], ending: str) -> list[str]:
    """Names for further columns. One that is taken gets the `ending`, so that no column is lost."""
    taken, names = set(map(fold, headers)), []
    for name in wanted:
        free, number = name, 1
        while fold(free) in taken:
            free, number = f"{name}_{ending}{f'_{number}' * (number > 1)}", number + 1
        taken.add(fold(free))
        names.append(free)
    return names
