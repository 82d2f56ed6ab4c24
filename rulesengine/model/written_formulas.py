"""Formulas from a spec's values."""

import datetime
from decimal import Decimal

from rulesengine.diagnostics import Diagnostic
from rulesengine.language import syntax as s
from rulesengine.language.parser import FormulaError, parse
from rulesengine.model.constants import Constant, constant
from rulesengine.model.items import Formula, Scope
from rulesengine.spec.entry import Scalar
from rulesengine.spec.positions import Origin


def text_literal(word: str, scope: Scope, origin: Origin) -> Formula:
    return Formula(f"'{word}'", s.Text((0, len(word) + 2), word), scope, origin, word)


def literal(value: Scalar, scope: Scope, origin: Origin) -> Formula:
    """A plain value, such as a parameter's: text is text."""
    meant: Constant = constant(value)
    tree: s.Expr
    if isinstance(meant, bool):
        text = str(meant).lower()
        tree = s.Flag((0, len(text)), meant)
    elif isinstance(meant, datetime.date):
        text = f"date({meant.year}, {meant.month}, {meant.day})"
        tree = parse(text)
    elif isinstance(meant, Decimal):
        text = str(value).strip()
        tree = s.Number((0, len(text)), meant, text) if meant.is_finite() else s.Lifetime((0, len(text)))
    else:
        return text_literal(meant, scope, origin)
    return Formula(text, tree, scope, origin, meant)


def formula(value: Scalar, scope: Scope, origin: Origin, faults: list[Diagnostic]) -> Formula:
    """A value where text is a formula."""
    if not isinstance(value, str) or not isinstance(constant(value), str):
        return literal(value, scope, origin)
    try:
        return Formula(value, parse(value), scope, origin)
    except FormulaError as error:
        faults.append(Diagnostic("syntax", error.message, origin.value(error.span), error.hint))
        return Formula(value, None, scope, origin)
