"""The arguments of a built-in function, or of a rule at other inputs."""

from dataclasses import replace

from rulesengine.diagnostics import did_you_mean
from rulesengine.engine.functions.declaration import Function
from rulesengine.engine.typecheck.unit_rules import Judge
from rulesengine.language import syntax as s
from rulesengine.model.items import BandItem, InputItem, Item
from rulesengine.model.tree import Read, RuleAt, item_of
from rulesengine.model.types import MONEY, PER_THOUSAND, PERCENT, UNKNOWN, Kind, Type


def _fits(judge: Judge, call: s.Call, function: Function) -> bool:
    """Whether each parameter has one argument."""
    before, usage = len(judge.faults), f"Write {function.signature}."
    names = [param.name for param in function.params]
    if len(call.arguments) > len(names) and not function.variadic:
        hint = f"{usage} Write thousands as 1_000 or 1000."
        judge.fault(call.arguments[len(names)], "bad-call", f"{function.name} has too many arguments.", hint)
    given = set(names[: len(call.arguments)])
    for keyword in call.keywords:
        name = keyword.name.name
        if name not in names:
            hint = f"{did_you_mean(name, names)} {usage}".strip()
            judge.fault(keyword.name, "bad-call", f"{function.name} has no argument '{name}'.", hint)
        elif name in given:
            judge.fault(keyword.name, "bad-call", f"'{name}' is given twice.", usage)
        given.add(name)
    for param in function.params if len(judge.faults) == before else ():
        if param.name not in given and param.default is None and not param.optional:
            judge.fault(call, "bad-call", f"{function.name} needs its argument '{param.name}'.", usage)
    return len(judge.faults) == before


def _is_band(argument: s.Expr) -> bool:
    band = argument.item if isinstance(argument, Read) else None
    return isinstance(band, BandItem) and band.on.type.kind is not Kind.DATE


def function_type(judge: Judge, call: s.Call, function: Function) -> Type:
    result = Type(function.returns) if function.returns else UNKNOWN
    if not _fits(judge, call, function):
        return result
    written = {id(part) for part in call.parts()}
    for number, (param, argument) in enumerate(function.arguments(call)):
        if argument is None or id(argument) not in written:
            continue
        found = judge.formula.type_of(argument)
        if isinstance(argument, s.Yearly) and not param.yearly:
            judge.misplaced_yearly(argument)
        if not judge.expect(argument, found, param.kinds, f"'{param.name}' of {function.name}"):
            continue
        judge.among(argument, param.words, f"'{param.name}' of {function.name}")
        if param.band and found.kind is not Kind.UNKNOWN and not _is_band(argument):
            message = f"{function.name} needs the name of a band on amounts or ages."
            judge.fault(argument, "bad-call", message, "Name a [band] whose edges are numbers.")
        if param.interest:
            judge.a_rate(found, interest=True)
        if param.yearly and function.returns is Kind.LIFE:
            if found.unit in (MONEY, PER_THOUSAND):
                message = (
                    f"'{param.name}' of {function.name} is a plain number, but this is in '{found.unit}'."
                )
                judge.fault(argument, "wrong-unit", message, "Divide a rate per 1,000 by 1000.")
        elif param.yearly:
            result = replace(result, unit=found.unit)
        elif function.returns is None and (function.variadic or not number):
            result = judge.alike(argument, found, result, f"The first argument of {function.name}")
    if result.kind is Kind.UNKNOWN and function.returns is None and not function.variadic:
        return Type(Kind.NUMBER)
    return replace(result, largest=None)


def rule_type(judge: Judge, call: RuleAt) -> Type:
    seen: set[Item] = set()
    for keyword in call.keywords:
        if (changed := item_of(keyword.name)) is None:
            continue
        if changed in seen:
            judge.fault(
                keyword.name, "bad-call", f"'{keyword.name.name}' is given twice.", "Remove one of them."
            )
        seen.add(changed)
        found = judge.formula.type_of(keyword.value)
        if isinstance(keyword.value, s.Yearly):
            judge.misplaced_yearly(keyword.value)
        judge.comparable(keyword.value, found, changed.type, f"'{changed.name}'")
        if isinstance(changed, InputItem):
            judge.among(
                keyword.value,
                judge.formula.scope.choices.get(keyword.name.name) or changed.type.words,
                changed.name,
            )
        if changed.type.unit == PERCENT:
            judge.a_rate(found, interest=False)
    return call.item.type
