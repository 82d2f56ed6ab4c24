"""The files of a product's states, and one spec of their figures that the law reads."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from rulesengine.diagnostics import Diagnostic, did_you_mean
from rulesengine.spec.assembly import Assembly, read_part
from rulesengine.spec.files import Product, SpecFile
from rulesengine.spec.kind_model import Stated
from rulesengine.spec.library import shipped
from rulesengine.spec.model import Document, Input, Parameter, Rule, Table, Use
from rulesengine.spec.positions import Origin

STATE, STATES = "state", "states"


def state_paths(folder: str) -> dict[str, Path]:
    """By code. A state is added by adding its file."""
    return {path.stem.upper(): path for path in sorted((shipped("specs") / folder).glob("*.toml"))}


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
    product.states = {code: read_part(paths[code]) for code in codes}
    product.vocabulary[STATE] = list(paths)
    for file in product.states.values():
        assembly.faults += file.faults
    entry = Input.model_validate({"values": codes, "default": codes[0], "label": "State"})
    assembly.put("input", STATE, entry, origin)


def _codes(given: object, every: list[str]) -> list[str]:
    words = given.split(",") if isinstance(given, str) else given if isinstance(given, list | tuple) else []
    codes = list(dict.fromkeys(str(word).strip().upper() for word in words if str(word).strip()))
    return every if codes == ["ALL"] else codes


def is_on_file(state: SpecFile) -> bool:
    return state.document.state is not None and state.document.state.text == "whole"


def with_figures(common: SpecFile, states: Mapping[str, SpecFile]) -> SpecFile:
    """The common law's spec, with each of its parameters as the states have it.

    A state whose whole text is not on file keeps the common figures, and its verdict says so.
    """
    assembly, files = Assembly.of(common), {code: file for code, file in states.items() if is_on_file(file)}
    assembly.put(
        "input", STATE, Input.model_validate({"values": list(states), "label": "State"}), common.origin
    )
    for code, file in files.items():
        if _has_rules(file.document):
            _use_own_rules(assembly, code, file)
    for name, figure in common.document.parameter.items():
        ruled = [code for code, file in files.items() if name in file.document.rule | file.document.band]
        figures = {code: figure for code in states if code not in files}
        for code, file in files.items():
            if name in file.document.parameter:
                figures[code] = file.document.parameter[name]
            elif code not in ruled:
                message, place = (
                    f"The file of {code} lacks the figure '{name}'.",
                    (file.origin / "parameter").key(),
                )
                assembly.faults.append(
                    Diagnostic("missing-key", message, place, "Add it, with its citation.")
                )
        _put_figure(assembly, name, figure, figures, ruled)
    return replace(assembly.whole(common), parts=tuple(states.values()))


def _has_rules(document: Document) -> bool:
    return bool(document.rule or document.band or document.table or document.check)


def _use_own_rules(assembly: Assembly, code: str, file: SpecFile) -> None:
    """Its inputs come, by name, from the product's kind."""
    for name, entry in file.document.input.items():
        if name != STATE:
            assembly.put("input", name, entry, file.origin / "input" / name)
    use = Use.model_validate({"spec": file.name, "when": f"{STATE} == '{code}'", "label": file.title})
    assembly.put("use", code, use, file.origin)


def _put_figure(
    assembly: Assembly, name: str, common: Parameter, figures: dict[str, Parameter], ruled: list[str]
) -> None:
    origin, about = assembly.origins["parameter", name], common.model_dump(exclude={"value"})
    assembly.remove(name)
    own = f"{name}_by_state" if ruled else name
    if len({figure.value for figure in figures.values()}) > 1:
        rows = [[code, figure.value] for code, figure in figures.items()]
        assembly.put("table", own, Table.model_validate(about | {"by": [STATE], "rows": rows}), origin)
    elif figures:
        (code, first), *others = figures.items()
        cite = f"{code} {first.cite}" if first.cite and not others else ""
        assembly.put("parameter", own, common.model_copy(update={"value": first.value, "cite": cite}), origin)
    if ruled:
        *earlier, last = [(code, f"{code}.{name}") for code in ruled] + [("", own)] * bool(figures)
        formula = "".join(f"if {STATE} == '{code}' then {value} else " for code, value in earlier) + last[1]
        assembly.put("rule", name, Rule.model_validate(about | {"formula": formula}), origin)
