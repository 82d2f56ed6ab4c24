"""The whole life filing package."""

from collections.abc import Iterator

from measure import RULESENGINE, Bench, Row, peak_megabytes, within

from jobs.commands import QUOTE


def rows(bench: Bench) -> Iterator[Row]:
    build = (*RULESENGINE, "build", "products/whole-life", "-o", bench.folder / "filing")
    seconds = bench.race_commands({"quote": QUOTE, "build": build}, 3)
    yield within("`build`, whole life", seconds["build"], "`quote`", seconds["quote"], 8)
    peak = peak_megabytes(build)
    yield Row("Its peak memory", f"{peak:,.0f} MB", target="under 600 MB", met=peak < 600)
