"""Where an item's value comes from, at one policy: a band's row, a table's row, a default, a replacement."""

from rulesengine.analysis.explain.substitution import written
from rulesengine.engine.compile.lowering import LifeChoice
from rulesengine.engine.nodes.tables import TableRow
from rulesengine.engine.point import Point
from rulesengine.model.constants import shown
from rulesengine.model.items import BandItem, ColumnItem, Formula, InputItem, Item, ParameterItem, Step
from rulesengine.model.types import Kind


def is_given(item: Item, point: Point) -> bool:
    chosen = (symbol.item for symbol in point.policy.columns if isinstance(symbol, LifeChoice))
    return point.is_given(item) or any(item is life for life in chosen)


def band_row(band: BandItem, point: Point) -> Step:
    """The engine's own choice, which float noise does not sway."""
    calculation, compiler = point.calculation, point.calculation.compiler
    node = compiler.graph.planned(compiler.band_row(band, point.node(band.on)))
    return band.steps[int(calculation.columns(point.policy, [node], [Kind.NUMBER])[0][0])]


def file_cell(item: ColumnItem, point: Point) -> str:
    """Where to find the value in its table's file, if it has one."""
    calculation, graph, table = point.calculation, point.calculation.compiler.graph, item.table
    if table.address is None:
        return ""
    node = graph.planned(graph.make(TableRow, table, graph.words, *map(point.node, table.keys)))
    address = table.address(int(calculation.columns(point.policy, [node], [Kind.NUMBER])[0][0]), item.index)
    file = table.replacement or item.scope.file.document.table[table.name].file
    return f"{file}, {address or 'which has no such column, so this is the default'}"


def provenance(item: Item, point: Point) -> str:
    def stated(formula: Formula) -> str:
        return f"{written(formula)} is {shown(point.value(formula), formula.type.unit)}"

    if is_given(item, point):
        return ""
    if isinstance(item, BandItem):
        row = band_row(item, point)
        start = f"{'from' if row.inclusive else 'above'} {shown(row.edge, item.on.type.unit)}"
        return f"{stated(item.on)}: the row {start}{f' ({row.about.label})' if row.about.label else ''}."
    if isinstance(item, ColumnItem):
        cell = file_cell(item, point)
        return f"The row where {', '.join(map(stated, item.table.keys))}{f': {cell}' if cell else ''}."
    if isinstance(item, InputItem):
        return f"Given by {item.formula.scope.file.name}." if item.formula and item.bound else "Its default."
    if isinstance(item, ParameterItem) and item.formula is not item.original:
        return f"In place of {written(item.original)}."
    return ""
