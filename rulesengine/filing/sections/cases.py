"""A used spec's formula without the cases that cannot arise for the product."""

from collections.abc import Mapping
from copy import copy
from dataclasses import fields, replace
from typing import Any

from rulesengine.filing.sections.relevance import Relevance, place_of
from rulesengine.language import syntax as s
from rulesengine.model.items import Formula, ParameterItem, RuleItem


def _pruned(part: Any, cases: Mapping[s.Span, bool]) -> Any:
    """Names are kept as they are, since a formula knows them by identity."""
    if isinstance(part, tuple):
        return tuple(_pruned(each, cases) for each in part)
    if isinstance(part, s.Conditional) and part.span in cases:
        return _pruned(part.then if cases[part.span] else part.otherwise, cases)
    if not (isinstance(part, s.Keyword) or (isinstance(part, s.Expr) and part.parts())):
        return part
    found = replace(part, **{each.name: _pruned(getattr(part, each.name), cases) for each in fields(part)})
    return (
        found.inner if isinstance(found, s.Bracket) and isinstance(found.inner, s.Name | s.Number) else found
    )


def as_it_applies(item: RuleItem, relevant: Relevance) -> Formula:
    """The product's own formulas stay whole."""
    cases = relevant.cases.get(place_of(item))
    if not cases or item.scope.parent is None or isinstance(item, ParameterItem):
        return item.formula
    formula = copy(item.formula)
    try:
        formula.tree = _pruned(formula.tree, cases)
    except RecursionError:
        return item.formula
    return formula
