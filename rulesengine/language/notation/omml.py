"""MathML elements as Office Math (OMML), the equations that Word can edit.

Only constructs that both Word and LibreOffice draw are used.
"""

import re
from html import escape

from rulesengine.language.notation.elements import Element

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SCRIPTS = {"msub": ("sub",), "msup": ("sup",), "msubsup": ("sub", "sup")}
_LIMITS = {"munder": ("sub",), "munderover": ("sub", "sup"), **_SCRIPTS}
_TOTALS = ("∑", "∏", "∫")
_OPERATORS = frozenset("+−×⋅=≠<>≤≥")
_MATH_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_NOTHING = "\u200b"  # an empty place would be drawn as a dotted box


def legible(text: str) -> str:
    """Text for a Word file, which does not open if it holds a control character."""
    return _NOT_XML.sub("\ufffd", text)


def escaped(text: str) -> str:
    return escape(legible(text))


def _tag(name: str, *inner: str) -> str:
    return f"<m:{name}>{''.join(inner)}</m:{name}>"


def _properties(name: str, **values: str) -> str:
    return _tag(f"{name}Pr", *(f'<m:{key} m:val="{escaped(value)}"/>' for key, value in values.items()))


def _run(text: str, properties: str) -> str:
    return f'<m:r>{properties}<m:t xml:space="preserve">{escaped(text)}</m:t></m:r>'


def _upright(text: str) -> str:
    return _run(text, "<m:rPr><m:nor/></m:rPr>")


def _token(element: Element) -> str:
    text = element.text.strip(" \n")
    is_variable = element.tag == "mi" and len(text) == 1 and text.isalpha()
    if is_variable and text == "ä":
        return _tag("acc", _properties("acc", chr="\u0308"), _tag("e", _run("a", _MATH_FONT)))
    if is_variable or (element.tag == "mo" and text in _OPERATORS):
        return _run(text, _MATH_FONT)
    if element.tag == "mo" and text not in "()[]{}|":
        # Set as text, which gets no space of its own.
        text = f"{text} " if text in ",;" else f" {text} "
    return _upright(text) if text else ""


def _place(name: str, *elements: Element) -> str:
    return _tag(name, _sequence(list(elements)) or _upright(_NOTHING))


def _bracketed(inner: str, opening: str, closing: str) -> str:
    return _tag("d", _properties("d", begChr=opening, endChr=closing), inner)


def _centred(element: Element) -> str:
    """LibreOffice sets half a fraction to the left if it starts with text, unless it is in unseen brackets."""
    return _bracketed(_place("e", element), "", "")


def _overlined(parts: list[Element]) -> str:
    return _tag("bar", _properties("bar", pos="top"), _place("e", *parts))


def _is_total(element: Element) -> bool:
    return element.tag in _LIMITS and bool(element.parts) and element.parts[0].text in _TOTALS


def _total(element: Element, term: list[Element]) -> str:
    sign, *ends = element.parts
    limits = dict(zip(_LIMITS[element.tag], ends, strict=False))
    where = "undOvr" if element.tag.startswith("munder") else "subSup"
    hidden = {f"{end}Hide": "1" for end in ("sub", "sup") if end not in limits}
    places = (_place(end, limits[end]) if end in limits else _tag(end) for end in ("sub", "sup"))
    return _tag(
        "nary", _properties("nary", chr=sign.text, limLoc=where, **hidden), *places, _place("e", *term)
    )


def _sequence(parts: list[Element]) -> str:
    """In MathML a sum's term follows its sign. In Word the sign holds it."""
    written, rest = [], parts[::-1]
    while rest:
        part = rest.pop()
        written.append(_total(part, [rest.pop()] if rest else []) if _is_total(part) else _written(part))
    return "".join(written)


def _scripted(base: Element, scripts: dict[str, Element]) -> str:
    shown = {place: script for place, script in scripts.items() if script.text}
    if not shown:
        return _sequence([base])
    name = "s" + "".join(place.title() for place in shown)
    return _tag(name, _place("e", base), *(_place(place, script) for place, script in shown.items()))


def _with_prescripts(parts: list[Element]) -> str:
    after = _scripted(parts[0], dict(zip(("sub", "sup"), parts[1:3], strict=False)))
    return _tag("sPre", _place("sub", *parts[4:5]), _place("sup", *parts[5:6]), _tag("e", after))


def _matrix(rows: list[Element]) -> str:
    count = max(len(row.parts) for row in rows)
    columns = _tag("mcs", _tag("mc", _properties("mc", count=str(count), mcJc="left")))
    lines = (_tag("mr", *(_place("e", *row.parts[n : n + 1]) for n in range(count))) for row in rows)
    return _tag("m", _tag("mPr", columns), *lines)


def _written(element: Element) -> str:
    tag, parts = element.tag, element.parts
    if tag in ("mi", "mn", "mo", "mtext"):
        return _token(element)
    if not parts:
        return ""
    if tag in _SCRIPTS:
        return _scripted(parts[0], dict(zip(_SCRIPTS[tag], parts[1:], strict=False)))
    if tag == "mmultiscripts":
        return _with_prescripts(parts)
    if tag in ("munder", "munderover"):
        under = _tag("limLow", _place("e", parts[0]), _place("lim", *parts[1:2]))
        return _tag("limUpp", _tag("e", under), _place("lim", parts[2])) if parts[2:] else under
    if tag == "mtable" and any(row.parts for row in parts):
        return _matrix(parts)
    if tag == "mfrac" and len(parts) == 2:
        return _tag("f", _tag("num", _centred(parts[0])), _tag("den", _centred(parts[1])))
    if tag == "msqrt":
        return _tag("rad", _properties("rad", degHide="1"), _tag("deg"), _place("e", *parts))
    if element.has("angle"):
        # Word has a box with two sides hidden, but LibreOffice would draw none of it.
        return _bracketed(_tag("e", _overlined(parts)), "", "|")
    if element.has("overline"):
        return _overlined(parts)
    if element.has("fenced") and len(parts) <= 3 and all(len(end.text) == 1 for end in parts[::2]):
        return _bracketed(_place("e", *parts[1:2]), parts[0].text, "".join(end.text for end in parts[2:]))
    return _sequence(parts)


def omml(element: Element) -> str:
    """One equation. The prefixes `m` and `w` are left for the document to declare."""
    return _place("oMath", element)
