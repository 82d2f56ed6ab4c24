"""What was typed for a term, written under [product]. Whether the kind allows it is for loading to say."""

import re
from typing import Any

from rulesengine.diagnostics import refusal
from rulesengine.model.types import PERCENT
from rulesengine.sheets.values import read_choice
from rulesengine.spec.kind_model import Term
from rulesengine.spec.positions import KeyPath
from rulesengine.spec.state_files import STATES
from rulesengine.workbench.edit.cell_text import as_toml, as_typed, looks_like, takes_like
from rulesengine.workbench.edit.terms import KIND, PRODUCT, Terms, choices_of, table_of
from rulesengine.workbench.edit.toml_text import SpecText, find, inline, quoted


def write_term(spec: SpecText, data: dict[str, Any], terms: Terms, path: KeyPath, typed: str) -> None:
    """A blank takes the term out."""
    name, typed = str(path[1]), typed.strip()
    term, now = terms.declared.get(name), find(data, path)
    if path == (PRODUCT, STATES):
        spec.set(path, _states(typed))
    elif term and term.by and len(path) == 3:
        _write_in_table(spec, data, term, path, typed)
    elif len(path) != 2 or name == KIND or (typed and (not term or term.by)):
        message = f"'{name}' is not a term that can be given this value here."
        raise refusal("bad-edit", message, hint="Empty it, or make the change in the TOML.")
    elif not term or not typed:
        spec.remove(path)
    elif typed != as_typed(now):
        spec.set(path, _value(typed, term, now))


def _states(typed: str) -> str:
    codes = re.findall(r"[^\s,;\"'\[\]]+", typed.upper())
    return quoted("all") if codes == ["ALL"] else f"[{', '.join(map(quoted, codes))}]"


def _write_in_table(spec: SpecText, data: dict[str, Any], term: Term, path: KeyPath, typed: str) -> None:
    stated, key = find(data, path[:2]), str(path[2])
    table = table_of(term, stated)
    if typed == as_typed(table.get(key)):
        return
    if not isinstance(stated, dict):
        # What the form showed of the default is written out with it.
        cells = {word: as_typed(value) for word, value in table.items()} | {key: typed}
        spec.set(path[:2], inline({word: as_toml(text, "number") for word, text in cells.items() if text}))
    elif typed:
        spec.set(path, as_toml(typed, "number"))
    else:
        spec.remove(path)


def _value(typed: str, term: Term, now: Any) -> str:
    # A term's help quotes its examples, as TOML would.
    text = typed[1:-1] if re.fullmatch('"[^"]+"', typed) else typed
    choices = {as_typed(choice): choice for choice in choices_of(term)}
    if meant := read_choice(text, [*choices]):
        return quoted(meant) if isinstance(choices[meant], str) else as_toml(meant, "value")
    looks = looks_like(text)
    if term.type == "date" and (looks == "date" or text[0].isdigit()):
        return as_toml(text, "date")
    if looks == "number":
        percent = term.unit == PERCENT or "percent" in (takes_like([now]), takes_like([term.min]))
        return as_toml(text, "percent" if percent else "number")
    return as_toml(text, "formula")
