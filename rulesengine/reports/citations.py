"""Of a citation that names several states' law, the part that governs the product."""

from rulesengine.model.items import InputItem, Item, RuleItem, Scope


def source_of(item: Item) -> Item:
    """The item behind a used spec's input, where that is only given another's name."""
    while isinstance(item, InputItem) and item.bound_to:
        item = item.bound_to
    return item


def _state(item: Item) -> object:
    if isinstance(item, InputItem) and not item.bound and item.scope.parent is None:
        return item.values[0] if len(item.values) == 1 else None
    return item.formula.constant if isinstance(item, InputItem | RuleItem) and item.formula else None


def cited(cite: str, scope: Scope) -> str:
    """A part that starts with a value of `state` is that state's alone. In any doubt, all are kept."""
    while scope.parent:
        scope = scope.parent
    items = [each.items["state"] for each in scope.family() if "state" in each.items]
    states = {value for item in items if isinstance(item, InputItem) for value in item.values}
    own, parts = {_state(source_of(item)) for item in items}, cite.split("; ")
    first_words = [part.partition(" ")[0] for part in parts]
    if len(own) != 1 or own.isdisjoint(first_words):
        return cite
    return "; ".join(part for part, word in zip(parts, first_words, strict=True) if word not in states - own)
