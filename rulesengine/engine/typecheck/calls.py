"""The arguments of a built-in function, or of a rule at other inputs."""

from dataclasses import replace

from rulesengine.diagnostics import did_you_mean
from rulesengine.engine.functions.declaration import Function, Param
from rulesengine.engine.typecheck.agreement import FormulaCheck
from rulesengine.language import syntax as s
from rulesengine.model.items import BandItem, InputItem, Item
from rulesengine.model.tree import Read, RuleAt, item_of
from rulesengine.model.types import MONEY, PER_THOUSAND, PERCENT, UNKNOWN, Kind, Type


def _fits(check: FormulaCheck, call: s.Call, function: Function) -> bool:
    """Whether each parameter has one argument."""
    before, usage = len(check.faults), f"Write {function.signature}."
    names = [param.name for param in function.params]
    if len(call.arguments) > len(names) and not function.variadic:
        hint = f"{usage} Write thousands as 1_000 or 1000."
        check.fault(call.arguments[len(names)], "bad-call", f"{function.name} has too many arguments.", hint)
    given = set(names[: len(call.arguments)])
    for keyword in call.keywords:
        name = keyword.name.name
        if name not in names:
            hint = f"{did_you_mean(name, names)} {usage}".strip()
            check.fault(keyword.name, "bad-call", f"{function.name} has no argument '{name}'.", hint)
        elif name in given:
            check.fault(keyword.name, "bad-call", f"'{name}' is given twice.", usage)
        given.add(name)
    for param in function.params if len(check.faults) == before else ():
        if param.name not in given and param.default is None and not param.optional:
            check.fault(call, "bad-call", f"{function.name} needs its argument '{param.name}'.", usage)
    return len(check.faults) == before


def _is_band(argument: s.Expr) -> bool:
    band = argument.item if isinstance(argument, Read) else None
    return isinstance(band, BandItem) and band.on.type.kind is not Kind.DATE


def _suits(check: FormulaCheck, function: Function, param: Param, argument: s.Expr) -> bool:
    """Whether an argument is of its parameter's kind. Its other faults are reported too."""
    found, role = check.formula.type_of(argument), f"'{param.name}' of {function.name}"
    if isinstance(argument, s.Yearly) and not param.yearly:
        check.misplaced_yearly(argument)
    if not check.expect(argument, found, param.kinds, role):
        return False
    check.among(argument, param.words, role)
    if param.band and found.kind is not Kind.UNKNOWN and not _is_band(argument):
        message = f"{function.name} needs the name of a band on amounts or ages."
        check.fault(argument, "bad-call", message, "Name a [band] whose edges are numbers.")
    if param.interest:
        check.a_rate(found, interest=True)
    if param.yearly and function.returns is Kind.LIFE and found.unit in (MONEY, PER_THOUSAND):
        message = f"{role} is a plain number, but this is in '{found.unit}'."
        check.fault(argument, "wrong-unit", message, "Divide a rate per 1,000 by 1000.")
    return True


def function_type(check: FormulaCheck, call: s.Call, function: Function) -> Type:
    result = Type(function.returns) if function.returns else UNKNOWN
    if not _fits(check, call, function):
        return result
    written = {id(part) for part in call.parts()}
    for number, (param, argument) in enumerate(function.arguments(call)):
        if argument is None or id(argument) not in written or not _suits(check, function, param, argument):
            continue
        found = check.formula.type_of(argument)
        if param.yearly and function.returns is Kind.NUMBER:
            result = replace(result, unit=found.unit)
        elif function.returns is None and (function.variadic or not number):
            result = check.alike(argument, found, result, f"The first argument of {function.name}")
    if result.kind is Kind.UNKNOWN and function.returns is None and not function.variadic:
        return Type(Kind.NUMBER)
    return replace(result, largest=None)


def rule_type(check: FormulaCheck, call: RuleAt) -> Type:
    seen: set[Item] = set()
    for keyword in call.keywords:
        if (changed := item_of(keyword.name)) is None:
            continue
        if changed in seen:
            check.fault(
                keyword.name, "bad-call", f"'{keyword.name.name}' is given twice.", "Remove one of them."
            )
        seen.add(changed)
        found = check.formula.type_of(keyword.value)
        if isinstance(keyword.value, s.Yearly):
            check.misplaced_yearly(keyword.value)
        check.comparable(keyword.value, found, changed.type, f"'{changed.name}'")
        if isinstance(changed, InputItem):
            check.among(
                keyword.value,
                check.formula.scope.choices.get(keyword.name.name) or changed.type.words,
                changed.name,
            )
        if changed.type.unit == PERCENT:
            check.a_rate(found, interest=False)
    return call.item.type
