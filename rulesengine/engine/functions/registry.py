"""Every built-in function, by topic and by name."""

from rulesengine.engine.functions import bands, dates, lives, mortality, numbers, present_values
from rulesengine.engine.functions.declaration import Function
from rulesengine.model.tree import BuiltIn

TOPICS = {
    "Numbers": numbers.FUNCTIONS,
    "Bands": bands.FUNCTIONS,
    "Dates": dates.FUNCTIONS,
    "Mortality tables": mortality.FUNCTIONS,
    "Lives": lives.FUNCTIONS,
    "Present values": present_values.FUNCTIONS,
}
FUNCTIONS = {function.name: function for functions in TOPICS.values() for function in functions}


def function_of(call: BuiltIn) -> Function:
    return FUNCTIONS[call.callee.name]
