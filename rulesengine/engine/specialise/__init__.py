"""Formulas as they stand for one plan: what its constants settle, and what is then left to print."""

from rulesengine.engine.specialise.algebra import literal
from rulesengine.engine.specialise.formulas import specialise
from rulesengine.engine.specialise.known import UNCHANGED, Known, without_dead_branches
from rulesengine.engine.specialise.plan import KnownForPlan

__all__ = ["UNCHANGED", "Known", "KnownForPlan", "literal", "specialise", "without_dead_branches"]
