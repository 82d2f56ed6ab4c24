"""The data files that a spec can read, whether or not any policy has needed them yet."""

from contextlib import suppress
from pathlib import Path

from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.functions.registry import function_of
from rulesengine.engine.program import Program
from rulesengine.model.items import Formula
from rulesengine.model.tree import BuiltIn


def named_files(program: Program) -> set[Path]:
    return set(filter(Path.is_file, program.data_files)) | mortality_files(program)


def files_named_in(formula: Formula) -> list[str]:
    """Every name that its calls of `mortality_file` can be given."""
    return [
        name
        for call in formula.each(BuiltIn)
        for param, argument in function_of(call).arguments(call)
        if param.file and argument
        for name in formula.type_of(argument).words
    ]


def mortality_files(program: Program) -> set[Path]:
    found = program.tables.files
    conditions = (formula for scope in program.root.family() for formula in scope.own_formulas())
    for formula in (*program.dependencies.formulas, *conditions):
        for name in files_named_in(formula):
            # One that is missing or forbidden is a fault only for a policy that needs it.
            with suppress(RulesEngineError):
                found.add(program.access.file(name, formula.scope.file.path.parent))
    return set(filter(Path.is_file, found))
