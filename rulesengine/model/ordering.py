"""Putting things in order, so that each comes after those that it reads."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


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
