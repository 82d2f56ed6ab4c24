"""Bounds on a node's value over ranges of amounts, for many cells at once."""

from rulesengine.engine.bounds.boxes import Bound, Boxes
from rulesengine.engine.bounds.decisions import compare
from rulesengine.engine.bounds.edges import Edges
from rulesengine.engine.bounds.forms import ONE
from rulesengine.engine.bounds.reading import Reading
from rulesengine.engine.bounds.signs import at_least
from rulesengine.engine.bounds.walk import Bounder, Budget, OverBudget, TooWide, needed_exactly

__all__ = [
    "ONE",
    "Bound",
    "Bounder",
    "Boxes",
    "Budget",
    "Edges",
    "OverBudget",
    "Reading",
    "TooWide",
    "at_least",
    "compare",
    "needed_exactly",
]
