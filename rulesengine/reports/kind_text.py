"""A kind's terms, in words."""

from collections.abc import Iterator
from textwrap import wrap

from rulesengine.spec.files import SpecFile
from rulesengine.spec.kind_model import Term
from rulesengine.spec.kinds import term_sets, written

_NAME_WIDTH, _WIDTH = 26, 118


def term_help(term: Term) -> str:
    """Its label, its choices, its help, what it may vary by and its default."""
    choices = f": {' or '.join(map(written, term.values))}" if term.values else ""
    sentences = [f"{term.label}{choices}.", term.help]
    if term.varies_by:
        sentences.append(f"May vary by {' and '.join(term.varies_by)}.")
    if term.default is not None:
        sentences.append(f"Default: {written(term.default)}.")
    return " ".join(filter(None, sentences))


def _entry(name: str, text: str) -> list[str]:
    first = f"  {name}".ljust(_NAME_WIDTH) + " "
    return wrap(text, _WIDTH, initial_indent=first, subsequent_indent=" " * (_NAME_WIDTH + 1))


def kind_lines(kind: SpecFile) -> Iterator[str]:
    yield f"{kind.name}: {kind.title}"
    yield kind.document.description
    for each in term_sets(kind):
        if each.terms or each.needs:
            yield f"\n{each.title}, if it states {each.condition}" if each.group else "\nEvery product"
        for name, need in each.needs.items():
            yield from _entry(name, f"An input or a rule of yours. {term_help(need)}")
        for name, term in each.terms.items():
            yield from _entry(name, term_help(term))
