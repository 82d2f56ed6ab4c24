"""A working laid out to be read from top to bottom: each step once, and of bounded length."""

from collections.abc import Hashable
from dataclasses import dataclass

from rulesengine.analysis.explain.steps import Step

MAX_DEPTH = 100
MAX_STEPS = 1000
_ROUNDS = 3  # of a recursion, unless a depth is asked for


@dataclass(frozen=True)
class Entry:
    step: Step
    depth: int  # the result is at 0
    number: int  # counts from 1; a repeat has the number of its first showing
    repeat: bool = False
    cut: bool = False  # it has further steps, which are left out


def outline(root: Step, depth: int | None = None) -> list[Entry]:
    """Each step, then those that it reads, down to `depth` levels below the result."""
    entries: list[Entry] = []
    numbers: dict[Hashable, int] = {}
    opened: set[Hashable] = set()
    pending: list[tuple[Step, tuple[Step, ...]]] = [(root, ())]
    while pending:
        step, above = pending.pop()
        rounds = sum(other.item is step.item for other in above) if step.item and depth is None else 0
        deep = len(above) >= min(MAX_DEPTH if depth is None else depth, MAX_DEPTH)
        cut = not step.is_leaf and (deep or rounds >= _ROUNDS - 1 or len(entries) >= MAX_STEPS)
        # A step that was cut short is shown again where there is room for it.
        repeat = step.key in opened or (cut and step.key in numbers)
        number = numbers.setdefault(step.key, len(numbers) + 1)
        entries.append(Entry(step, len(above), number, repeat, cut and not repeat))
        if not repeat and not cut:
            opened.add(step.key)
            pending += [(child, (*above, step)) for child in reversed(step.children)]
    return entries
