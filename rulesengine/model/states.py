"""The states in which a product is sold."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class State:
    code: str
    name: str
    on_file: bool  # its whole text was read
    cites: Mapping[str, str] = field(default_factory=dict)  # by provision
