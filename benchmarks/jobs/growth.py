"""How the time to load and check a spec grows with ten times the rules, and ten times the cells."""

from collections.abc import Callable, Iterator
from pathlib import Path

from measure import Bench, Row, within

from rulesengine.analysis.check.run import run_checks
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program

_SIDE = 1000


def _checker(folder: Path, rules: int, cells: int) -> Callable[[], None]:
    """Each rule reads two earlier ones, and the check reads every rule in every cell."""
    lines = [
        "format = 1",
        "[input]",
        f'a = {{ type = "integer", min = 1, max = {_SIDE} }}',
        f'b = {{ type = "integer", min = 1, max = {cells // _SIDE} }}',
        "[rule]",
        'r0 = "a + b"',
        *(f'r{n} = "round((r{n - 1} + r{n // 2}) / 2 + a / {n}, 2)"' for n in range(1, rules)),
        "[check.positive]",
        f'require = "r{rules - 1} > 0"',
    ]
    path = folder / f"{rules}-{cells}.toml"
    path.write_text("\n".join(lines), encoding="utf-8")

    def check() -> None:
        report = run_checks(Calculation(load_program(path)))
        if not report.passed or report.cells != cells:
            raise RuntimeError(f"{report.cells:,} of {cells:,} cells were tried, or the check failed.")

    return check


def rows(bench: Bench) -> Iterator[Row]:
    for sizes in (((200, 10_000), (2000, 10_000)), ((20, 200_000), (20, 2_000_000))):
        calls = {
            f"{rules:,} rules, {cells:,} cells": _checker(bench.folder, rules, cells)
            for rules, cells in sizes
        }
        seconds, (small, large) = bench.race(calls, 3)[0], calls
        yield within(f"Load and check {large}", seconds[large], small, seconds[small])
