"""The states in which a product is sold, and their citations of each provision."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rulesengine.spec.files import SpecFile
from rulesengine.spec.state_files import is_on_file

_MOST_CITED = 3


@dataclass(frozen=True)
class State:
    code: str
    name: str
    on_file: bool  # its whole text was read
    cites: Mapping[str, str]  # by provision


def states_of(file: SpecFile) -> dict[str, State]:
    found = {}
    for code, each in file.product.states.items() if file.product else ():
        cites = each.document.state.cites if each.document.state else {}
        found[code] = State(
            code, each.title, is_on_file(each), {k: v for k, v in cites.items() if v != "none"}
        )
    return found


def citation(provisions: Sequence[str], states: Sequence[State]) -> str:
    """Each state's own sections. Of many states, the first few stand for the rest."""
    cited = []
    for state in states:
        if own := dict.fromkeys(state.cites[each] for each in provisions if each in state.cites):
            cited.append(f"{state.code} {', '.join(own)}")
    if len(cited) > _MOST_CITED:
        cited[1:] = [f"and the like sections of {len(cited) - 1} other states"]
    return "; ".join(cited)
