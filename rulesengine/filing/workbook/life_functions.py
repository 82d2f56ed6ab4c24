"""The built-in functions of a life, each as a look-up in that life's columns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from rulesengine.analysis.explain.substitution import written
from rulesengine.engine.nodes.arithmetic import OPERATORS, Apply
from rulesengine.filing.workbook.commutation import commutation
from rulesengine.filing.workbook.lives import Life, life_at, survival
from rulesengine.filing.workbook.model import Model
from rulesengine.filing.workbook.present_values import STREAMS, Stream
from rulesengine.filing.workbook.terms import (
    ROW,
    Binding,
    NoExcelForm,
    Term,
    branch,
    fill,
    literal,
    operation,
)
from rulesengine.language import syntax as s
from rulesengine.model.types import Kind

if TYPE_CHECKING:
    from rulesengine.filing.workbook.translation import Translation

_MOST_INSTALMENTS = 52


def life_function(translation: "Translation", call: s.Call, parts: Mapping[str, s.Expr]) -> Term:
    model, name = translation.model, call.callee.name
    terms = {key: translation.term(part) for key, part in parts.items() if not isinstance(part, s.Yearly)}
    life = life_at(model, terms["life"].node)
    if name == "years_in_table":
        return literal(float(life.years))
    if name == "death_rate":
        year, one = terms["year"], model.constant(1.0)
        row = operation("-", year, one).standing_for(model.make(Apply, OPERATORS["-"], year.node, one.node))
        return model.cell(life.rates, row)
    if name == "survival":
        return _survival(model, life, terms["t"])
    if name not in (*STREAMS, "commutation"):
        raise NoExcelForm(f"Excel has no formula for {name}")
    if model.axes(terms["i"].node):
        raise NoExcelForm("its interest rate differs from row to row")
    text = written(translation.formula, call)
    stream = Stream(
        model, "annuity_due", life, terms["life"].node, terms["i"], 1.0, None, translation.label, text
    )
    if name == "commutation":
        return commutation(stream, terms)
    amount, yearly = terms.get("amount"), None
    if isinstance(pattern := parts.get("amount"), s.Yearly):
        unbound = model.node(translation.formula, translation.changes, pattern)
        if model.axes(unbound):
            raise NoExcelForm("its yearly amounts differ from row to row")
        yearly = translation.counting(pattern.index, model.axis(ROW)).term(pattern.body)
        amount, yearly = (None, yearly) if model.axes(yearly.node) else (yearly, None)
    stream = replace(stream, function=name, option=_option(model, terms), amount=yearly)
    at, start, until = terms["at"], terms.get("start") or model.constant(0.0), terms["until"]
    if model.axes(start.node, until.node):
        value = stream.between(at, start, until)
    else:
        value = model.cell(stream.rolled_back(start, until), at)
    return value if amount is None or amount.offset == (None, 1) else operation("*", amount, value)


def _option(model: Model, terms: Mapping[str, Term]) -> bool | float:
    name = "continuous" if "continuous" in terms else "per_year"
    if name not in terms:
        return False
    model.freeze(terms[name].node, f"'{name}'")
    option = model.single(terms[name].node, Kind.FLAG if name == "continuous" else Kind.NUMBER)
    if not isinstance(option, bool | float) or option > _MOST_INSTALMENTS:
        raise NoExcelForm("it has too many instalments")
    return option


def _survival(model: Model, life: Life, time: Term) -> Term:
    alive = survival(model, life)
    if time.offset:
        return model.cell(alive, time)
    year = model.call("floor", time)
    within = fill(
        "{alive}*(1-({t}-{n})*{q})",
        Binding.PRODUCT,
        alive=model.cell(alive, year),
        t=time,
        n=year,
        q=model.cell(life.rates, year),
    )
    end = literal(0.0) if life.closed else model.cell(alive, time)
    return branch(model.compare("<", time, model.constant(float(life.years))), within, end)
