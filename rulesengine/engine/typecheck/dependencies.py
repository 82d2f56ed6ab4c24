"""Which item reads which: an order to check them in, and the dependencies that cannot work."""

from collections.abc import Callable, Iterable, Iterator
from itertools import dropwhile
from typing import TypeVar

from rulesengine.diagnostics import Diagnostic
from rulesengine.model.items import Formula, Item
from rulesengine.model.tree import Read, RuleAt

T = TypeVar("T")

_MOST_CYCLES = 20
_LONGEST_PATH = 12


def depth_first(
    starts: Iterable[T],
    reads: Callable[[T], Iterable[T]],
    on_cycle: Callable[[Iterable[T], T], None] | None = None,
) -> list[T]:
    """Everything that `starts` reach, each after what it reads."""
    done: dict[T, None] = {}
    for start in starts:
        path: dict[T, Iterator[T]] = {} if start in done else {start: iter(reads(start))}
        while path:
            item = next(reversed(path))
            following = next(path[item], None)
            if following is None:
                done[path.popitem()[0]] = None
            elif following not in path and following not in done:
                path[following] = iter(reads(following))
            elif following in path and on_cycle:
                on_cycle(path, following)
    return list(done)


def items_read(formula: Formula) -> list[Item]:
    """First those that it reads as they are, then those that it reads at other inputs."""
    names = dict.fromkeys(name.item for name in formula.each(Read))
    return [*names, *(call.item for call in formula.each(RuleAt))]


def _names(item: Item) -> list[tuple[Formula, Read]]:
    return [(formula, name) for formula in item.formulas() for name in formula.each(Read)]


class Dependencies:
    def __init__(self, items: list[Item]) -> None:
        self.formulas = list(dict.fromkeys(formula for item in items for formula in item.formulas()))
        self._reads = {item: [read for f in item.formulas() for read in items_read(f)] for item in items}

    def reads(self, item: Item) -> list[Item]:
        return self._reads.get(item, [])

    def reach(self, *targets: Item | Formula) -> list[Item]:
        """Every item that some values depend on, each after those that it reads."""
        starts = (
            item for target in targets for item in ([target] if isinstance(target, Item) else target.items())
        )
        return depth_first(starts, self.reads)

    def cycles(self) -> list[Diagnostic]:
        """A rule at other inputs may come round again: that is recursion. A plain name may not."""
        faults: list[Diagnostic] = []

        def report(trail: Iterable[Item], again: Item) -> None:
            if len(faults) >= _MOST_CYCLES:
                return
            path = [*dropwhile(lambda item: item is not again, trail), again]
            place = next(formula.place(name) for formula, name in _names(path[0]) if name.item is path[1])
            names = [item.path for item in path]
            names[_LONGEST_PATH:-1] = ["..."] * (len(names) > _LONGEST_PATH + 1)
            hint = "Break the circle. For an earlier value, change an input: fund(duration = duration - 1). "
            hint += "For an equation, use solve."
            faults.append(
                Diagnostic("cycle", f"'{names[0]}' depends on itself: {' -> '.join(names)}.", place, hint)
            )

        depth_first(self._reads, lambda item: dict.fromkeys(name.item for _, name in _names(item)), report)
        return faults
