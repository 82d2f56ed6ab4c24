"""From a tree that was made by a program to one that people can read: its brackets, and its text."""

from collections.abc import Sequence

from rulesengine.language import syntax as s

_BINDING = {
    "or": 1,
    "and": 2,
    "not": 3,
    **dict.fromkeys(s.COMPARISONS, 4),
    "+": 5,
    "-": 5,
    "*": 6,
    "/": 6,
    "^": 7,
}
_ATOM = 8


def _binding(part: s.Expr) -> int:
    if isinstance(part, s.Unary | s.Binary):
        return _BINDING[part.operator]
    return 0 if isinstance(part, s.Conditional) else _BINDING["=="] if isinstance(part, s.Among) else _ATOM


def with_brackets(part: s.Expr, parts: Sequence[s.Expr]) -> s.Expr:
    """The part with these as its own parts, each in brackets if it would otherwise be misread."""
    if not isinstance(part, s.Unary | s.Binary | s.Among):
        return part.with_parts(parts)
    return part.with_parts(
        [
            s.Bracket(inner.span, inner) if _is_loose(inner, part, place) else inner
            for place, inner in enumerate(parts)
        ]
    )


def _is_loose(inner: s.Expr, outer: s.Expr, place: int) -> bool:
    own, other = _binding(outer), _binding(inner)
    if isinstance(outer, s.Unary) and other == _BINDING["^"]:
        return True  # Excel and mathematics disagree on -a ^ b
    # A chain such as a - b - c is read from the left. Comparisons and powers make no chains.
    chains = isinstance(outer, s.Binary) and place == 0 and own not in (_BINDING["=="], _BINDING["^"])
    return other < own or (other == own and not chains)


def as_text(part: s.Expr, texts: Sequence[str]) -> str:
    """From the texts of its own parts."""
    match part:
        case s.Number():
            return part.written
        case s.Text():
            return repr(part.value)
        case s.Flag():
            return str(part.value).lower()
        case s.Name():
            return part.name
        case s.Bracket():
            return f"({texts[0]})"
        case s.Unary():
            return f"not {texts[0]}" if part.operator == "not" else part.operator + texts[0]
        case s.Binary():
            return f" {part.operator} ".join(texts)
        case s.Among():
            return f"{texts[0]} {'not in' if part.negated else 'in'} [{', '.join(texts[1:])}]"
        case s.Conditional():
            return "if {} then {} else {}".format(*texts)
        case s.Call():
            names = [""] * len(part.arguments) + [f"{keyword.name.name} = " for keyword in part.keywords]
            return f"{part.callee.name}({', '.join(name + text for name, text in zip(names, texts, strict=True))})"
        case s.OverRange():
            return f"{part.kind}({part.index.name} in {texts[0]}..{texts[1]}: {texts[2]})"
        case s.OverRows():
            return f"{part.kind}({part.index.name} in {part.table.name}: {texts[0]})"
        case s.Yearly():
            return f"yearly({part.index.name}: {texts[0]})"
    return "lifetime"
