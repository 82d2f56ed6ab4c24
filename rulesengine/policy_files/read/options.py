"""What the user has said about how a policy file is to be read."""

import codecs
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from rulesengine.diagnostics import choose_from, refusal
from rulesengine.sheets.dates import CODED_DATES

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "bar": "|"}
_ORDERS = ("mdy", "dmy")


@dataclass(frozen=True)
class Reading:
    headers: Mapping[str, str] = field(default_factory=dict)  # by input; "" when it has no column
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by input: the file's word to ours
    held: Mapping[str, str] = field(default_factory=dict)  # one value for every policy
    formulas: Mapping[str, str] = field(default_factory=dict)  # by input: how to work it out from the columns
    # In a mapping's formulas, even those that the command line replaces.
    formula_words: Collection[str] = field(default=(), kw_only=True)
    optional: Sequence[str] = ()  # inputs whose blank means the default
    decimal: str | None = None
    dates: str | None = None
    years_from: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    widths: str | None = None

    def __post_init__(self) -> None:
        for flag, stated, choices in (
            ("--decimal", self.decimal, ("point", "comma")),
            ("--dates", self.dates, (*_ORDERS, *CODED_DATES)),
        ):
            if stated is not None and stated not in choices:
                raise refusal(
                    "bad-argument", f"{flag} cannot be '{stated}'.", hint=choose_from(stated, choices)
                )
        if self.years_from is not None and not 1000 <= self.years_from <= 9900:
            raise refusal(
                "bad-argument", f"--years-from cannot be {self.years_from}.", hint="Give, say, 1940."
            )
        if self.encoding is not None:
            try:
                "".encode(self.encoding), codecs.getincrementaldecoder(self.encoding)
            except (LookupError, ValueError):
                hint = "Give a name such as utf-8, cp1250, cp850, mac-roman or shift-jis."
                raise refusal("bad-argument", f"There is no encoding '{self.encoding}'.", hint=hint) from None
        if self.stated_separator() is not None and self.stated_widths():
            raise refusal("bad-argument", "There are both a separator and widths.", hint="Keep one of them.")
        self.stated_widths()

    @property
    def date_order(self) -> str | None:
        return self.dates if self.dates in _ORDERS else None

    @property
    def date_code(self) -> str | None:
        return self.dates if self.dates in CODED_DATES else None

    def stated_separator(self) -> str | None:
        if self.separator is None:
            return None
        mark = _SEPARATOR_NAMES.get(self.separator.lower(), self.separator)
        if re.fullmatch(r"0x[0-7][0-9a-f]", mark, re.IGNORECASE):
            mark = chr(int(mark, 16))
        if not mark or re.search('[a-zA-Z0-9"\r\n\0\ud800-\udfff]', mark):
            hint = 'Give the mark itself, such as "~", or tab, space or a code such as 0x1F.'
            raise refusal("bad-separator", f"'{self.separator}' cannot separate cells.", hint=hint)
        return mark

    def stated_widths(self) -> list[tuple[str, int]]:
        """Each column's name and width. The names are empty when the file has a header of its own."""
        if self.widths is None:
            return []
        parts = [part.rpartition("=") for part in self.widths.split(",")]
        columns = [(name.strip(), width.strip()) for name, _, width in parts]
        if len({bool(name) for name, _ in columns}) > 1 or not all(
            re.fullmatch("[1-9][0-9]{0,3}", w) for _, w in columns
        ):
            hint = "Write, say, 10,3,1. If the file has no header, name every column: policy=10,age=3,sex=1."
            raise refusal("bad-argument", f"'{self.widths}' is not a list of widths.", hint=hint)
        return [(name, int(width)) for name, width in columns]
