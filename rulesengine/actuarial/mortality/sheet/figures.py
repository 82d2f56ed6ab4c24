"""The chosen cells of a sheet, turned into death rates."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import islice, pairwise

from rulesengine.actuarial.mortality.sheet.choosing import Chosen
from rulesengine.actuarial.mortality.sheet.headings import Holds
from rulesengine.actuarial.mortality.sheet.numbers import SheetNumbers, is_number
from rulesengine.actuarial.mortality.sheet.outline import MOST_REMARKS, Column
from rulesengine.actuarial.mortality.sheet.units import Remark, Where, unit_of
from rulesengine.sheets.cells import fold, shown
from rulesengine.sheets.reader import Row
from rulesengine.sheets.vocabulary import usual_words

Spot = tuple[Row, int]
Key = tuple[int, ...]  # an age, and a duration if the rate is select

_NO_RATE = usual_words("no_rate") | {"", "-", "."}
_UNIT_HINT = "If the rates are per 1,000, add per = 1000. If they are numbers living, add living = true."
_LAST_FEW = Decimal("0.1")


def is_blank(row: Row, column: int) -> bool:
    return fold(shown(row.cell(column))) in _NO_RATE


class Figures(SheetNumbers):
    def __init__(self, chosen: Chosen, per: float | None) -> None:
        super().__init__(chosen.outline.sheet, chosen.outline.body)
        self.chosen, self._per = chosen, per

    def rows_by_age(self, rows: Iterable[Row], column: int) -> dict[int, Row]:
        by_age: dict[int, Row] = {}
        for row in rows:
            age = self.age(row, column)
            if age in by_age:
                message = f"Age {age} is given twice, here and in row {by_age[age].line}."
                hint = self.chosen.telling_apart(by_age[age], row)
                raise self.fault(row, column, "table-duplicate-age", message, hint)
            by_age[age] = row
        for low, high in pairwise(sorted(by_age)):
            if high > low + 1:
                message, hint = f"There is no row between ages {low} and {high}.", "Give every single age."
                raise self.fault(by_age[high], column, "table-age-gap", message, hint)
        return dict(sorted(by_age.items()))

    def rows_with(self, column: Column) -> list[Row]:
        """Beside the rates of another class, a column may start late or end early."""
        rows, columns = self.chosen.rows, self.chosen.outline.columns
        filled = [at for at, row in enumerate(rows) if not is_blank(row, column.index)]
        alike = (Holds.DEATH_RATES, Holds.RATES, Holds.UNKNOWN, column.holds)
        alone = not any(each.index != column.index and each.holds in alike for each in columns)
        return rows if alone or not filled else rows[filled[0] : filled[-1] + 1]

    def rates(self, spots: Mapping[Key, Spot], remarks: Sequence[Remark]) -> dict[Key, float]:
        """In the unit that was given, or else the one that `remarks` and the sheet's own state."""
        values = {key: self.value(*spot) for key, spot in spots.items()}
        bare = {key for key, spot in spots.items() if not self.has_own_unit(*spot)}
        outline = self.chosen.outline
        unit = Decimal(
            self._per
            or unit_of(
                [*remarks, *outline.titles, *outline.footnotes, *islice(self._notes(), MOST_REMARKS)],
                [(key[0], values[key]) for key in bare],
            )
        )
        rates = {}
        for key, (row, column) in spots.items():
            per = unit if key in bare else 1
            if not 0 <= values[key] <= per:
                written = shown(row.cell(column))
                message = f"The death rate at age {key[0]} is {written}, which is not between 0 and {per:,}."
                hint = _UNIT_HINT if unit == 1 and key in bare and values[key] > 1 else "Correct the rate."
                raise self.fault(row, column, "table-not-rates", message, hint)
            rates[key] = float(values[key] / per)
        return rates

    def from_living(self, rows: dict[int, Row], column: int) -> dict[Key, float]:
        living = {age: self.value(row, column) for age, row in rows.items()}
        for age, alive in living.items():
            if alive < 0 or alive > living.get(age - 1, alive):
                message = (
                    f"The number living at age {age} is {'negative' if alive < 0 else 'above the last'}."
                )
                hint = "Numbers living fall with age. Head a column of death rates 'rate'."
                raise self.fault(rows[age], column, "table-not-rates", message, hint)
        # An extract that stops while many are alive says nothing of their next year.
        if living[max(living)] <= _LAST_FEW * living[min(living)]:
            living[max(living) + 1] = Decimal(0)
        return {(x,): float(1 - living[x + 1] / living[x]) for x in living if living[x] and x + 1 in living}

    def _notes(self) -> Iterable[Remark]:
        """The words beside the rates. What every row says is as good as a footnote."""
        chosen = self.chosen
        for column in (each for each in chosen.outline.columns if each in chosen.keys or not each.lines):
            texts = {shown(row.cell(column.index)): row for row in reversed(chosen.rows)}
            where = Where.FOOTNOTE if len(texts) == 1 else Where.NOTE
            for text, row in texts.items():
                if text and not is_number(text):
                    yield Remark(text, where, chosen.outline.sheet.place(row, column.index))
