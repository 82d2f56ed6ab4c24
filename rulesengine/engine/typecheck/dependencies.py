"""Which item reads which: an order to check them in, and the dependencies that cannot work."""

from collections.abc import Iterable
from itertools import dropwhile

from rulesengine.diagnostics import Diagnostic
from rulesengine.model.items import Formula, Item
from rulesengine.model.ordering import depth_first
from rulesengine.model.tree import Read, RuleAt

_MOST_CYCLES = 20
_LONGEST_PATH = 12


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
