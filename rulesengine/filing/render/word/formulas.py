"""A displayed formula, as lines that fit. The PDF shrinks one that is too wide, but here it would be cut off."""

from math import inf

from rulesengine.language.notation import elements as e
from rulesengine.language.notation.elements import Element

_LETTER = 112  # wide, at the 12 points in which LibreOffice sets every equation
_BREAKS = frozenset({"=", "⇔", "≤", "≥", "<", ">", "+", "−", "×", "and", "or"})
_NAME = 12  # letters, for what stands before a bracket
_INDENT = "      "


def _terms(element: Element, letters: float) -> list[Element]:
    """What lies outside all brackets but those that are too wide. A sum's sign stays with its term."""
    parts = element.parts
    is_row = element.tag in ("math", "mtd", "mrow") and "class" not in element.attributes
    too_wide = element.has("fenced") and not e.is_tall(element) and e.width(element) > letters - _NAME
    is_total = any(part.text[:1] in ("∑", "∏", "∫") for part in parts if part.tag != "mrow")
    if is_total or not (is_row or too_wide):
        return [element]
    return [term for part in parts for term in _terms(part, letters)]


def _broken(line: Element, letters: float) -> list[Element]:
    if e.width(line) <= letters:
        return [line]
    pieces: list[list[Element]] = [[]]
    before = ""
    for term in _terms(line, letters):
        text = term.text.strip()
        if before == "," or (text in _BREAKS and before not in ("", "(", *_BREAKS)):
            pieces.append([])
        pieces[-1].append(term)
        before = text or before
    lines = pieces[:1]
    for piece in pieces[1:]:
        if e.width(e.row(*lines[-1], *piece)) > letters:
            lines.append([e.words(_INDENT)])
        lines[-1] += piece
    return [e.row(*terms) for terms in lines]


def fitted(math: Element, room: int) -> list[Element]:
    lines = [math]
    match _terms(math, inf):
        case [Element(tag="mtable") as table] if all(len(line.parts) == 1 for line in table.parts):
            lines = [line.parts[0] for line in table.parts]
    return [part for line in lines for part in _broken(line, room / _LETTER)]
