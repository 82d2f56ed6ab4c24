"""What each name in a formula stands for."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from rulesengine.diagnostics import Diagnostic, did_you_mean, listing, worth_spelling
from rulesengine.engine.functions.registry import FUNCTIONS
from rulesengine.language import syntax as s
from rulesengine.model.items import Counter, Formula, InputItem, Item, RowCell, Symbol

_EXCEL = {
    "pow": "Write a power as a ^ b.",
    "power": "Write a power as a ^ b.",
    "log": "The natural logarithm is ln(x).",
    "vlookup": "Declare a [table], or a [band] for a step function, and use its name.",
    "iferror": "Test for the case first: if a then b else c.",
    "if": "Write if a then b else c.",
    **{name: f"Write {name}(k in 1..20: ...)." for name in (*s.TOTALS, "integral")},
    "solve": "Write solve(p in 0..1000: left == right).",
}


@dataclass
class Mentions:
    """The items that a formula reads as they are, and the calls that read one at other inputs."""

    plain: dict[Item, s.Name] = field(default_factory=dict)
    calls: list[tuple[Item, s.Call]] = field(default_factory=list)

    def items(self) -> list[Item]:
        return [*self.plain, *(item for item, _ in self.calls)]


def _is_function(call: s.Call, item: Item | None) -> bool:
    """A rule may share a function's name: a rule's arguments are all named, and named otherwise."""
    function = FUNCTIONS.get(call.callee.name)
    if function is None or item is None or call.arguments:
        return function is not None
    return any(keyword.name.name == function.params[0].name for keyword in call.keywords)


class Resolver:
    def __init__(self, faults: list[Diagnostic]) -> None:
        self.faults = faults

    def resolve(self, formula: Formula, owner: Item | None = None) -> Mentions:
        mentions = Mentions()
        pending: list[tuple[s.Expr, Mapping[str, Counter]]] = [(formula.tree, {})] if formula.tree else []
        while pending:
            part, counters = pending.pop()
            inner = counters
            if isinstance(part, s.Name):
                symbol = self._name(formula, part, counters)
                if isinstance(symbol, Item):
                    mentions.plain.setdefault(symbol, part)
            elif isinstance(part, s.Call):
                if callee := self._call(formula, part):
                    mentions.calls.append((callee, part))
            elif isinstance(part, s.OverRange | s.OverRows | s.Yearly):
                inner = {**counters, part.index.name: self._counter(formula, part, counters, owner)}
            parts = part.parts()
            pending += [(child, inner if child is parts[-1] else counters) for child in reversed(parts)]
        return mentions

    def _fault(self, formula: Formula, part: s.Expr, code: str, message: str, hint: str) -> None:
        self.faults.append(Diagnostic(code, message, formula.place(part), hint))

    def _nearest(self, name: str, known: Iterable[str]) -> str:
        return did_you_mean(name, known) if worth_spelling(self.faults) else ""

    def _suggest(self, name: str, formula: Formula, more: Callable[[], Iterable[str]]) -> str:
        if not worth_spelling(self.faults):
            return ""
        known = [*formula.scope.names(), *more()]
        if (plain := unicodedata.normalize("NFKC", name)) != name and plain in known:
            return f"Retype it in plain letters: '{plain}'."
        dotted = [other for other in known if other.endswith(f".{name}") or other.startswith(f"{name}.")]
        return did_you_mean(dotted[0] if dotted else name, known)

    def _name(self, formula: Formula, name: s.Name, counters: Mapping[str, Counter]) -> Symbol | None:
        head, _, column = name.name.partition(".")
        counter, scope = counters.get(head), formula.scope
        symbol: Symbol | None = counter if counter and not column else scope.find(name.name)
        if counter and column:
            table = counter.table
            if table and column in table.headings:
                symbol = RowCell(name.name, counter, table, table.headings.index(column))
            elif table:
                hint = self._nearest(column, table.headings) or f"It has {listing(table.headings)}."
                self._fault(
                    formula, name, "unknown-name", f"Table '{table.name}' has no column '{column}'.", hint
                )
        elif symbol is None and not scope.is_broken(name.name):
            self._fault(
                formula, name, "unknown-name", f"'{name.name}' is not defined.", self._cure(formula, name)
            )
        if symbol:
            formula.define(name, symbol)
        return symbol

    def _cure(self, formula: Formula, name: s.Name) -> str:
        scope, word = formula.scope, name.name
        items = scope.items.values() if worth_spelling(self.faults) else ()
        if any(isinstance(item, InputItem) and word in item.values for item in items):
            return f"Text goes in quotes: '{word}'."
        if (table := scope.find_table(word.partition(".")[0])) and not table.keys:
            return (
                f"A table without 'by' is read in a total: sum(row in {table.name}: row.{table.headings[0]})."
            )
        suggestion = self._suggest(word, formula, lambda: ("true", "false", "lifetime"))
        if word in FUNCTIONS and not suggestion:
            return f"It is a function: {FUNCTIONS[word].signature}."
        return suggestion or "Define it under [input], [parameter] or [rule]."

    def _call(self, formula: Formula, call: s.Call) -> Item | None:
        scope, name = formula.scope, call.callee.name
        callee = scope.find(name)
        if _is_function(call, callee):
            return None
        if callee is None:
            if not scope.is_broken(name):
                hint = _EXCEL.get(name.lower()) or self._suggest(name, formula, FUNCTIONS.keys)
                message = f"There is no function or rule '{name}'."
                self._fault(
                    formula, call.callee, "unknown-name", message, hint or "See 'rulesengine list functions'."
                )
            return None
        formula.define(call.callee, callee)
        if call.arguments or not call.keywords:
            hint = f"Name each input that changes, as in {name}(duration = 0). To multiply, write {name} * (...)."
            self._fault(formula, call, "bad-call", f"'{name}' is a rule, not a function.", hint)
        home = scope.home(name)[0]
        for keyword in call.keywords:
            word = keyword.name.name
            if changed := home.find(word) or scope.find(word):
                formula.define(keyword.name, changed)
            elif not (home.is_broken(word) or scope.is_broken(word)):
                hint = self._suggest(word, formula, home.names) or "Name one of the inputs."
                self._fault(formula, keyword.name, "unknown-name", f"There is no input '{word}'.", hint)
        return callee

    def _counter(
        self,
        formula: Formula,
        loop: s.OverRange | s.OverRows | s.Yearly,
        counters: Mapping[str, Counter],
        owner: Item | None,
    ) -> Counter:
        name, scope = loop.index.name, formula.scope
        taken = scope.find(name)
        if name in counters or (taken and taken is not owner):
            # It could mean either a new name, or every rule at other values of the old one.
            hint = (
                f"Give the counter a name of its own. To read a rule at each value, write rule({name} = k)."
            )
            self._fault(formula, loop.index, "duplicate-name", f"'{name}' is already defined.", hint)
        counter = Counter(name, not (isinstance(loop, s.OverRange) and loop.kind in ("integral", "solve")))
        if isinstance(loop, s.OverRows):
            counter.table = scope.find_table(loop.table.name)
            if counter.table is None and not scope.is_broken(loop.table.name):
                hint = (
                    self._nearest(loop.table.name, scope.tables)
                    or "Name a [table], or write a range as 1..20."
                )
                self._fault(
                    formula, loop.table, "unknown-name", f"There is no table '{loop.table.name}'.", hint
                )
        formula.define(loop.index, counter)
        return counter
