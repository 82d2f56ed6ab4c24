"""The answer to an edit: the new text, its forms, its problems, and the words that a formula can use."""

from dataclasses import dataclass, field

from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.functions.registry import FUNCTIONS
from rulesengine.engine.program import Program
from rulesengine.spec.positions import Source
from rulesengine.workbench.edit.edits import Edit, apply_edits
from rulesengine.workbench.edit.forms import Form, forms
from rulesengine.workbench.edit.toml_text import read
from rulesengine.workbench.session import Bench
from rulesengine.workbench.views.problems import Problem, placed, refusal_problem

_LOOPS = {
    "sum": ("k in 1..20: ...", "A total over whole numbers, both ends included, or over a table's rows."),
    "product": ("k in 1..20: ...", "The terms multiplied together."),
    "minimum": ("k in 1..20: ...", "The least of the terms."),
    "maximum": ("k in 1..20: ...", "The greatest of the terms."),
    "all": ("k in 1..20: ...", "Whether every term is true."),
    "any": ("k in 1..20: ...", "Whether some term is true."),
    "greatest": ("n in 0..40: ...", "The greatest whole number for which a condition holds."),
    "least": ("n in 0..40: ...", "The least whole number for which a condition holds."),
    "integral": ("u in 0..10: ...", "An integral."),
    "solve": ("p in 0..1000: left == right", "The value in the range at which the two sides are equal."),
    "yearly": ("k: ...", "An amount that varies by year, where k is the anniversary at which it starts."),
}


@dataclass
class Word:
    name: str
    help: str
    signature: str = ""  # of a function


@dataclass
class Edited:
    text: str
    title: str
    problems: list[Problem]
    forms: list[Form] = field(default_factory=list)  # none, if the text is not TOML
    words: list[Word] = field(default_factory=list)


def _words(program: Program) -> list[Word]:
    items = ((name, program.item(name)) for name in sorted(program.root.names(), key=lambda n: n.count(".")))
    names = [
        Word(name, item.label + f" ({item.about.cite})" * bool(item.about.cite))
        for name, item in items
        if item.path == name
    ]
    functions = [Word(each.name, each.help, each.signature) for each in FUNCTIONS.values()]
    functions += [Word(name, help, f"{name}({form})") for name, (form, help) in _LOOPS.items()]
    return sorted([*names, *functions], key=lambda word: word.name.count("."))


def edited(bench: Bench, text: str, edits: list[Edit]) -> Edited:
    text, refused = apply_edits(text.replace("\r\n", "\n"), edits)
    bench.latest = text
    found = Edited(text, bench.path.stem, [*map(refusal_problem, refused)])
    with bench.turn():
        try:
            program = bench.program(text)
        except RulesEngineError as error:
            place = error.diagnostics[0].place
            found.problems += placed(error.diagnostics, Source(place.file if place else "", text), {}, [])
            return found
        data = read(text)
        found.title, found.forms, found.words = program.file.title, forms(data), _words(program)
        found.problems += placed(program.faults, program.file.source, data, found.forms)
    return found
