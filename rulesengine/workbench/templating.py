"""The page, and its compliance view. Text from a spec is escaped; only typeset formulas go in as markup."""

from pathlib import Path

from jinja2 import FileSystemLoader, StrictUndefined
from jinja2.sandbox import SandboxedEnvironment

from rulesengine.engine.program import Program
from rulesengine.filing.schedules.headings import band_range
from rulesengine.filing.sections.math import Notation
from rulesengine.model.constants import shown
from rulesengine.model.items import BandItem, ColumnItem, InputItem, Item

_MOST_ROWS = 20
_PAGES = SandboxedEnvironment(
    loader=FileSystemLoader(Path(__file__).with_name("pages")), autoescape=True, undefined=StrictUndefined
)


def workbench_page(name: str) -> str:
    return _PAGES.get_template("workbench.html").render(name=name)


def _is_rule(item: Item) -> bool:
    """An input is none, unless the spec that uses this one writes a formula for it."""
    return not isinstance(item, InputItem) or bool(
        item.bound and item.formula and not item.formula.implied_at
    )


def compliance_view(program: Program) -> str:
    return _PAGES.get_template("compliance.html").render(
        scopes=[(scope, [*filter(_is_rule, scope.own_items())]) for scope in program.root.family()],
        notation=Notation(program),
        band_range=band_range,
        shown=shown,
        most_rows=_MOST_ROWS,
        is_band=lambda item: isinstance(item, BandItem),
        is_table=lambda item: isinstance(item, ColumnItem),
    )
