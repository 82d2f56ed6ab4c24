"""The edges of a spec's own bands, so that a method can walk them without a copy."""

from collections.abc import Callable
from decimal import Decimal

from rulesengine.diagnostics import refusal
from rulesengine.engine.functions.declaration import Function, Layout, Param, Site
from rulesengine.engine.nodes.decisions import Choose
from rulesengine.engine.nodes.node import Node, Rule
from rulesengine.language.literals import LIFETIME
from rulesengine.model.items import BandItem, InputItem
from rulesengine.model.types import Kind


def row_starts(band: BandItem, later: int) -> list[Decimal]:
    """For each row, where it starts, or where the row `later` than it does."""
    on = band.scope.find(band.on.text.strip())
    beyond = Decimal(1) if isinstance(on, InputItem) and on.whole else Decimal("0.01")
    starts = [Decimal(str(step.edge)) + (0 if step.inclusive else beyond) for step in band.steps]
    return [*starts, LIFETIME][later : later + len(starts)]


def _start(later: int) -> Callable[[Site], Node]:
    def build(site: Site) -> Node:
        (rule,) = site.arguments
        if not (isinstance(rule, Rule) and isinstance(band := rule.item, BandItem)):
            raise refusal(
                "bad-call", "A band that a call has replaced has no edges.", hint="Leave the band as it is."
            )
        values = row_starts(band, later)
        return site.graph.make(
            Choose, rule.children[0].children[0], *(site.graph.fixed(float(v)) for v in values)
        )

    return build


_BAND = (Param("band", tuple(Kind), lifetime=True, band=True),)

FUNCTIONS = (
    Function(
        "band_start",
        _BAND,
        Kind.NUMBER,
        "The least amount in the row of a band that applies. A row 'above' its edge starts a cent further, or 1 "
        "further on an integer input.",
        "",
        _start(0),
        excel=Layout.ROW_START,
    ),
    Function(
        "next_band_start",
        _BAND,
        Kind.NUMBER,
        "Like band_start, for the row after the one that applies. After the last row it is lifetime.",
        "",
        _start(1),
        excel=Layout.NEXT_ROW_START,
    ),
)
