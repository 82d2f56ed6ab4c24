"""Loading a spec whole: its formulas, and also the names and values in its examples and schedules."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from rulesengine.diagnostics import Diagnostic, Place, RulesEngineError, did_you_mean, refusal, warn
from rulesengine.engine.inputs.columns import read_policies, settable
from rulesengine.engine.program import Folders, Program
from rulesengine.model.constants import constant, kind_of, shown
from rulesengine.model.items import BandItem, InputItem
from rulesengine.model.types import Kind
from rulesengine.older_specs.other_states import with_state_hints
from rulesengine.older_specs.refusals import misread_inputs
from rulesengine.spec import model
from rulesengine.spec.entry import Scalar
from rulesengine.spec.library import Access, find_spec, library_name, shipped
from rulesengine.spec.loading import read_spec
from rulesengine.spec.positions import Origin
from rulesengine.spec.printing import Chart, Schedule

MAX_FAULTS = 100  # among examples and schedules, where each has a spelling hint that reads every name


class _EnoughFaults(Exception):
    pass


class _Entries:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._faulty = 0

    def check(self) -> None:
        document, origin = self.program.file.document, self.program.file.origin
        with suppress(_EnoughFaults):
            self.given(document.specimen, origin / "specimen")
            self.grounds(origin / "grounds")
            for number, example in enumerate(document.example):
                self.example(example, origin / "example" / number)
            for title, schedule in document.schedule.items():
                self.schedule(schedule, origin / "schedule" / title)
            for title, chart in document.chart.items():
                self.schedule(chart, origin / "chart" / title)

    @contextmanager
    def _entry(self, name: str, origin: Origin) -> Iterator[None]:
        try:
            yield
        except RulesEngineError as error:
            if not self.program.root.is_broken(name):
                self.program.faults += [_placed(fault, origin) for fault in error.diagnostics]
            self._faulty += 1
            if self._faulty > MAX_FAULTS:
                message = f"After {MAX_FAULTS} faults, the remaining examples and schedules were not read."
                self.program.faults.append(
                    Diagnostic("too-large", message, origin.key(), "Mend those first.")
                )
                raise _EnoughFaults from None

    def grounds(self, origin: Origin) -> None:
        """Grounds are printed as the actuary's, so there must be some."""
        for name, text in self.program.file.document.grounds.items():
            if not text.strip(" ."):
                message, hint = f"No grounds are given for '{name}'.", "Write them out, or remove the line."
                self.program.faults.append(Diagnostic("bad-value", message, (origin / name).value(), hint))

    def given(self, values: Mapping[str, Scalar], origin: Origin) -> None:
        for name, value in values.items():
            self._value(name, value, origin / name)

    def _value(self, name: str, value: Scalar, origin: Origin) -> None:
        with self._entry(name, origin):
            if settable(self.program, name).type.kind is not Kind.UNKNOWN:
                read_policies(self.program, {name: value})

    def example(self, example: model.Example, origin: Origin) -> None:
        self.given(example.given, origin / "given")
        tolerance = constant(example.tolerance)
        if not isinstance(tolerance, Decimal) or tolerance < 0 or not tolerance.is_finite():
            place = (origin / "tolerance").value()
            self.program.faults.append(
                Diagnostic(
                    "bad-value", "The tolerance must be a number, 0 or more.", place, "Write, say, 0.005."
                )
            )
        figures = [
            (key, *figure) for key in ("expect", "misprints") for figure in getattr(example, key).items()
        ]
        for key, name, value in figures:
            with self._entry(name, origin / key / name):
                if name not in example.expect:
                    raise refusal(
                        "unknown-name", f"'{name}' is not in 'expect'.", hint="Put its right value there."
                    )
                kind = self.program.target(name).type.kind
                if kind not in (kind_of(constant(value)), Kind.UNKNOWN) and not (
                    kind is Kind.TEXT and isinstance(value, str)
                ):
                    message = f"'{name}' is {kind.value}, so it cannot be '{shown(constant(value))}'."
                    raise refusal("wrong-type", message, hint=f"Expect {kind.value}.")

    def schedule(self, schedule: Schedule | Chart, origin: Origin) -> None:
        if self.program.file.is_the_kinds(schedule):
            return
        self.given(schedule.given, origin / "given")
        formulas = schedule.labels.keys() - self.program.inputs.keys()
        for name, values in schedule.values.items():
            for number, value in enumerate([] if name in formulas else values):
                self._value(name, value, origin / "values" / name / number)
        for number, name in enumerate(schedule.show):
            with self._entry(name, origin / "show" / number):
                self.program.target(name)
        for axis in ("pages", "rows", "columns") if isinstance(schedule, Schedule) else ("x", "lines"):
            names = getattr(schedule, axis)
            for number, name in enumerate([names] if isinstance(names, str) else names):
                with self._entry(name, origin / axis / number):
                    if name in formulas:
                        self.program.target(name)
                    elif not isinstance(self.program.root.find(name), InputItem | BandItem):
                        hint = (
                            did_you_mean(name, self.program.inputs) or "Rules go in 'show', or need 'labels'."
                        )
                        raise refusal("unknown-name", f"'{name}' is not an input or a band.", hint=hint)
        if schedule.when is not None:
            with self._entry("", origin / "when"):
                self.program.formula(schedule.when, origin / "when", condition=True)


def _placed(fault: Diagnostic, origin: Origin) -> Diagnostic:
    if fault.place and fault.place.file == origin.source.name:
        return fault
    return replace(
        fault, place=origin.key() if fault.code.startswith("unknown") or fault.place else origin.value()
    )


def _order(fault: Diagnostic, first: str) -> tuple[bool, str, int, int]:
    place = fault.place or Place("")
    return place.file != first, place.file, place.line, place.column


def _warn_of_private_rules(program: Program) -> None:
    """A library spec's working rules may change in any release."""
    source = program.file.source
    own = (
        f
        for f in program.dependencies.formulas
        if f.origin.source.name == source.name and f.scope is program.root and not f.implied_at
    )
    for formula in () if library_name(program.file.path) else own:
        for item in formula.items():
            folder = item.origin.source.folder
            if (
                folder
                and folder.is_relative_to(shipped("specs"))
                and item.name in item.scope.file.document.private
            ):
                message = (
                    f"'{item.path}' is a working rule of the library, and may change in a later release."
                )
                warn(
                    Diagnostic(
                        "private-name", message, formula.place(), "Read a documented result in its place."
                    )
                )


def inspect_program(
    name: str | os.PathLike[str],
    settings: Mapping[str, object] | None = None,
    allow: Folders = (),
    text: str | None = None,
) -> Program:
    """The spec of this name or path, or `text` as though it were saved at that path, with its `faults`."""
    path, allow = find_spec(name) if text is None else Path(name).resolve(), list(allow)
    file = read_spec(path, text, Access.around(path.parent, allow), settings)
    if file.document.kind and not file.product:
        hint = (
            f"Name it as the kind under a product's [product]. 'rulesengine list {file.name}' has its terms."
        )
        raise refusal(
            "bad-argument", f"{file.name} is a kind of product, and has no values of its own.", hint=hint
        )
    program = Program(file, settings, allow)
    if not program.file.product:
        program.faults = with_state_hints(program) or misread_inputs(program)
    _Entries(program).check()
    _warn_of_private_rules(program)
    # A spec that is used twice has each fault twice.
    program.faults = sorted(
        dict.fromkeys(program.faults), key=lambda fault: _order(fault, program.file.source.name)
    )
    return program


def load_program(
    name: str | os.PathLike[str],
    settings: Mapping[str, object] | None = None,
    allow: Folders = (),
    text: str | None = None,
) -> Program:
    """The same, but raising RulesEngineError with every fault."""
    program = inspect_program(name, settings, allow, text)
    if program.faults:
        raise RulesEngineError(*program.faults)
    return program
