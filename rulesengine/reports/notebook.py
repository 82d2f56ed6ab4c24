"""Results as HTML, for a notebook. Each view is a macro of notebook.html, which escapes a spec's text."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from rulesengine.analysis.explain.substitution import ungrouped
from rulesengine.engine import described
from rulesengine.reports.check_text import summary
from rulesengine.reports.citations import result_cite
from rulesengine.reports.diff_text import change_lines, closing_lines, effect_lines
from rulesengine.reports.example_text import example_lines
from rulesengine.reports.verdict_text import cell_rows, departures, headline, state_rows

_WORDING = (
    *(headline, summary, state_rows, cell_rows, departures, result_cite, example_lines),
    *(change_lines, effect_lines, closing_lines, described, ungrouped),
)
_VIEWS = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
).get_template("notebook.html", globals={each.__name__: each for each in _WORDING})


def notebook_html(view: str, *parts: object) -> str:
    # A notebook would otherwise typeset whatever stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{getattr(_VIEWS.module, view)(*parts)}</div>'
