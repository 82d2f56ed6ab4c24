"""What a rate table's keys mean: M for male, "Year 5" for 5, 18-25 for each of those ages."""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal

from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.sheets.cells import Cell, fold, is_error, quoted, shown
from rulesengine.sheets.footnotes import unmarked
from rulesengine.sheets.numerals import number_readings
from rulesengine.sheets.ranges import Range, read_range
from rulesengine.sheets.values import read_choice, read_flag
from rulesengine.sheets.vocabulary import all_names, other_names, usual_spellings, words_of

Meaning = Cell | Range | Diagnostic

_LABELLED = re.compile(r"(?P<label>[^\W\d_][^\d<>≤≥]*+)(?P<number>\d.{0,30})")
_LABELLED_OPEN = re.compile(
    r"(?P<label>[^\W\d_]{1,20}(?: [^\W\d_]{1,20}){0,3}?) "
    r"(?P<number>(?i:over|under|above|below|after|before|up to|\w+ than|[<>≤≥]=?) ?\d+)"
)
_YEARS = re.compile(r"(?P<number>\d[\d +–-]{0,12}?)[- ]?(?P<label>(?i:years?|yrs?))")


@dataclass(frozen=True)
class Key:
    """What the spec says of a key, as far as that is known before its formulas are checked."""

    name: str
    kind: Literal["text", "flag", "number"] | None = None
    choices: tuple[Cell, ...] = ()
    codes: Mapping[str, Cell] = field(default_factory=dict)  # a company's own, folded
    titles: tuple[str, ...] = ()  # what else it is called
    lowest: int | None = None
    highest: int | None = None

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(choice for choice in self.choices if isinstance(choice, str))

    @property
    def numeric(self) -> bool:
        return self.kind == "number"

    def spellings(self) -> dict[str, Cell]:
        """Every way of writing one of its choices, folded."""
        return {**usual_spellings(self.words), **self.codes, **{fold(shown(c)): c for c in self.choices}}


def key_meanings(
    key: Key, cells: Sequence[Cell], others: Iterable[Key], in_header: bool, marks: Collection[str]
) -> dict[Cell, Meaning]:
    """For those of a key's different cells that are not to be read as they stand. `others` are the other keys."""
    cells = [cell for cell in cells if cell != "" and not is_error(cell)]
    if key.kind == "text":
        return _choices(key, cells, marks)
    meant: dict[Cell, Meaning] = {
        cell: key.codes[code] for cell in cells if (code := _folded(cell)) in key.codes
    }
    rest = [cell for cell in cells if cell not in meant]
    if key.kind == "flag":
        return meant | {cell: flag for cell in rest if (flag := read_flag(shown(cell))) is not None}
    texts = {cell: shown(unmarked(cell, marks)) for cell in rest}
    if in_header or key.numeric:
        numbers = _without_labels(key, [*texts.values()], others)
        meant |= {
            cell: fault for cell, text in texts.items() if isinstance(fault := numbers.get(text), Diagnostic)
        }
        texts = {cell: str(numbers.get(text, text)) for cell, text in texts.items() if cell not in meant}
    # Where the key may be text, such as an age group, "18-25" is only a range among plain numbers.
    if key.numeric or 2 * sum(bool(number_readings(text)) for text in texts.values()) >= len(texts):
        meant |= {cell: _range(text) or text for cell, text in texts.items() if isinstance(cell, str)}
    return meant


def _folded(cell: Cell) -> str:
    return fold(shown(cell))


def _range(text: str) -> Range | Diagnostic | None:
    try:
        return read_range(text)
    except RulesEngineError as error:
        return error.diagnostics[0]


def _choices(key: Key, cells: Sequence[Cell], marks: Collection[str]) -> dict[Cell, Meaning]:
    meant: dict[Cell, Meaning] = {}
    usual: dict[Cell, Meaning] = {}
    for cell in cells:
        for text in dict.fromkeys((shown(cell), shown(unmarked(cell, marks)))):
            if (choice := read_choice(text, key.words) or key.codes.get(fold(text))) is not None:
                meant.setdefault(cell, choice)
            elif choice := usual_spellings(key.words).get(fold(text)):
                usual.setdefault(cell, choice)
    # A file may hold classes that the spec does not sell. Beside "Smoker", or beside P alone, S is one of those.
    usual = {
        cell: choice for cell, choice in usual.items() if cell not in meant and choice not in meant.values()
    }
    if len(meant) + len(usual) < len(cells) and {*meant.values(), *usual.values()} != {*key.words}:
        usual = {cell: choice for cell, choice in usual.items() if len(_folded(cell)) > 1}
    return meant | usual


def _without_labels(key: Key, texts: Sequence[str], others: Iterable[Key]) -> Mapping[str, str | Diagnostic]:
    """The 10 in "Year 10" or "10 years". A label that is not the key's, as in 1, 2, "Age 60", is a fault."""
    found = {text: match for text in texts if (match := _labelled(text, key))}
    labels = {text: frozenset(_stems(match["label"])) for text, match in found.items()}
    if not key.numeric:  # "Male 1" and "Female 1" are text
        worded = sum(not text[0].isdigit() for text in texts)
        if len({*labels.values()}) > 1 or 2 * len(found) < worded:
            return {}
    own = _stems(key.name, *key.titles, *other_names(key.name))
    foreign = (
        _stems(*all_names(), *(other.name for other in others)) - own if other_names(key.name) else set()
    )
    alike = len({*labels.values()}) == 1 and (len(found) == len(texts) or texts[0] in found)
    odd = {
        text: None
        for text, label in labels.items()
        if not (label and label <= own) and (label & foreign or not alike)
    }
    return {
        text: _not_this_key(text, odd, match, key) if text in odd else match["number"]
        for text, match in found.items()
    }


def _labelled(text: str, key: Key) -> re.Match[str] | None:
    found = _LABELLED_OPEN.fullmatch(text) or _LABELLED.fullmatch(text) or _YEARS.fullmatch(text)
    # "Under 18" is not 18, though for a band it may well name the row whose value is 18.
    if not found or (key.numeric and not key.choices and _range(text)):
        return None
    return found if found["number"].isdecimal() or isinstance(_range(found["number"]), Range) else None


def _stems(*texts: str) -> set[str]:
    """The words of these texts that tell one thing from another."""
    words = {word.removesuffix("s") for text in texts for word in words_of(text)}
    return words - {"policy", "of", "at", "in", "end", "force"}


def skip_hint(headers: Iterable[str]) -> str:
    listed = ", ".join(json.dumps(header, ensure_ascii=False) for header in islice(headers, 30))
    return f"To leave columns unread, say so in the spec's table: skip = [{listed}]."


def _not_this_key(text: str, odd: Iterable[str], found: re.Match[str], key: Key) -> Diagnostic:
    label = found["label"].strip(" -_.")
    hint = (
        f'{skip_hint(odd)} If "{label}" does mean {key.name}, say so: headers = {{ {key.name} = "{label}" }}.'
    )
    return Diagnostic("bad-layout", f"{quoted(text)} may not mean {key.name} {found['number']}.", hint=hint)


def split_header(text: str, keys: Sequence[Key]) -> dict[str, Cell] | None:
    """The choice of each key in a header such as "Male NS" or "FSM", if there is just one way to read it."""
    spellings = {key.name: {_bare(way): meant for way, meant in key.spellings().items()} for key in keys}
    readings = {frozenset(reading.items()) for reading in _readings(_bare(fold(text)), spellings)}
    return dict(readings.pop()) if len(readings) == 1 else None


def _bare(folded: str) -> str:
    return re.sub(r"[/\\,;:|()&.-]", "", folded)


def _readings(rest: str, spellings: Mapping[str, Mapping[str, Cell]]) -> Iterable[dict[str, Cell]]:
    if not spellings and not rest:
        yield {}
    for name, ways in spellings.items():
        for way in ways:
            if way and rest.startswith(way):
                others = {other: each for other, each in spellings.items() if other != name}
                yield from ({name: ways[way], **more} for more in _readings(rest[len(way) :], others))
