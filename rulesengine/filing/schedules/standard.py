"""The tables and charts that a product gets where it declares none."""

from collections.abc import Iterator, Sequence
from typing import Any

from rulesengine.analysis.domain.grid import is_sampled, varied
from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.calculation import Target
from rulesengine.filing.schedules.figures import Figures
from rulesengine.filing.schedules.request import EXTENDED_TERM, POLICY_VALUES, Request
from rulesengine.filing.schedules.specimen import Specimen
from rulesengine.filing.schedules.tabulation import tabulate
from rulesengine.model.items import BandItem, InputItem, Item
from rulesengine.model.types import Kind
from rulesengine.spec.printing import Chart, Schedule

_YEARS, _AGES = 20, (60, 65)
_ATTAINED = "issue_age + duration"
_HEADINGS = dict(zip(EXTENDED_TERM, ("Years", "Days", "Pure endowment"), strict=True))
_ANOTHER_LAYOUT = ("too-large", "uneven-band")


class Standard:
    def __init__(self, specimen: Specimen) -> None:
        self.specimen, self.program = specimen, specimen.calculation.program
        self.rate = next(iter(self._present(["rate", "gross_premium", "premium"])), None)
        self.clock = clock if (clock := self.program.inputs.get("duration")) and clock.whole else None

    def schedules(self, declared: Sequence[Request]) -> list[Figures]:
        """Those that the declared ones leave wanting."""
        shown = {n for each in declared if each.section in ("rates", "values") for n in each.entry.show}
        sections, found = {each.section for each in declared}, []
        if self.rate and not shown & {self.rate, "premium"}:
            found += self._by_age("rates", "rates", [self.rate])
        values = [name for name in self._present(POLICY_VALUES) if name not in shown]
        term = [name for name in values if name in EXTENDED_TERM]
        for name in values:
            if name not in term:
                found += self._by_age(name, "values", [name])
            elif name == term[0]:
                found += self._by_age("extended_term", "values", term, "Extended term insurance")
        found += self._at_later_ages(values)
        if not declared and not self.rate:
            read = {
                other
                for item in self.program.results
                for other in self.program.dependencies.reads(item)
                if other is not item
            }
            for item in self.program.results:
                if item not in read and item.name not in (*POLICY_VALUES, "reserve"):
                    found += self._by_age(item.name, "rates", [item.name])
        if "specimen" not in sections:
            found += self._by_year("specimen", "Table of values", self._present(POLICY_VALUES))
        if "reserves" not in sections and self._present(["reserve"]):
            found += self._by_year("reserves", "Specimen reserves", self._present(["reserve", "cash_value"]))
        return found

    def charts(self, declared: Sequence[Request]) -> list[Figures]:
        drawn, found = {name for each in declared for name in each.entry.show}, []
        minimums = [name for name in self.program.root.names() if name.split(".")[-1] == "minimum_cash_value"]
        if self.clock and self._present(["cash_value"]) and "cash_value" not in drawn:
            title = "Cash value against the minimum" if minimums else "Cash value"
            show = ["cash_value", *sorted(minimums, key=lambda name: name.count("."))[:1]]
            years = {} if self._is_listed(self.clock) else {"duration": self._years(_YEARS)}
            found += self._tried(
                "cash_values", "compliance", Chart(title=title, show=show, x="duration", values=years)
            )
        if self.rate and "face" in self.program.inputs and not drawn & {self.rate, "premium"}:
            names = self._present([n for n in ("rate", "premium") if "face" in self._reads([n])])
            show = ["rate"] * ("rate" in names) + ["1000 * premium / face"] * ("premium" in names)
            labels = [self.program.item(n).label if n == "rate" else "Whole premium per $1,000" for n in show]
            if show and self.program.inputs["face"].minimum:
                chart = Chart(
                    title="Rate against size of policy", show=show, headings=labels, x="face", when="face > 0"
                )
                found += self._tried("rate_by_size", "compliance", chart)
        return found

    @property
    def _attained(self) -> str:
        """Of two lives, it says whose."""
        label = age.label if (age := self.program.inputs.get("issue_age")) else ""
        return "Attained age" if "issue" in label.lower() else f"{label}, attained"

    def _present(self, names: Sequence[str]) -> list[str]:
        items = (self.program.root.items.get(name) for name in names)
        return [i.name for i in items if i and not isinstance(i, InputItem) and i.type.kind is Kind.NUMBER]

    def _reads(self, targets: Sequence[str | Target]) -> dict[str, InputItem]:
        program = self.program
        found = (program.target(t) if isinstance(t, str) else t for t in targets if self._has(t))
        read = {symbol for t in found for symbol in program.compiler.compile(t, varied(program)).inputs}
        return {name: item for name, item in program.inputs.items() if item in read}

    def _has(self, target: str | Target) -> bool:
        return not isinstance(target, str) or self.program.root.find(target) is not None

    @staticmethod
    def _is_listed(item: InputItem) -> bool:
        bounded = item.counted and item.minimum and item.maximum and not is_sampled(item)
        return bool(item.values or item.kind is Kind.FLAG or bounded)

    def _years(self, last: int, also: Sequence[int] = ()) -> list[Any]:
        allowed = self.clock.values if self.clock else ()
        return [
            year
            for year in sorted({*range(1, last + 1), *also})
            if year > 0 and (not allowed or year in allowed)
        ]

    def _tried(self, name: str, section: str, *layouts: Schedule | Chart) -> list[Figures]:
        """The first layout that suits. None, if there is nothing to print."""
        labels = {_ATTAINED: self._attained}
        for entry in layouts:
            request = Request(name, entry, self.program.file.origin, section, True, labels)
            try:
                return [tabulate(request, self.specimen)]
            except RulesEngineError as error:
                if error.diagnostics[0].code == "empty-schedule":
                    break
                if error.diagnostics[0].code not in _ANOTHER_LAYOUT or entry is layouts[-1]:
                    raise
        return []

    def _by_age(self, name: str, section: str, show: list[str], title: str = "") -> list[Figures]:
        title = title or self.program.item(show[0]).label
        headings = [_HEADINGS[n] for n in show] if name == "extended_term" else []
        reads, base = self._reads(show), Schedule(title=title, show=show, headings=headings)
        if not (self.clock and reads.pop("duration", None)):
            return self._tried(name, section, *self._layouts(base, reads))
        # A premium is due at issue too, and may change in any year.
        values = {"duration": self._years(_YEARS)}
        if section == "rates":
            values = {} if self._is_listed(self.clock) else {"duration": [0, *values["duration"]]}
        years = base.model_copy(update={"columns": ["duration"], "values": values})
        return self._tried(name, section, *self._layouts(years, reads))

    def _at_later_ages(self, show: list[str]) -> list[Figures]:
        reads = self._reads(show)
        if not (
            self.clock
            and reads.pop("duration", None)
            and "issue_age" in reads
            and self._is_listed(self.clock)
        ):
            return []
        values: dict[str, Any] = {_ATTAINED: [*_AGES]}
        title = "Values at ages 60 and 65"
        schedule = Schedule(title=title, show=show, columns=[_ATTAINED], values=values, when="duration > 0")
        return self._tried("values_at_60_and_65", "values", *self._layouts(schedule, reads))

    def _layouts(self, base: Schedule, reads: dict[str, InputItem]) -> Iterator[Schedule]:
        """From the fullest to the smallest. What a layout leaves out is held at the specimen's value."""
        listed = [name for name, item in reads.items() if self._is_listed(item)]
        ranges = sorted(
            (n for n in listed if reads[n].counted and not reads[n].values), key=lambda n: n != "issue_age"
        )
        rows = ranges[:1] or listed[:1]
        classes, others = (
            [n for n in listed if n not in rows and (n in ranges) == wide] for wide in (False, True)
        )
        reached = self.program.dependencies.reach(*map(self.program.item, base.show))
        bands = [item.path for item in reached if self._is_size_band(item) and item.path not in base.show]
        fewer = [[band for band in bands if band != left] for left in bands] if bands[1:] else []
        for sizes in (bands, *fewer, []) if bands else ([],):
            rest = [*classes, *sizes, *others]
            while True:
                across = base.columns or rest[-1:]
                pages = [name for name in rest if name not in across]
                yield base.model_copy(update={"rows": rows, "columns": across, "pages": pages})
                if not (spare := [name for name in rest if name not in sizes]):
                    break
                rest.remove(spare[-1])

    def _is_size_band(self, item: Item) -> bool:
        if not isinstance(item, BandItem):
            return False
        amounts = [each for each in self._reads([item.on]).values() if is_sampled(each)]
        # The law's own dated bands would split every table by era.
        return len(amounts) == 1 and (amounts[0].kind is Kind.NUMBER or item.scope is self.program.root)

    def _by_year(self, section: str, title: str, show: list[str]) -> list[Figures]:
        if not self.clock or "duration" not in self._reads(show):
            return []
        aged = "issue_age" in self.specimen.values and self.program.inputs["issue_age"].counted
        age = (
            self.specimen.calculation.quote(self.specimen.policy, [self.program.item("issue_age")])[0]
            if aged
            else None
        )
        years = self._years(_YEARS, [later - int(age) for later in _AGES] if isinstance(age, float) else ())
        labels = [self.program.item(name).label for name in show]
        schedule = Schedule(
            title=title,
            show=[_ATTAINED] * aged + show,
            headings=[self._attained] * aged + labels,
            rows=["duration"],
            values={"duration": years},
        )
        return self._tried(section, section, schedule)
