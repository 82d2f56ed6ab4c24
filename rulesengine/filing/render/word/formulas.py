"""Formulas, fitted to their place. The PDF shrinks one that is too wide, but here it would be cut off."""

from dataclasses import replace
from itertools import takewhile

from rulesengine.language.notation import elements as e
from rulesengine.language.notation.elements import Element

Terms = list[Element]

_LETTER, _DIGIT = 100, 114  # wide, at the 12 points in which LibreOffice sets every equation
_INDENT = e.words("    ")
# Where a line may break, the best places first: after a comma, and before any other sign.
_BREAKS = (("⇔",), (",", "and", "or"), ("=",), ("≤", "≥", "<", ">"), ("+", "−"), ("×", "÷"))
_SIGNS = {sign for signs in _BREAKS for sign in signs}


def _width(terms: Terms) -> float:
    line = e.row(*terms)
    digits = sum(each.isdigit() or each.isupper() for each in line.text) / max(len(line.text), 1)
    return e.width(line) * (_LETTER + digits * (_DIGIT - _LETTER))


def _terms(element: Element) -> Terms:
    """What lies outside all brackets. A sum's sign stays with its term."""
    is_row = element.tag in ("math", "mtd", "mrow") and "class" not in element.attributes
    is_total = any(part.text[:1] in ("∑", "∏", "∫") for part in element.parts if part.tag != "mrow")
    if is_total or not is_row:
        return [element]
    return [term for part in element.parts for term in _terms(part)]


def _is_lines(element: Element) -> bool:
    return element.tag == "mtable" and all(len(line.parts) == 1 for line in element.parts)


def _is_cases(element: Element) -> bool:
    return element.has("fenced") and element.text.startswith("{")


def _rejoined(element: Element) -> Element:
    """Without the line breaks within it, which were chosen for another width."""
    if _is_cases(element) or not element.parts:
        return element
    if not _is_lines(element):
        return replace(element, children=[*map(_rejoined, element.parts)])
    terms: Terms = []
    for line in element.parts:
        words = [_rejoined(term) for term in _terms(line.parts[0]) if term.text.strip()]
        touch = terms and words and _SIGNS.isdisjoint((terms[-1].text.strip(), words[0].text.strip()))
        terms += [e.words(" "), *words] if touch else words
    return Element("mrow", [*terms])


def _opened(term: Element) -> Terms:
    """A fraction or a bracket, written so that it can run over several lines. Nothing, if it cannot."""
    if term.tag == "mfrac" and len(term.parts) == 2:
        top, bottom = (e.fenced(part) if part.parts else part for part in term.parts)
        return [top, e.sign("÷"), bottom]
    if term.has("fenced") and not _is_cases(term):
        return [inner for part in term.parts for inner in _terms(part)]
    return []


def _split(terms: Terms, signs: tuple[str, ...]) -> list[Terms]:
    pieces: list[Terms] = [[]]
    before = ""
    for term in terms:
        text = term.text.strip()
        joins_two = text != "," and before not in ("", "(", "[", *_SIGNS)
        if (before == "," and before in signs) or (text in signs and joins_two):
            pieces.append([])
        pieces[-1].append(term)
        before = text or before
    return pieces


def _pieces(terms: Terms, room: float) -> list[Terms]:
    """The terms, cut only as finely as they must be for each piece to fit."""
    if not terms or _width(terms) <= room:
        return [terms]
    for signs in _BREAKS:
        if len(pieces := _split(terms, signs)) > 1:
            return [part for piece in pieces for part in _pieces(piece, room)]
    widest = max(range(len(terms)), key=lambda place: e.width(terms[place]))
    before, term, after = terms[:widest], terms[widest], terms[widest + 1 :]
    if opened := _opened(term):
        return _pieces([*before, *opened, *after], room)
    return [[*before, _narrowed(term, room - _width(before + after)), *after]]


def _narrowed(term: Element, room: float) -> Element:
    """A list of cases, each line broken to fit. A case is set under its condition, and no longer beside it."""
    if term.has("fenced"):
        return replace(term, children=[_narrowed(part, room - _width([_INDENT])) for part in term.parts])
    if term.tag != "mtable" or any(len(line.parts) > 2 for line in term.parts):
        return term
    lines = []
    for cells in (line.parts for line in term.parts):
        lines += [e.row(cells[1], e.words(":")), e.row(_INDENT, cells[0])] if cells[1:] else cells
    return e.lines(*([part] for line in lines for part in _broken(line, room)))


def _broken(line: Element, room: float) -> list[Element]:
    if _width([line]) <= room or not (terms := _terms(_rejoined(line))):
        return [line]
    indent = [*takewhile(lambda term: not term.text.strip(), terms), _INDENT]
    first, *rest = _pieces(terms, room - _width(indent))
    lines = [first]
    for piece in rest:
        if _width(lines[-1] + piece) > room:
            lines.append([*indent])
        lines[-1] += piece
    return [e.row(*each) for each in lines]


def fitted(math: Element, room: int) -> list[Element]:
    lines = [math]
    if len(terms := _terms(math)) == 1 and _is_lines(terms[0]):
        lines = [line.parts[0] for line in terms[0].parts]
    return [part for line in lines for part in _broken(line, room)]


def as_text(element: Element) -> Element | None:
    """A lone symbol, such as x, (x) or G with a subscript, as HTML. In a sentence it needs no equation."""
    if element.tag in ("mi", "mn", "mtext"):
        is_variable = element.tag == "mi" and len(element.text) == 1 and element.text.isalpha()
        return Element("i" if is_variable else "span", [element.text])
    if element.tag == "mo":
        return Element("span", [element.text]) if element.text in ("(", ")") else None
    parts = [text for part in element.parts if (text := as_text(part))]
    if len(parts) < len(element.parts) or element.has("angle") or element.has("overline"):
        return None
    if element.tag in ("msub", "msup") and len(parts) == 2 and not element.parts[1].parts:
        return Element("span", [parts[0], Element(element.tag[1:], [parts[1]])])
    return Element("span", [*parts]) if element.tag in ("math", "mrow") else None


def room_for(math: Element) -> int:
    """The least in which it is not broken."""
    return int(_width([math])) + 1
