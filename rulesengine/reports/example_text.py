"""The results of examples, for a terminal."""

from collections.abc import Iterator, Sequence
from textwrap import indent

from rulesengine.analysis.examples import ExampleResult
from rulesengine.engine import Program
from rulesengine.model.constants import constant, shown


def _failure(result: ExampleResult) -> Iterator[str]:
    example = result.example
    title = f" ({example.title})" if example.title else ""
    yield f"{result.origin.key()}: example {result.number}{title} FAILED"
    if example.given:
        yield f"  given {', '.join(f'{name} = {shown(constant(value))}' for name, value in example.given.items())}"
    slack = f" within {shown(constant(example.tolerance))}" if constant(example.tolerance) else ""
    for figure in result.figures:
        if not figure.agrees:
            got, expected = (
                shown(value, figure.target.type.unit, False) for value in (figure.got, figure.expected)
            )
            yield f"  {figure.name} is {got}, but {expected}{slack} was expected"
    yield from (indent(str(fault), "  ") for fault in result.faults)
    if example.source:
        yield f"  source: {example.source}"


def example_lines(program: Program, results: Sequence[ExampleResult]) -> Iterator[str]:
    for result in results:
        if not result.passed:
            yield from _failure(result)
    passed = sum(result.passed for result in results)
    yield f"{program.file.name}: " + (
        f"{passed} of {len(results)} examples agree" if results else "no examples"
    )
