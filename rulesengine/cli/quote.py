from rulesengine.cli.options import (
    Allow,
    AsJson,
    Inputs,
    Settings,
    Show,
    SpecName,
    assignments,
    names,
    open_spec,
    print_json,
)
from rulesengine.engine import insist_on_state, read_policies
from rulesengine.model.constants import plain, shown
from rulesengine.model.items import Item


def command(
    spec: SpecName,
    inputs: Inputs = None,
    show: Show = None,
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allow = None,
) -> None:
    """Work out one policy."""
    calculation = open_spec(spec, settings, allow)
    program = calculation.program
    asked = names(show) or [item.path for item in program.results]
    targets = [program.target(name) for name in asked]
    policy = read_policies(program, assignments(inputs))
    values = calculation.quote(policy, targets)
    insist_on_state(calculation, policy, targets)
    if as_json:
        print_json({name: plain(value) for name, value in zip(asked, values, strict=True)})
        return
    texts = [
        shown(value, target.type.unit, grouped=False) for value, target in zip(values, targets, strict=True)
    ]
    left, right = max(map(len, asked), default=0), max(map(len, texts), default=0)
    for name, text, target in zip(asked, texts, targets, strict=True):
        label = target.about.label if isinstance(target, Item) else ""
        print(f"{name:<{left}}  {text:>{right}}  {label}".rstrip())
