"""A small product under law/nonforfeiture, of which a test changes a few rules."""

from rulesengine import load
from rulesengine.analysis.check.run import run_checks
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program

WHOLE_LIFE = {
    "state": "'WA'",
    "issue_date": "date(2025, 6, 1)",
    "sex": "'male'",
    "issue_age": "35",
    "premium_years": "lifetime",
    "interest": "4%",
    "insured": "life(mortality(3287, select = false), issue_age)",
    "cash_value": "round_up(law.minimum_cash_value, 2)",
    "paid_up": "round_up(law.minimum_paid_up, 2)",
}


def form(spec, last=30, more="", **rules):
    """A rule given as None is left out."""
    lines = [f'{name} = "{text}"' for name, text in (WHOLE_LIFE | rules).items() if text is not None]
    duration = f'duration = {{ type = "integer", min = 0, max = {last} }}'
    return spec(
        "\n".join(["[input]", duration, "[use.law]", 'spec = "law/nonforfeiture"', "[rule]", *lines, more])
    )


def with_usual(rules, **usual):
    """These lines of rules, and each of `usual` that they do not define."""
    return "\n".join(
        [rules, *(f'{name} = "{text}"' for name, text in usual.items() if f"{name} =" not in rules)]
    )


def at(path, duration, *names):
    values = load(path).evaluate({"duration": duration}, names)
    return [values[name].tolist()[0] for name in names]


def results(path, settings=None):
    checked = run_checks(Calculation(load_program(path, settings))).results
    return {result.check.name: result for result in checked}


def failed(path, settings=None):
    return {name for name, result in results(path, settings).items() if result.failing}
