"""Reading, calculating and writing at the same time."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

_Item = TypeVar("_Item")


def ahead(items: Iterator[_Item]) -> Generator[_Item, None, None]:
    """The same items, each made in another thread while the one before is in use."""
    context = copy_context()  # so that its warnings go where this thread's do
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(context.run, lambda: next(items, None))
        while (item := coming.result()) is not None:
            coming = thread.submit(context.run, lambda: next(items, None))
            yield item
