"""Where amounts enter a loop or a recursion from outside.

If each of those parts has one value over a box, as a banded rate does, then so has the whole, whatever it does.
"""

from rulesengine.engine.nodes.node import AtInputs, Node, Variable
from rulesengine.model.items import Symbol


def gates(root: Node, moving: frozenset[Symbol]) -> list[Node] | None:
    """The largest parts under the root that read these inputs, and nothing that is varied within it.

    None if an amount itself is one of them.
    """
    found: dict[Node, None] = {}
    seen = set[tuple[Node, frozenset[Symbol], frozenset[Symbol]]]()
    pending = [(root, moving, _varied_within(root))]
    while pending:
        node, reads, varied = entry = pending.pop()
        if entry in seen or node.inputs.isdisjoint(reads):
            continue
        seen.add(entry)
        if isinstance(node, Variable):
            return None
        if node is not root and node.inputs.isdisjoint(varied) and not node.recursive:
            found[node] = None
        elif isinstance(node, AtInputs):
            changes = dict(node.changes())
            pending += [(value, reads, varied) for value in changes.values()]
            pending.append((node.children[0], reads.difference(changes), varied.union(changes)))
        else:
            pending += [(child, reads, varied | (child.inputs - node.inputs)) for child in node.children]
    return list(found)


def _varied_within(root: Node) -> frozenset[Symbol]:
    along = root.walks()
    return frozenset([along] if along else [])
