"""A product's terms, held to what its kind declares of each: type, choices, limits, and what it may vary by."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from rulesengine.diagnostics import Diagnostic, Place, choose_from, listing
from rulesengine.model.constants import Constant, constant, kind_of, shown
from rulesengine.model.items import ColumnItem, InputItem, Item, RuleItem, Scope
from rulesengine.model.tree import RuleAt
from rulesengine.model.types import Kind, standard_unit
from rulesengine.spec.files import Product
from rulesengine.spec.kind_model import Term
from rulesengine.spec.state_files import STATE

_KINDS = {"date": Kind.DATE, "flag": Kind.FLAG, "life": Kind.LIFE}
_POLICY = "policy"


def _declared(root: Scope, product: Product) -> Iterator[tuple[Item, Term]]:
    for name, term in (product.needs | product.terms).items():
        if (item := root.items.get(name)) and item.type.kind is not Kind.UNKNOWN:
            yield item, term


def _place(item: Item) -> Place:
    return item.formula.place() if isinstance(item, RuleItem) else item.origin.key()


def _constants(item: Item) -> list[Constant]:
    """The values that are written down for it."""
    if isinstance(item, RuleItem):
        return [] if item.formula.constant is None else [item.formula.constant]
    if isinstance(item, ColumnItem):
        return item.table.column(item.index)
    return list(item.values) if isinstance(item, InputItem) else []


def wrong_values(root: Scope, product: Product) -> Iterator[Diagnostic]:
    for item, term in _declared(root, product):
        if fault := _wrong_value(item, term):
            code, message, hint = fault
            yield Diagnostic(code, message, _wrong_place(item, term), f"{hint} {term.help}".strip())


def _wrong_place(item: Item, term: Term) -> Place:
    """Of a term that is a table, the first value that is beyond its limits."""
    for key, *values in item.table.rows if term.by and isinstance(item, ColumnItem) else ():
        if any(isinstance(value, Decimal) and _beyond(value, term, "") for value in values):
            return (item.origin / str(key)).value()
    return _place(item)


def _wrong_value(item: Item, term: Term) -> tuple[str, str, str] | None:
    choices = [constant(value) for value in term.values or ()]
    kind = kind_of(choices[0]) if choices else _KINDS.get(term.type or "", Kind.NUMBER)
    if item.type.kind is not kind:
        return "wrong-type", f"'{item.name}' needs {kind.value}, not {item.type.kind.value}.", ""
    unit = standard_unit(term.unit)
    if unit and item.type.unit not in ("", unit):
        return "wrong-unit", f"'{item.name}' needs a value in '{unit}', not '{item.type.unit}'.", ""
    for value in (*_constants(item), *item.type.words):
        if choices and value not in choices:
            words = (shown(choice, unit) for choice in choices)
            return (
                "bad-choice",
                f"{item.name} cannot be '{shown(value, unit)}'.",
                choose_from(str(value), words),
            )
        if isinstance(value, Decimal) and (needs := _beyond(value, term, unit)):
            return "out-of-range", f"'{item.name}' cannot be {shown(value, unit)}.", f"It must be {needs}."
    return None


def _beyond(value: Decimal, term: Term, unit: str) -> str:
    low, high = (None if limit is None else constant(limit) for limit in (term.min, term.max))
    if term.type == "integer" and value != value.to_integral():
        return "a whole number"
    if isinstance(low, Decimal) and value < low:
        return f"at least {shown(low, unit)}"
    return f"at most {shown(high, unit)}" if isinstance(high, Decimal) and value > high else ""


def wrong_variation(
    root: Scope, product: Product, reads: Callable[[Item, Item], bool]
) -> Iterator[Diagnostic]:
    """The law reads such a term once, so the rest of its pattern would go unseen."""
    inputs = {name: item for name, item in root.items.items() if isinstance(item, InputItem)}
    for item, term in _declared(root, product):
        allowed = {*term.varies_by, term.by}
        supplied = product.inputs - {STATE}
        barred = [name for name in inputs if (name if name in supplied else _POLICY) not in allowed]
        if read := [name for name in barred if reads(item, inputs[name])]:
            may = (
                f"It may vary only by {listing(term.varies_by)}."
                if term.varies_by
                else "It must be a constant."
            )
            message = f"'{item.name}' cannot vary with {listing(read)}."
            yield Diagnostic("bad-binding", message, _place(item), f"{may} {term.help}".strip())


def idle_changes(root: Scope, product: Product, reads: Callable[[Item, Item], bool]) -> Iterator[Diagnostic]:
    """A call of the product's own that seems to give another basis, and would give the same one."""
    of_the_kind = product.names - product.stated.keys()
    for rule in root.own_items():
        if not isinstance(rule, RuleItem) or rule.name in of_the_kind:
            continue
        for call in rule.formula.each(RuleAt):
            for changed in (each for each in call.changes if each.scope is root):
                if changed.name in product.choosing_terms:
                    message = f"'{changed.name}' holds for the whole product, so a call cannot change it."
                elif call.item.type.kind is Kind.LIFE and not reads(call.item, changed):
                    message = f"'{call.item.name}' does not depend on '{changed.name}' in this product."
                else:
                    continue
                hint = "Remove it. For a life on another table, write life(mortality(...), issue_age)."
                yield Diagnostic("bad-binding", message, rule.formula.place(call), hint)
