"""Formulas that work an input out from a file's columns: age_nearest([Born], [Issued])."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from rulesengine.diagnostics import RulesEngineError, refusal
from rulesengine.engine import FUNCTIONS, Program
from rulesengine.language import syntax as s
from rulesengine.language.parser import FormulaError, parse
from rulesengine.model.items import Formula, InputItem, Item
from rulesengine.model.types import Kind, Type
from rulesengine.policy_files.read.options import Reading
from rulesengine.sheets.cells import fold
from rulesengine.spec import model
from rulesengine.spec.positions import Origin, Source

# Text in quotes, and the list after `in`, are matched only so that they are passed over.
_COLUMN = re.compile(r"""'[^']*'|"[^"]*"|\bin\s*\[|\[([^\[\]]+)\]""")


class ColumnFormulas:
    """What they read besides the spec's own names becomes inputs of their own: `columns`, and held `values`."""

    def __init__(self, program: Program, reading: Reading, items: Mapping[str, Item]) -> None:
        self.program = program
        self.columns: dict[Item, str] = {}  # each with its header
        self.values: dict[InputItem, str] = {}  # such as the valuation date
        self._names: dict[str, InputItem] = {}
        texts = {name: self._with_names(text) for name, text in reading.formulas.items()}
        for name, text in texts.items():
            with suppress(FormulaError):  # it is reported below, with its place
                self._find_kinds(parse(text), items[name].type.kind, reading.held)
        self.formulas = {
            items[name]: self._formula(items[name], texts[name], reading.formulas[name]) for name in texts
        }

    def _new_input(self, name: str) -> InputItem:
        item = InputItem(
            name, self.program.root, Origin(Source(name, "")), model.Input.model_validate({}), Kind.NUMBER
        )
        item.type = Type(item.kind)
        return item

    def _with_names(self, text: str) -> str:
        """Each [Header] becomes a name of the same length, so that a fault is underlined where it was typed."""

        def named(found: re.Match[str]) -> str:
            if not (header := (found[1] or "").strip()):
                return found[0]
            same = (item for item in self._names.values() if fold(self.columns[item]) == fold(header))
            item = next(same, None) or self._new_input(f"[{header}]")
            self.columns[item] = header
            alias = f"_{len(self._names)}".ljust(len(found[0]), "_")
            self._names[alias] = item
            return alias

        return _COLUMN.sub(named, text)

    def _find_kinds(self, tree: s.Expr, kind: Kind, held: Mapping[str, str]) -> None:
        """A column holds numbers, unless a formula uses it as something else."""
        for part in s.walk(tree):
            if isinstance(part, s.Name) and part.name in held and not self.program.root.find(part.name):
                self.values[self._names.setdefault(part.name, self._new_input(part.name))] = held[part.name]
        uses = [use for part in s.walk(tree) for use in self._uses(part)]
        for part, wanted in [(tree, kind), *uses]:
            for result in _results(part):
                if isinstance(result, s.Name) and result.name in self._names and wanted is not Kind.NUMBER:
                    self._names[result.name].kind, self._names[result.name].type = wanted, Type(wanted)

    def _uses(self, part: s.Expr) -> Iterator[tuple[s.Expr, Kind]]:
        """Those of its own parts that must be of one kind."""
        match part:
            case s.Call() if part.callee.name in FUNCTIONS:
                params = FUNCTIONS[part.callee.name].params
                given = dict(zip((param.name for param in params), part.arguments, strict=False))
                given |= {keyword.name.name: keyword.value for keyword in part.keywords}
                yield from (
                    (given[p.name], Kind.DATE) for p in params if p.name in given and p.kinds == (Kind.DATE,)
                )
            case s.Conditional():
                yield part.condition, Kind.FLAG
            case s.Among():
                yield part.subject, self._kind(part.options[0])
            case s.Binary() if part.operator in s.COMPARISONS:
                yield from ((part.left, self._kind(part.right)), (part.right, self._kind(part.left)))

    def _kind(self, part: s.Expr) -> Kind:
        if isinstance(part, s.Name) and (
            item := self._names.get(part.name) or self.program.root.find(part.name)
        ):
            return item.type.kind if item.type.kind in (Kind.DATE, Kind.TEXT, Kind.FLAG) else Kind.NUMBER
        if isinstance(part, s.Call) and part.callee.name == "date":
            return Kind.DATE
        return Kind.TEXT if isinstance(part, s.Text) else Kind.NUMBER

    def _formula(self, item: Item, text: str, typed: str) -> Formula:
        origin = Origin(Source(f"the formula for {item.path}", typed))
        if item.type.kind in (Kind.LIFE, Kind.MORTALITY):
            message = f"{item.path} is {item.type.kind.value}, which a file cannot work out."
            raise refusal("wrong-type", message, origin.value(), "Make it a rule of the spec.")
        try:
            formula = self.program.formula(text, origin, names=self._names)
        except RulesEngineError as error:
            cure = "A column's header goes in [square brackets]. For one value throughout, add NAME=VALUE."
            faults = (
                replace(f, hint=f"{f.hint} {cure}") if f.code == "unknown-name" else f
                for f in error.diagnostics
            )
            raise RulesEngineError(*faults) from None
        formula.text = typed
        if formula.type.kind is not item.type.kind:
            message = f"{item.path} needs {item.type.kind.value}, but this is {formula.type.kind.value}."
            raise refusal("wrong-type", message, origin.value(), "Mend the formula.")
        return formula


def _results(part: s.Expr) -> list[s.Expr]:
    """The parts that may be its value."""
    if isinstance(part, s.Conditional):
        return [*_results(part.then), *_results(part.otherwise)]
    return _results(part.inner) if isinstance(part, s.Bracket) else [part]
