"""Life insurance rules in TOML: calculated, checked against statute, and printed."""

from typing import TYPE_CHECKING

from rulesengine.diagnostics import Diagnostic, RulesEngineError

if TYPE_CHECKING:
    from rulesengine.api import Spec, diff, load

__all__ = ["Diagnostic", "RulesEngineError", "Spec", "diff", "load"]


def __getattr__(name: str) -> object:
    """The engine loads on first use, so that a command pays only for what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'rulesengine' has no attribute '{name}'")
    from rulesengine import api

    return getattr(api, name)
