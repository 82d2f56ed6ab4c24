"""A small product under [product], of which a test changes a few terms."""

import json

from rulesengine.analysis.check.run import run_checks
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program

_COMMON = {
    "states": ["WA"],
    "issue_date": "2026-01-01",
    "death_benefit": 1000,
    "rate": 12,
    "policy_fee": 0,
    "fee_excluded": True,
    "mortality": "2017 CSO",
    "table_form": "composite",
    "select": False,
    "age_basis": "nearest",
    "interest": "4%",
    "claims": "year end",
}
VALUES = {
    "cash_value": "round_up(minimum_cash_value, 2)",
    "paid_up_plan": "level",
    "paid_up": "round_up(minimum_paid_up, 2)",
    "extended_term": "none",
}
_USUAL = {
    "whole life": {"premium_years": "lifetime", **VALUES},
    "endowment": {"premium_years": "lifetime", "benefit_years": 30, "endowment": 1000, **VALUES},
    "term": {"level_years": 20, "renewal": "none", "cash_value": 0},
}


def _toml(name, value):
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {json.dumps(each)}' for key, each in value.items())} }}"
    return value if name == "issue_date" else json.dumps(value)


def product_text(kind="whole life", age=35, inputs=None, more="", **terms):
    """A term or an input that is given as None is left out. A list stands for an input's values."""
    declared = {"issue_age": [age], "sex": ["male"], "face": [100_000]} | (inputs or {})
    declared = {name: {"values": each} if isinstance(each, list) else each for name, each in declared.items()}
    stated = {"kind": kind} | _COMMON | _USUAL.get(kind, {}) | terms
    lines = [
        [heading, *(f"{name} = {_toml(name, value)}" for name, value in entries.items() if value is not None)]
        for heading, entries in (("[input]", declared), ("[product]", stated))
    ]
    return "\n".join([*lines[0], *lines[1], more])


def product(spec, *arguments, **keywords):
    return spec(product_text(*arguments, **keywords))


def report(path, **settings):
    return run_checks(Calculation(load_program(path, settings)))


def outcome(path, **settings):
    """The verdict, and the checks that fail, warn or are not shown."""
    found = report(path, **settings)
    return found.verdict, {result.check.name for result in found.results if result.failing or result.unproved}


def value(path, name, **policy):
    from rulesengine import load

    spec = load(path)
    first = {key: item.values[0] for key, item in spec._program.inputs.items() if item.values}
    return spec.evaluate(first | policy, [name])[name].tolist()[0]
