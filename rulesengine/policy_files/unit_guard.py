"""Whether an audited column is in its rule's unit. Dollars pass any minimum that is per 1,000."""

from dataclasses import dataclass

import numpy as np

from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.engine import Policies, attempt
from rulesengine.model.constants import shown
from rulesengine.model.items import InputItem, Item, ParameterItem
from rulesengine.model.types import MONEY, PER_THOUSAND, Array, Kind
from rulesengine.policy_files.read.policy_file import PolicyFile

# The wrong unit is out by the face amount in thousands, which is seldom under 2 and mostly over 5.
_DOUBTFUL, _WRONG = 1.5, 5

_UNIT = {PER_THOUSAND: "per 1,000", MONEY: "for the whole policy"}
_OTHER = {PER_THOUSAND: MONEY, MONEY: PER_THOUSAND}


@dataclass
class Scale:
    """The file's figures for one rule, held against the spec's own."""

    file: PolicyFile
    rule: Item
    compared: int = 0
    doubtful: int = 0
    wrong: int = 0
    unknown: int = 0  # policies for which the spec has no value of its own
    _worst: tuple[float, int, float, float] = (0, 0, 0, 0)  # ratio, line, the file's figure, the spec's

    @classmethod
    def of(cls, file: PolicyFile) -> "list[Scale]":
        return [
            cls(file, item)
            for item in (*file.positions, *file.formulas)
            if _is_figure(item) and item.type.unit in _UNIT
        ]

    def add(self, policies: Policies, lines: Array) -> None:
        theirs, (ours, unknown) = policies.columns[self.rule], self._own(policies)
        self.unknown += int(unknown.sum())
        rows = np.flatnonzero(~unknown & (theirs != 0) & (ours != 0) & np.isfinite(theirs + ours))
        ratios = np.abs(theirs[rows] / ours[rows]) ** (1 if self.rule.type.unit == PER_THOUSAND else -1)
        self.compared += len(rows)
        self.doubtful += int((ratios > _DOUBTFUL).sum())
        self.wrong += int((ratios > _WRONG).sum())
        if len(rows) and ratios.max() > self._worst[0]:
            row = rows[ratios.argmax()]
            self._worst = ratios.max(), int(lines[row]), float(theirs[row]), float(ours[row])

    def _own(self, policies: Policies) -> tuple[Array, Array]:
        inputs = {symbol: c for symbol, c in policies.columns.items() if not _is_figure(symbol)}
        cells, calculation = Policies(inputs, policies.size), self.file.calculation
        node = calculation.compiler.compile(self.rule, cells.given)
        if node.inputs <= cells.given:
            return attempt(calculation, cells, node, Kind.NUMBER)
        return np.zeros(cells.size), np.ones(cells.size, np.bool_)

    def warnings(self) -> list[str]:
        """Raises RulesEngineError if most figures are far out."""
        source, unit = self.file.source, self.rule.type.unit
        origin = self.file.origin(self.rule)
        meant, other = f"{self.rule.path} is {_UNIT[unit]}", _UNIT[_OTHER[unit]]
        _, line, theirs, ours = self._worst
        example = f"has {shown(theirs, unit)} where the spec has {shown(ours, unit)}"
        if 2 * self.wrong > self.compared:
            hint = self._conversion()
            message = f"{origin[0].upper()}{origin[1:]} seems to be {other}, but {meant}."
            notes = (self._count(self.wrong, _WRONG), f"{source.unit} {line} {example}")
            place = source.place(source.header_line)
            raise RulesEngineError(Diagnostic("wrong-unit", message, place, hint, notes))
        found = []
        if self.doubtful:
            found.append(
                f"In {origin}, {self._count(self.doubtful, _DOUBTFUL)}: {source.place(line)} {example}. "
                f"If they are {other}, their results mean nothing, since {meant}."
            )
        if self.unknown:
            found.append(
                f"See that {origin} of {source.file} is {_UNIT[unit]}: for {self.unknown:,} of its "
                f"policies the spec has no {self.rule.path} of its own to show the scale."
            )
        return found

    def _conversion(self) -> str:
        """The hint. The amount of insurance is most likely the only input that is money."""
        file, rule = self.file, self.rule
        if rule in file.formulas:
            return "Mend the formula: see 'Figures in dollars' in docs/policy-files.md."
        amounts = [name for name, item in file.program.inputs.items() if item.type.unit == MONEY]
        column = f"[{file.source.headers[file.positions[rule]].strip()}]"
        amount = amounts[0] if len(amounts) == 1 else "AMOUNT"
        formula = (
            f"1000 * {column} / {amount}" if rule.type.unit == PER_THOUSAND else f"{column} * {amount} / 1000"
        )
        advice = f'Convert it, where {amount} is the amount of insurance: --formula "{rule.path}={formula}"'
        return f"{advice} in place of its --map" if rule.path in file.titles.reading.headers else advice

    def _count(self, number: int, ratio: float) -> str:
        size = "large" if self.rule.type.unit == PER_THOUSAND else "small"
        return f"{number:,} of {self.compared:,} figures are over {ratio} times as {size} as the spec's own"


def _is_figure(symbol: object) -> bool:
    return isinstance(symbol, Item) and not isinstance(symbol, InputItem | ParameterItem)
