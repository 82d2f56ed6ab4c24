"""The files of a product's states, and one spec of their figures that the law reads."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from rulesengine.diagnostics import Diagnostic, did_you_mean
from rulesengine.spec.assembly import Assembly, read_part, read_whole
from rulesengine.spec.files import Product, SpecFile
from rulesengine.spec.kind_model import Stated
from rulesengine.spec.library import Access, shipped
from rulesengine.spec.model import Document, Input, Parameter, Table
from rulesengine.spec.positions import Origin

STATE, STATES = "state", "states"


def state_paths(folder: str) -> dict[str, Path]:
    """By code. A state is added by adding its file."""
    return {path.stem.upper(): path for path in sorted((shipped("specs") / folder).glob("*.toml"))}


def read_state(path: Path) -> SpecFile:
    """With any rules that it shares with other states."""
    return read_whole(read_part(path), Access.around(path.parent))


def add_states(
    assembly: Assembly,
    product: Product,
    stated: Stated | None,
    origin: Origin,
    settings: Mapping[str, object],
) -> None:
    """Gives the product its states and the input `state`, if its kind uses any state's law."""
    folder = next((use.by_state for use in assembly.sections["use"].values() if use.by_state), None)
    if folder is None:
        return
    paths = state_paths(folder)
    chosen = settings.get(STATES, settings.get(STATE))
    place = origin.value() if chosen is None else None
    codes = _codes(stated if chosen is None else chosen, list(paths))
    if not codes:
        hint = f'Add {STATES} = ["WA", "NY"] under [product], with your own states, or {STATES} = "all".'
        assembly.faults.append(Diagnostic("missing-key", "[product] names no state.", origin.key(), hint))
    for code in (code for code in codes if code not in paths):
        names = {read_part(path).title: known for known, path in paths.items()}
        spelling = did_you_mean(code, names)
        hint = next((f"Write {names[name]}." for name in names if f"'{name}'" in spelling), "")
        hint = f'{hint} Use two-letter codes, or "all".'.strip()
        assembly.faults.append(Diagnostic("bad-value", f"'{code}' is not a state's code.", place, hint))
    codes = [code for code in codes if code in paths] or list(paths)[:1]
    product.states = {code: read_state(paths[code]) for code in codes}
    product.vocabulary[STATE] = list(paths)
    for file in product.states.values():
        assembly.faults += file.faults
    assembly.put("input", STATE, state_input(codes).model_copy(update={"default": codes[0]}), origin)


def _codes(given: object, every: list[str]) -> list[str]:
    words = given.split(",") if isinstance(given, str) else given if isinstance(given, list | tuple) else []
    codes = list(dict.fromkeys(str(word).strip().upper() for word in words if str(word).strip()))
    return every if codes == ["ALL"] else codes


def is_on_file(state: SpecFile) -> bool:
    return state.document.state is not None and state.document.state.text == "whole"


def state_input(codes: list[str]) -> Input:
    return Input.model_validate({"values": codes, "label": "State"})


def with_figures(common: SpecFile, states: Mapping[str, SpecFile]) -> SpecFile:
    """The common law's spec, with each of its parameters as the states have it.

    A state whose whole text is not on file keeps the common figures, and its verdict says so.
    """
    assembly, files = Assembly.of(common), {code: file for code, file in states.items() if is_on_file(file)}
    assembly.put("input", STATE, state_input(list(states)), common.origin)
    for code, file in files.items():
        assembly.faults += _omissions(code, file, common.document)
    for name, figure in common.document.parameter.items():
        own = {code: file.document.parameter.get(name, figure) for code, file in files.items()}
        _put_figure(assembly, name, figure, dict.fromkeys(states, figure) | own)
    parts = (part for file in states.values() for part in (file, *file.parts))
    return replace(assembly.whole(common), parts=tuple(dict.fromkeys(parts)))


def _omissions(code: str, file: SpecFile, common: Document) -> Iterator[Diagnostic]:
    """Nothing stands in for a figure or a citation of a state that is on file."""
    figures, cites = file.document.parameter, file.document.state.cites if file.document.state else {}
    for name in common.parameter:
        if name not in figures or not figures[name].cite:
            message = f"The file of {code} lacks the figure '{name}', or its citation."
            yield Diagnostic("missing-key", message, (file.origin / "parameter").key(), "Add both.")
    for name in (name for name in common.provision if not cites.get(name)):
        message, place = f"The file of {code} does not cite '{name}'.", (file.origin / STATE / "cites").key()
        yield Diagnostic("missing-key", message, place, 'Add its section, or "none" if the text has none.')


def _put_figure(assembly: Assembly, name: str, common: Parameter, figures: dict[str, Parameter]) -> None:
    origin, about = assembly.origins["parameter", name], common.model_dump(exclude={"value"})
    assembly.remove(name)
    if len({figure.value for figure in figures.values()}) > 1:
        rows = [[code, figure.value] for code, figure in figures.items()]
        assembly.put("table", name, Table.model_validate(about | {"by": [STATE], "rows": rows}), origin)
    else:
        (code, first), *others = figures.items()
        own = {"cite": f"{code} {first.cite}", "provision": []} if first.cite and not others else {}
        assembly.put("parameter", name, common.model_copy(update={"value": first.value, **own}), origin)
