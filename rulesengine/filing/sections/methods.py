"""Every formula, under the spec that it comes from."""

from dataclasses import dataclass

from markupsafe import Markup

from rulesengine.filing.sections.basis import Given, given
from rulesengine.filing.sections.grids import Printed
from rulesengine.filing.sections.lookups import band_table, lookup_table
from rulesengine.filing.sections.math import Notation
from rulesengine.filing.sections.memorandum.pricing import withheld
from rulesengine.filing.sections.prose import paragraphs, scope_title, use_of
from rulesengine.filing.sections.relevance import Relevance, place_of
from rulesengine.language import syntax as s
from rulesengine.model.items import (
    BandItem,
    ColumnItem,
    Formula,
    InputItem,
    Item,
    ParameterItem,
    RuleItem,
    Scope,
)
from rulesengine.model.ordering import depth_first
from rulesengine.reports.citations import cited


@dataclass(frozen=True)
class Rule:
    name: str
    label: str
    math: Markup
    cite: str
    note: str


@dataclass(frozen=True)
class Application:
    """One use of a spec, and what it is given there."""

    title: str
    tag: str  # marks its values in other sections
    notes: list[str]
    inputs: list[Given]
    parameters: list[Given]


@dataclass(frozen=True)
class Method:
    title: str
    description: list[str]
    uses: list[Application]
    tables: list[Printed]
    bands: list[Printed]
    rules: list[Rule]


def rule(item: RuleItem, notation: Notation, formula: Formula | None = None) -> Rule:
    math = Markup(notation.equation(item, formula))
    return Rule(item.name, item.label, math, cited(item.about.cite, item.scope), item.about.note)


def _printed_items(relevant: Relevance) -> set[Item]:
    """Those that a printed formula names: not what only settles a case that is left out."""

    def named(item: Item) -> list[Item]:
        formulas = [relevant.formula(item)] if isinstance(item, RuleItem) else item.formulas()
        return [other for formula in formulas for other in formula.items() if other in relevant.items]

    return set(depth_first(relevant.starts, named))


def _tables(scope: Scope, items: list[Item]) -> list[str]:
    formulas = (item.formula for item in items if isinstance(item, RuleItem))
    read = {loop.table.name for formula in formulas for loop in formula.each(s.OverRows)}
    read |= {item.table.name for item in items if isinstance(item, ColumnItem)}
    return [name for name in scope.tables if name in read or not (scope.parent or scope.file.product)]


def _application(scope: Scope, items: list[Item], notation: Notation) -> Application:
    inputs = [given(item, notation) for item in items if isinstance(item, InputItem)]
    return Application(
        scope_title(scope),
        notation.tag(scope),
        paragraphs(use.note) if (use := use_of(scope)) else [],
        [each for each in inputs if each.value != each.symbol],
        [given(item, notation) for item in items if isinstance(item, ParameterItem)],
    )


def _method(uses: dict[Scope, list[Item]], relevant: Relevance, notation: Notation) -> Method:
    first = next(iter(uses))
    by_name = {item.name: item for items in reversed(uses.values()) for item in items}
    items = [by_name[name] for name in first.items if name in by_name]
    # A use may have put its own file in place of a table.
    tables = {
        (name, scope.tables[name].replacement): scope
        for scope in uses
        for name in _tables(scope, uses[scope])
    }
    return Method(
        first.file.title if len(uses) > 1 else scope_title(first),
        paragraphs(first.file.document.description),
        [_application(scope, own, notation) for scope, own in uses.items()],
        [
            lookup_table(
                scope,
                name,
                relevant.rows.get((scope.file, name)) if scope.file.name.startswith("law/") else None,
            )
            for (name, _), scope in tables.items()
        ],
        [
            band_table(item, notation, relevant.rows.get(place_of(item)) if first.parent else None)
            for item in items
            if isinstance(item, BandItem)
        ],
        [
            rule(item, notation, relevant.formula(item))
            for item in items
            if isinstance(item, RuleItem) and not isinstance(item, ParameterItem)
        ],
    )


def methods(relevant: Relevance, notation: Notation) -> list[Method]:
    """The spec itself comes first. A used spec is printed once, and only as far as this one reads it."""
    wanted = _printed_items(relevant) - withheld(notation.program)
    specs: dict[object, dict[Scope, list[Item]]] = {}
    for scope in notation.program.root.family():
        if (items := [item for item in scope.own_items() if item in wanted]) or not scope.parent:
            specs.setdefault(scope.file, {})[scope] = items
    return [_method(uses, relevant, notation) for uses in specs.values()]
