"""Which item reads which: an order to check them in, and the dependencies that cannot work."""

from collections.abc import Callable, Iterable, Iterator
from itertools import dropwhile

from rulesengine.diagnostics import Diagnostic
from rulesengine.engine.typecheck.names import Mentions
from rulesengine.model.items import Formula, Item

_MOST_CYCLES = 20
_LONGEST_PATH = 12


def depth_first(
    starts: Iterable[Item],
    reads: Callable[[Item], Iterable[Item]],
    on_cycle: Callable[[Iterable[Item], Item], None] | None = None,
) -> list[Item]:
    """Everything that `starts` reach, each after what it reads."""
    done: dict[Item, None] = {}
    for start in starts:
        path: dict[Item, Iterator[Item]] = {} if start in done else {start: iter(reads(start))}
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


class Dependencies:
    def __init__(self) -> None:
        self.mentions: dict[Formula, Mentions] = {}

    def reads(self, item: Item) -> list[Item]:
        return [other for formula in item.formulas() for other in self.mentions[formula].items()]

    def reach(self, *targets: Item | Formula) -> list[Item]:
        """Every item that some values depend on, each after those that it reads."""
        starts = (
            item for target in targets for item in ([target] if isinstance(target, Item) else target.items())
        )
        return depth_first(starts, self.reads)

    def cycles(self, items: list[Item]) -> list[Diagnostic]:
        """A rule at other inputs may come round again: that is recursion. A plain name may not."""
        faults: list[Diagnostic] = []

        def report(trail: Iterable[Item], again: Item) -> None:
            if len(faults) >= _MOST_CYCLES:
                return
            path = [*dropwhile(lambda item: item is not again, trail), again]
            formula = next(f for f in path[0].formulas() if path[1] in self.mentions[f].plain)
            names = [item.path for item in path]
            names[_LONGEST_PATH:-1] = ["..."] * (len(names) > _LONGEST_PATH + 1)
            hint = "Break the circle. For an earlier value, change an input: fund(duration = duration - 1). "
            hint += "For an equation, use solve."
            place = formula.place(self.mentions[formula].plain[path[1]])
            faults.append(
                Diagnostic("cycle", f"'{names[0]}' depends on itself: {' -> '.join(names)}.", place, hint)
            )

        depth_first(
            items, lambda item: {i: 0 for f in item.formulas() for i in self.mentions[f].plain}, report
        )
        return faults
