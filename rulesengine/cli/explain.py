from shutil import get_terminal_size
from typing import Annotated

import typer

from rulesengine.analysis.explain.outline import MAX_DEPTH, outline
from rulesengine.analysis.explain.steps import explain
from rulesengine.cli.options import (
    Allow,
    AsJson,
    Inputs,
    Settings,
    SpecName,
    assignments,
    open_spec,
    print_json,
)
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.reports.explain_json import explain_json
from rulesengine.reports.explain_text import explain_lines

_Rule = typer.Argument(metavar="RULE", help="A rule's name, or a formula.")
_Depth = typer.Option("--depth", min=0, max=MAX_DEPTH, metavar="N", help="Levels to show below the result.")


def command(
    spec: SpecName,
    rule: Annotated[str, _Rule],
    inputs: Inputs = None,
    depth: Annotated[int | None, _Depth] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    allow: Allow = None,
) -> None:
    """Show the working for one policy, step by step, with citations."""
    calculation = open_spec(spec, settings, allow)
    program = calculation.program
    step = explain(calculation, read_policies(program, assignments(inputs)), program.target(rule))
    if as_json:
        print_json(explain_json(outline(step, depth)))
    else:
        print(*explain_lines(outline(step, depth), get_terminal_size((160, 24)).columns - 1), sep="\n")
