import datetime
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from rulesengine.cli.options import Allow, Settings, SpecName, States, Strict, Verbose, open_spec
from rulesengine.diagnostics import refusal

_QUIET_SECONDS = 2

_Output = typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
_Templates = typer.Option(
    "--templates", metavar="DIR", help="Your own templates, in front of the shipped ones."
)
_Draft = typer.Option("--draft", help="Write even if a check fails, and mark every page as a draft.")
_Date = typer.Option("--date", metavar="YYYY-MM-DD", help="The date to print, in place of the spec's.")


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal. A log gets a line now and then, and none from a quick build."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Starting", spinner="line") as status:
            yield lambda stage: status.update(Text(stage))
        return
    last = time.monotonic()

    def tell(stage: str) -> None:
        nonlocal last
        if time.monotonic() - last >= _QUIET_SECONDS:
            print(f"{stage}...", file=sys.stderr, flush=True)
            last = time.monotonic()

    yield tell


def _day(text: str | None) -> datetime.date | None:
    try:
        return None if text is None else datetime.date.fromisoformat(text)
    except ValueError:
        raise refusal(
            "bad-argument", f"'{text}' is not a date.", hint="Write, say, --date 2026-01-31."
        ) from None


def command(
    spec: SpecName,
    output: Annotated[Path, _Output],
    templates: Annotated[Path | None, _Templates] = None,
    draft: Annotated[bool, _Draft] = False,
    date: Annotated[str | None, _Date] = None,
    settings: Settings = None,
    allow: Allow = None,
    states: States = None,
    verbose: Verbose = False,
    strict: Strict = False,
) -> None:
    """Run the examples and checks, then write the documents."""
    from rulesengine.filing.build import build
    from rulesengine.filing.folder import earlier_files
    from rulesengine.reports.example_text import example_lines
    from rulesengine.reports.verdict_text import verdict_lines

    day, calculation = _day(date), open_spec(spec, settings, allow, states)
    with _progress() as progress:
        result = build(calculation, output, templates=templates, draft=draft, date=day, progress=progress)
    print(
        *verdict_lines(result.checks, verbose),
        *example_lines(calculation.program, result.examples),
        "",
        sep="\n",
    )
    for path in result.unused_templates:
        print(f"Not used: {path}. Check its name, if it was meant to replace a template.")
    for path in result.removed:
        print(f"Removed {path}, which the earlier build wrote and this one does not have.")
    if result.written:
        what = "a DRAFT of " if draft else ""
        print(f"Wrote {what}{len(result.written)} files to {output}:")
        print(*(f"  {path.name}" for path in result.written), sep="\n")
    else:
        earlier = f" {output} still holds an earlier build." if earlier_files(output) else ""
        print(
            f"Nothing was written.{earlier} Mend what failed, or add --draft to see the documents as they stand."
        )
    raise typer.Exit(result.checks.exit_code(strict) if result.passed else 1)
