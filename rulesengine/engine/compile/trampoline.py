"""Recursion without Python's stack, so that a chain of rules can be as long as it likes."""

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")

# `value = yield task` stands for a call.
Task = Generator[Any, Any, T]


def finish(task: Task[T]) -> T:
    stack: list[Task[Any]] = [task]
    value: Any = None
    while True:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as done:
            stack.pop()
            value = done.value
            if not stack:
                result: T = value
                return result
