"""The rows and columns of a sheet that the user chose, by `where`, `sex`, `smoker` and `column`."""

import re
from collections.abc import Sequence

from rulesengine.actuarial.mortality.choices import Choices, argument
from rulesengine.actuarial.mortality.sheet.headings import AGES, Holds
from rulesengine.actuarial.mortality.sheet.numbers import is_number
from rulesengine.actuarial.mortality.sheet.outline import Column, Outline
from rulesengine.actuarial.mortality.sheet.words import CLASS_WORDS, classes_named, words
from rulesengine.diagnostics import RulesEngineError, choose_from, listing
from rulesengine.sheets.cells import fold, shown
from rulesengine.sheets.reader import Row

_MOST_NAMES = 50
_CLASSES = {"sex": "sex", "smoker": "smoker class"}
_KEY_HEADINGS = {"sex": {"sex", "gender"}, "smoker": {"smoker", "smoking", "tobacco", "smoke"}}


class Chosen:
    """`columns` are those left that may hold figures; `keys` say what each row is for."""

    def __init__(self, outline: Outline, choices: Choices) -> None:
        self.outline, self.rows = outline, outline.body
        self.ages = [column for column in outline.columns if column.holds in AGES]
        headed = [column for column in outline.columns if column.lines and column not in self.ages]
        self.keys = [column for column in headed if column.holds is Holds.NOTES or self._is_class(column)]
        self.columns = [column for column in headed if column not in self.keys]
        for condition in choices.where.split(";") if choices.where is not None else ():
            self._keep_where(condition)
        for name in _CLASSES:
            if wanted := getattr(choices, name):
                self._keep_class(name, wanted)

    def named(self, name: str) -> Column:
        """The column with this heading, or at this letter, as in $D."""
        found = _matching(name, self.columns)
        if len(found) == 1:
            return found[0]
        names = [self.name_of(column) for column in (found or self.columns)[:_MOST_NAMES]]
        message = f"There is {'more than one' if found else 'no'} column of figures '{name}'."
        raise self.outline.fault(0, message, choose_from(name, names) if names else "Check the file.")

    def name_of(self, column: Column) -> str:
        """What picks out this column alone."""
        for name in (column.heading, column.label):
            if (
                len(name) <= 80
                and not re.search(r"['\"\n]", name)
                and _matching(name, self.columns) == [column]
            ):
                return name
        return _letter(column)

    def ask_for_column(self, columns: Sequence[Column]) -> RulesEngineError:
        names = listing((f"'{column.label}'" for column in columns), "or")
        hint = f"Choose with {argument('column', self.name_of(columns[0]))}"
        for name in _CLASSES:
            classes = [_class_of(name, column) for column in columns]
            if all(classes) and len(set(classes)) > 1:
                hint = f"Choose with {argument(name, classes[0])}"
                break
        return self.outline.fault(
            columns[1].index, f"The death rates could be in {names}.", f"{hint}, or the like."
        )

    def telling_apart(self, first: Row, second: Row) -> str:
        """A hint for two rows of one age."""
        others = [column for column in self.columns if column.holds in (Holds.OTHER, Holds.UNKNOWN)]
        for column in (*self.keys, *others):
            one, other = (shown(row.cell(column.index)) for row in (first, second))
            if one == other or not one or (is_number(one) and not one.isdigit()):
                continue
            for name in _CLASSES:
                if (own := _only_class(name, one)) and _only_class(name, other) not in ("", own):
                    return f"Choose the rows with {argument(name, own)}, or the like."
            return f"Choose the rows with {argument('where', f'{column.heading} = {one}')}, or the like."
        return "Keep one row an age."

    def _values(self, column: Column) -> list[str]:
        return list(dict.fromkeys(shown(row.cell(column.index)) for row in self.rows))

    def _is_class(self, column: Column) -> bool:
        """A column "Smoker" may hold the rates of smokers, or say which rows are theirs."""
        if not any(names.intersection(words(column.heading)) for names in _KEY_HEADINGS.values()):
            return False
        return all(len(value) < 2 or not is_number(value) for value in self._values(column))

    def _keep_where(self, condition: str) -> None:
        heading, equals, wanted = (part.strip() for part in condition.partition("="))
        columns = [*self.keys, *self.columns]
        found = _matching(heading, columns)
        if not equals or len(found) != 1:
            headings = listing((f"'{column.heading}'" for column in columns), "or")
            hint = f"Write where = 'HEADING = VALUE', with ; between two of them. The heading is {headings}."
            raise self.outline.fault(0, f"'{condition.strip()}' does not name one column and a value.", hint)
        (column,) = found
        rows = [row for row in self.rows if fold(shown(row.cell(column.index))) == fold(wanted)]
        if not rows:
            message = f"No row has '{wanted}' under '{column.heading}'."
            raise self.outline.fault(column.index, message, choose_from(wanted, self._values(column)))
        self.rows, self.columns = rows, [each for each in self.columns if each != column]

    def _keep_class(self, name: str, wanted: str) -> None:
        for column in self.keys:
            values = self._values(column)
            classes = {value: _only_class(name, value) for value in values}
            if all(classes.values()) and all(CLASS_WORDS.issuperset(words(value)) for value in values):
                self.rows = [row for row in self.rows if classes[shown(row.cell(column.index))] == wanted]
                return self._insist(name, wanted, set(classes.values()), column)
            if _KEY_HEADINGS[name].intersection(words(column.heading)):
                unknown = next((value for value in values if not classes[value]), values[0])
                message = f"'{unknown}' under '{column.heading}' is not a known {_CLASSES[name]}."
                hint = f"In place of {name}, choose the rows with {argument('where', f'{column.heading} = {unknown}')}."
                raise self.outline.fault(column.index, message, hint)
        by_column = {column: _class_of(name, column) for column in self.columns}
        if any(by_column.values()):
            self.columns = [
                column
                for column, found in by_column.items()
                if found == wanted or (not found and column.holds is Holds.DURATION)
            ]
            return self._insist(name, wanted, set(by_column.values()) - {""}, self.ages[0])
        in_titles = {each for title in self.outline.titles for each in classes_named(name, title.text, False)}
        in_titles |= {_only_class(name, self.outline.sheet.worksheet or "")} - {""}
        return self._insist(name, wanted, in_titles if len(in_titles) == 1 else set(), self.ages[0])

    def _insist(self, name: str, wanted: str, found: set[str], column: Column) -> None:
        if not found:
            message = f"The file does not say which rates are for which {_CLASSES[name]}."
            raise self.outline.fault(
                column.index, message, f"Leave out {name}, or head the column '{wanted}'."
            )
        if wanted not in found:
            message = f"The file has {listing(sorted(found))} rates, but no {wanted} rates."
            raise self.outline.fault(
                column.index, message, f"Use {argument(name, min(found))}, or another file."
            )


def worksheet_for(choices: Choices, worksheets: Sequence[str]) -> str | None:
    """The one worksheet whose name has the sex and smoker class that were asked for."""
    left = list(worksheets)
    for name in _CLASSES:
        if (wanted := getattr(choices, name)) and any(_only_class(name, each) for each in left):
            left = [each for each in left if _only_class(name, each) == wanted]
    return left[0] if len(left) == 1 else None


def _only_class(name: str, text: str) -> str:
    found = classes_named(name, text, codes=False) or classes_named(name, text, codes=len(words(text)) <= 4)
    return found.pop() if len(found) == 1 else ""


def _class_of(name: str, column: Column) -> str:
    return next(filter(None, (_only_class(name, text) for text in (*column.above, *column.lines)[::-1])), "")


def _letter(column: Column) -> str:
    from xlsxwriter.utility import xl_col_to_name

    return str(xl_col_to_name(column.index, col_abs=True))


def _matching(name: str, columns: Sequence[Column]) -> list[Column]:
    """Capitals count only where they must, as between lx and Lx."""
    if re.fullmatch(r"\$[A-Za-z]{1,3}", name):
        return [column for column in columns if _letter(column) == name.upper()]
    exact = [column for column in columns if name in (column.heading, column.label)]
    return exact or [c for c in columns if fold(name) in map(fold, (c.heading, c.label, *c.lines))]
