"""How large the work of a check is, and how to keep it small.

Ratings, flat extras and rider units multiply the cells, though they only scale a premium. Where the cells are
very many, such whole numbers are bounded over their range, as amounts are, and not tried one by one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from rulesengine.analysis.domain.grid import Domain
from rulesengine.engine import Node
from rulesengine.engine.bounds import needed_exactly
from rulesengine.model.items import InputItem

MANY_WITH_AMOUNTS = 300_000  # cells
MANY = 5_000_000  # without amounts, where trying every cell also gives the exact counts and margins

_FEWEST_VALUES = 4


@dataclass(frozen=True)
class Workload:
    cells: float  # an estimate, for all the checks
    largest: str  # the check with the most
    values: dict[InputItem, float]  # of each of its inputs, the most numerous first


def as_ranges(domain: Domain, nodes: Sequence[Node]) -> Domain | None:
    """The same domain with those whole numbers as ranges, if it is large and has any."""
    if domain.estimate <= (MANY_WITH_AMOUNTS if domain.samplers else MANY):
        return None
    limits = (node for item in domain.inputs for node in domain.limit_nodes(item))
    exact = needed_exactly(nodes).union(*(node.inputs for node in limits))
    wide = [
        item
        for item in domain.inputs
        if item.counted and not item.values and item not in exact and item not in domain.samplers
        if domain.most_values.get(item, 0) >= _FEWEST_VALUES
    ]
    if not wide or any(item.endless or not item.minimum for item in domain.samplers):
        return None
    return Domain(domain.calculation, nodes, domain.held, ranged=wide)


def workload_of(domains: Sequence[tuple[str, float, Domain]]) -> Workload:
    """Each domain comes after the name of a check that is tried on it, and the cells that this takes."""
    name, _, largest = max(domains, key=lambda entry: entry[1])
    counts = [
        entry
        for entry in largest.most_values.items()
        if not largest.ranged or entry[0] not in largest.samplers
    ]
    values = dict(sorted(counts, key=lambda entry: -entry[1]))
    return Workload(sum(cells for _, cells, _ in domains), name, values)
